//! Where a command's result goes: a file, a pipe or standard output.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use resurf::{Destination, OutputFormat};

use crate::session::{Failure, STANDARD_STREAM, check_differs};

const FORMATS: [&str; 10] = ["step", "stp", "iges", "igs", "json", "ply", "obj", "stl", "glb", "3mf"];

#[derive(Args)]
pub struct Output {
    /// The file to write, or - for standard output; its extension picks the format
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// The format to write, whatever the extension
    #[arg(long, ignore_case = true, value_parser = format())]
    format: Option<OutputFormat>,
}

fn format() -> impl TypedValueParser<Value = OutputFormat> {
    PossibleValuesParser::new(FORMATS).try_map(|name| OutputFormat::of_extension(&name).ok_or("no such format"))
}

impl Output {
    pub fn path(&self) -> &Path {
        if self.output == Path::new(STANDARD_STREAM) { Path::new("/dev/stdout") } else { &self.output }
    }

    /// Checks the path before any work is done.
    pub fn destination(&self, scan: &Path) -> Result<Destination, Failure> {
        check_differs(self.path(), scan)?;
        if let Some(format) = self.format {
            return Ok(Destination::with_format(self.path(), format)?);
        }
        match Destination::create(self.path()) {
            Err(error @ resurf::Error::Extension { .. }) => Err(format!("{error}; or give --format").into()),
            destination => Ok(destination?),
        }
    }

    /// What the model is called: as its file or, as `/dev/stdout` says nothing, as the scan's.
    pub fn model_name(&self, scan: &Path) -> Option<String> {
        let named = [self.path(), scan].into_iter().find(|path| path.extension().is_some())?;
        Some(named.file_stem()?.to_string_lossy().into_owned())
    }
}

/// Whether the path is a pipe or a device.
pub fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

/// Whether what is written to the path would be mixed with standard output.
#[cfg(unix)]
pub fn is_standard_output(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let identity = |path: &Path| path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
    let own = identity(path);
    own.is_some() && own == identity(Path::new("/dev/stdout")) && own != identity(Path::new("/dev/null"))
}

#[cfg(not(unix))]
pub fn is_standard_output(_: &Path) -> bool {
    false
}
