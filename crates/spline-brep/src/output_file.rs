use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// A file that appears whole or not at all.
///
/// Create it before the work starts, to learn early that the path cannot be written. Bytes go to a temporary file
/// beside it, which exists only from the first write, and [`Self::commit`] renames that into place. Dropping it
/// instead leaves any earlier file as it was. Writes are not buffered.
#[derive(Debug)]
pub struct OutputFile {
    path: PathBuf,
    /// The path with symbolic links followed.
    target: PathBuf,
    /// A device or pipe has no temporary path: it is written directly.
    open: Option<(File, Option<TempPath>)>,
}

impl OutputFile {
    /// Checks that `path` can be written, and changes nothing.
    ///
    /// # Errors
    ///
    /// If it is no file name, or it or its folder cannot be written.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref().to_owned();
        let mut output = Self { target: fs::canonicalize(&path).unwrap_or_else(|_| path.clone()), path, open: None };
        let opened = output.open()?;
        output.open = Some(opened).filter(|(_, temporary)| temporary.is_none());
        Ok(output)
    }

    /// The path as given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts what was written in place of any earlier file, whose permissions it keeps.
    ///
    /// # Errors
    ///
    /// If the disk is full or the file cannot be renamed. Any earlier file is then as it was.
    pub fn commit(mut self) -> io::Result<()> {
        let opened = self.open.take();
        let finish = |(file, temporary): (File, Option<TempPath>)| {
            let Some(temporary) = temporary else { return Ok(()) };
            // A full disk may show only now.
            file.sync_data()?;
            drop(file);
            temporary.persist(&self.target).map_err(|failure| failure.error)
        };
        opened.map_or_else(|| self.open(), Ok).and_then(finish)
    }

    fn open(&self) -> io::Result<(File, Option<TempPath>)> {
        let earlier = match OpenOptions::new().write(true).open(&self.target) {
            Ok(file) if !file.metadata()?.is_file() => return Ok((file, None)),
            Ok(file) => Some(file.metadata()?.permissions()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if self.target.file_name().is_none() || self.target.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not the name of a file"));
        }
        let folder = self.target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Unlike the default for temporary files, this gives ordinary permissions.
        let create = |path: &Path| File::create_new(path);
        let (file, temporary) = tempfile::Builder::new().prefix(".resurf-").make_in(folder, create)?.into_parts();
        if let Some(permissions) = earlier {
            // Some file systems have no permissions to set.
            _ = file.set_permissions(permissions);
        }
        Ok((file, Some(temporary)))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let opened = self.open.take().map_or_else(|| self.open(), Ok);
        opened.and_then(|opened| self.open.insert(opened).0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
