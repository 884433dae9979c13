//! Writing a result to a file, whole or not at all.

use std::io;
use std::path::Path;

use scan_io::Export;
use spline_brep::OutputFile;

use crate::{Error, Outcome};

/// A format that can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputFormat {
    /// STEP AP214: `.step` or `.stp`.
    Step,
    /// IGES 5.3: `.igs` or `.iges`.
    Iges,
    /// resurf's own model, which can be read back: `.json`.
    Json,
    /// A PLY mesh.
    Ply,
    /// An OBJ mesh.
    Obj,
    /// An STL mesh.
    Stl,
    /// A binary glTF mesh: `.glb`.
    #[cfg(feature = "gltf")]
    Glb,
    /// A 3MF mesh.
    #[cfg(feature = "3mf")]
    ThreeMf,
}

/// The extensions of meshes, after those given.
macro_rules! extensions {
    ($first:literal) => {
        match (cfg!(feature = "gltf"), cfg!(feature = "3mf")) {
            (true, true) => concat!($first, ".ply, .obj, .stl, .glb or .3mf"),
            (true, false) => concat!($first, ".ply, .obj, .stl or .glb"),
            (false, true) => concat!($first, ".ply, .obj, .stl or .3mf"),
            (false, false) => concat!($first, ".ply, .obj or .stl"),
        }
    };
}

impl OutputFormat {
    /// The format of an extension, in either case and without its dot.
    pub fn of_extension(extension: &str) -> Option<Self> {
        Some(match &extension.to_ascii_lowercase()[..] {
            "step" | "stp" => Self::Step,
            "igs" | "iges" => Self::Iges,
            "json" => Self::Json,
            "ply" => Self::Ply,
            "obj" => Self::Obj,
            "stl" => Self::Stl,
            #[cfg(feature = "gltf")]
            "glb" => Self::Glb,
            #[cfg(feature = "3mf")]
            "3mf" => Self::ThreeMf,
            _ => return None,
        })
    }
}

/// An output file, checked before the work starts and replaced only once it is complete.
#[derive(Debug)]
pub struct Destination {
    file: OutputFile,
    format: OutputFormat,
}

impl Destination {
    /// Takes the format from the extension, in either case, and checks that the path can be written.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let destination = resurf::Destination::create(folder.path().join("part.STP"))?;
    /// assert_eq!(destination.format(), resurf::OutputFormat::Step);
    /// assert!(resurf::Destination::create(folder.path().join("part.doc")).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Extension`] if it names no format, and [`Error::Write`] if the path cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let format = OutputFormat::of_extension(&path.extension().unwrap_or_default().to_string_lossy());
        let allowed = extensions!(".step, .stp, .igs, .iges, .json, ");
        Self::with_format(path, format.ok_or_else(|| Error::Extension { path: path.into(), allowed })?)
    }

    /// As [`Self::create`], for a path with any extension or none, such as a pipe or `/dev/stdout`.
    ///
    /// # Errors
    ///
    /// [`Error::Write`] if the path cannot be written.
    pub fn with_format(path: impl AsRef<Path>, format: OutputFormat) -> Result<Self, Error> {
        let path = path.as_ref();
        let file = OutputFile::create(path).map_err(|source| Error::Write { path: path.into(), source })?;
        Ok(Self { file, format })
    }

    /// The format that is written.
    pub fn format(&self) -> OutputFormat {
        self.format
    }

    /// Writes a job's model. For a mesh format it is tessellated to a fifth of the tolerance.
    ///
    /// # Errors
    ///
    /// If the model cannot be tessellated, or the file cannot be written.
    pub fn write(self, outcome: &Outcome) -> Result<(), Error> {
        let model = &outcome.model;
        match self.format {
            OutputFormat::Step => self.write_with(|file| model.write_step(file)),
            OutputFormat::Iges => self.write_with(|file| model.write_iges(file)),
            OutputFormat::Json => self.write_with(|file| model.write_json(file)),
            _ => {
                let mesh = outcome.tessellate(f64::INFINITY)?;
                let export = Export::new(&mesh.points).normals(&mesh.normals).triangles(&mesh.triangles);
                self.write_mesh(&export.metres_per_unit(model.unit().metres()))
            }
        }
    }

    /// Writes points or a mesh, which needs a mesh format.
    ///
    /// # Errors
    ///
    /// If the format is another, the mesh's lists do not match, or the file cannot be written.
    pub fn write_mesh(self, mesh: &Export) -> Result<(), Error> {
        match self.format {
            OutputFormat::Ply => self.write_with(|file| mesh.write_ply(file)),
            OutputFormat::Obj => self.write_with(|file| mesh.write_obj(file)),
            OutputFormat::Stl => self.write_with(|file| mesh.write_stl(file)),
            #[cfg(feature = "gltf")]
            OutputFormat::Glb => self.write_with(|file| mesh.write_glb(file)),
            #[cfg(feature = "3mf")]
            OutputFormat::ThreeMf => self.write_with(|file| mesh.write_3mf(file)),
            _ => Err(Error::Extension { path: self.file.path().into(), allowed: extensions!("") }),
        }
    }

    /// Writes any bytes, and puts the file in place if `write` succeeds.
    ///
    /// # Errors
    ///
    /// If `write` fails, or the file cannot be put in place.
    pub fn write_with(mut self, write: impl FnOnce(&mut dyn io::Write) -> io::Result<()>) -> Result<(), Error> {
        let path = self.file.path().to_owned();
        write(&mut self.file).and_then(|()| self.file.commit()).map_err(|source| Error::Write { path, source })
    }
}
