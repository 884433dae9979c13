use std::path::{Path, PathBuf};
use std::{fmt, io};

/// In characters: enough to find the place, and short enough for one line.
const LONGEST_QUOTE: usize = 40;

/// Why a file could not be read, and where.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct Error {
    /// The file's path, or the name given to a reader.
    pub path: PathBuf,
    /// The line of text at fault, counted from 1.
    pub line: Option<u64>,
    /// The cause.
    pub kind: ErrorKind,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}, line {line}: {}", self.path.display(), self.kind),
            None => write!(f, "{}: {}", self.path.display(), self.kind),
        }
    }
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be opened or read.
    #[error("{0}")]
    Io(io::Error),
    /// The file has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The file is well formed but has no points.
    #[error("the file has no points")]
    NoPoints,
    /// Each of this many points has a NaN, infinite or missing coordinate.
    #[error("none of the {0} points has finite coordinates")]
    NoFinitePoints(usize),
    /// The file is something else, described here.
    #[error("not a scan that can be read: {0}")]
    UnknownFormat(&'static str),
    /// The format needs this cargo feature.
    #[error("reading this format needs the `{0}` feature of scan-io")]
    FeatureOff(&'static str),
    /// The file ends before its data does.
    #[error("the file is cut short: {0}")]
    CutShort(String),
    /// The file breaks its format's rules, or can be read in more than one way.
    #[error("{0}")]
    Malformed(String),
    /// A face names a vertex that does not exist.
    #[error("a face uses vertex {index}, but there are {vertices} vertices")]
    Index {
        /// The index as the file writes it.
        index: i64,
        /// The number of vertices.
        vertices: u64,
    },
    /// The file exceeds one of the [`limits`](crate::limits).
    #[error("the limit of {limit} {what} is exceeded")]
    Limit {
        /// What is counted.
        what: &'static str,
        /// The most allowed.
        limit: u64,
    },
}

/// An [`Error`] that does not know its file yet.
#[derive(Debug)]
pub(crate) struct Fault {
    pub line: Option<u64>,
    pub kind: ErrorKind,
}

impl Fault {
    pub fn malformed(message: impl Into<String>) -> Self {
        ErrorKind::Malformed(message.into()).into()
    }

    pub fn cut_short(message: impl Into<String>) -> Self {
        ErrorKind::CutShort(message.into()).into()
    }

    pub fn at(self, line: u64) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    /// On the line of `text` that holds this byte.
    #[cfg(any(feature = "3mf", feature = "vtk"))]
    pub fn at_byte(self, text: &[u8], place: usize) -> Self {
        self.at(crate::stream::lines(&text[..place.min(text.len())]).count().max(1) as u64)
    }

    pub fn in_file(self, path: &Path) -> Error {
        Error { path: path.to_owned(), line: self.line, kind: self.kind }
    }
}

impl From<ErrorKind> for Fault {
    fn from(kind: ErrorKind) -> Self {
        Self { line: None, kind }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        ErrorKind::Io(error).into()
    }
}

/// A piece of a file, short and printable enough for a message.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    let legacy = || encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let text = str::from_utf8(bytes).map_or_else(|_| legacy(), Into::into);
    let shown: String = text.chars().take(LONGEST_QUOTE).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST_QUOTE).is_some() { "..." } else { "" })
}

/// Third-party decoders can panic on damaged data.
#[cfg(any(feature = "las", feature = "e57"))]
pub(crate) fn contain_panic<T>(decode: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Fault::malformed("the point data is damaged")))
}
