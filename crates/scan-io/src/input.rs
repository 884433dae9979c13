use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use crate::error::{ErrorKind, Fault};
use crate::limits;

trait Source: Read + Seek + Send + Sync {}
impl<T: Read + Seek + Send + Sync> Source for T {}

/// Seekable bytes of known, non-zero length, against which the counts in a header can be checked.
pub(crate) struct Input {
    source: Box<dyn Source>,
    pub size: u64,
    #[cfg(any(feature = "gzip", feature = "3mf", feature = "vtk"))]
    pub allowance: limits::Allowance,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_file() { Self::new(file, metadata.len()) } else { Self::buffer(file) }
    }

    pub fn buffer(reader: impl Read) -> Result<Self, Fault> {
        let mut bytes = Vec::new();
        let size = reader.take(limits::STREAM_BYTES + 1).read_to_end(&mut bytes)? as u64;
        limits::check("bytes in a stream", size, limits::STREAM_BYTES)?;
        Self::of_bytes(bytes)
    }

    pub fn of_bytes(bytes: Vec<u8>) -> Result<Self, Fault> {
        let size = bytes.len() as u64;
        Self::new(Cursor::new(bytes), size)
    }

    fn new(source: impl Source + 'static, size: u64) -> Result<Self, Fault> {
        if size == 0 {
            return Err(ErrorKind::Empty.into());
        }
        Ok(Self {
            source: Box::new(source),
            size,
            #[cfg(any(feature = "gzip", feature = "3mf", feature = "vtk"))]
            allowance: limits::Allowance::of_file(size),
        })
    }

    /// All bytes, from the beginning.
    pub fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(self.size as usize)?;
        self.source.rewind()?;
        self.source.take(self.size).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Up to `count` bytes from `offset`. Reading then restarts at the beginning.
    pub fn peek(&mut self, offset: u64, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.source.seek(SeekFrom::Start(offset.min(self.size)))?;
        self.source.by_ref().take(count).read_to_end(&mut bytes)?;
        self.source.rewind()?;
        Ok(bytes)
    }

    /// The little-endian unsigned integer of `width` bytes at `offset`; bytes past the end count as zero.
    pub fn integer_at(&mut self, offset: u64, width: u64) -> io::Result<u64> {
        Ok(self.peek(offset, width)?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read(buffer)
    }
}

impl Seek for Input {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.source.seek(position)
    }
}
