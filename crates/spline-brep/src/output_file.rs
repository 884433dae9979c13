use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// The system follows no more than this many symbolic links in a row.
const MOST_LINKS: usize = 40;

/// A file that appears whole or not at all.
///
/// Create it before the work starts, to learn early that the path cannot be written. Bytes go to a temporary file
/// beside it, which exists only from the first write, and [`Self::commit`] renames that into place. Dropping it
/// instead leaves any earlier file as it was. Writes are not buffered.
///
/// A symbolic link stays one, even if its target does not exist yet. A pipe, a device and an open descriptor such as
/// `/dev/stdout` are written directly.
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
        let mut output = Self { target: follow_links(&path)?, path, open: None };
        let opened = output.open()?;
        output.open = Some(opened).filter(|(_, temporary)| temporary.is_none());
        Ok(output)
    }

    /// The path as given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts what was written in place of any earlier file, whose permissions it keeps, and its owner if allowed.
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
        if is_descriptor(&self.target) {
            return Ok((open_descriptor(&self.target)?, None));
        }
        let earlier = match OpenOptions::new().write(true).open(&self.target) {
            Ok(file) if !file.metadata()?.is_file() => return Ok((file, None)),
            Ok(file) => Some(file.metadata()?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if self.target.file_name().is_none() || self.target.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not the name of a file"));
        }
        let folder = self.target.parent().unwrap_or(Path::new("."));
        // Unlike the default for temporary files, this gives ordinary permissions.
        let create = |path: &Path| File::create_new(path);
        let (file, temporary) = tempfile::Builder::new().prefix(".resurf-").make_in(folder, create)?.into_parts();
        earlier.iter().for_each(|earlier| inherit(&file, earlier));
        Ok((file, Some(temporary)))
    }
}

/// The absolute path at which the links end, whether or not a file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    // This fails for a loop, and for a link that the system forbids following.
    path.try_exists()?;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path.set_file_name(next),
            _ => break,
        }
    }
    Ok(path)
}

/// Such a path may lead to an ordinary file, but the shell has opened that, perhaps to append to it.
fn is_descriptor(path: &Path) -> bool {
    let Some(Ok(folder)) = path.parent().map(fs::canonicalize) else { return false };
    ["/dev/fd", "/proc/self/fd"].into_iter().any(|name| fs::canonicalize(name).is_ok_and(|own| own == folder))
}

fn open_descriptor(path: &Path) -> io::Result<File> {
    // A copy shares its position with other writers, and works for a socket too.
    #[cfg(unix)]
    if path.ends_with("1") {
        return std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(File::from);
    }
    OpenOptions::new().append(true).open(path)
}

/// Only a privileged user may give a file away, and some file systems have no owners or permissions to set.
fn inherit(file: &File, earlier: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        _ = fchown(file, Some(earlier.uid()), Some(earlier.gid())).or_else(|_| fchown(file, None, Some(earlier.gid())));
    }
    _ = file.set_permissions(earlier.permissions());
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
