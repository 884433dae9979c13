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
        let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("step" | "stp") => OutputFormat::Step,
            Some("igs" | "iges") => OutputFormat::Iges,
            Some("json") => OutputFormat::Json,
            Some("ply") => OutputFormat::Ply,
            Some("obj") => OutputFormat::Obj,
            Some("stl") => OutputFormat::Stl,
            _ => {
                return Err(Error::Extension {
                    path: path.into(),
                    allowed: ".step, .stp, .igs, .iges, .json, .ply, .obj or .stl",
                });
            }
        };
        let file = OutputFile::create(path).map_err(|source| Error::Write { path: path.into(), source })?;
        Ok(Self { file, format })
    }

    /// The format that the extension names.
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
            OutputFormat::Ply | OutputFormat::Obj | OutputFormat::Stl => {
                let mesh = outcome.tessellate(f64::INFINITY)?;
                self.write_mesh(&Export::new(&mesh.points).normals(&mesh.normals).triangles(&mesh.triangles))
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
            _ => Err(Error::Extension { path: self.file.path().into(), allowed: ".ply, .obj or .stl" }),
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
