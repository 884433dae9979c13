//! The numbers of a `DataArray`: text, base64 or raw bytes, inline or appended, and perhaps compressed.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::error::{Fault, quoted};
use crate::limits::Allowance;
use crate::records::Scalar;
use crate::words::Words;
use crate::xml::Tag;

pub(super) struct Array {
    scalar: Scalar,
    place: Place,
    pub text: Vec<u8>,
}

enum Place {
    Text,
    Inline,
    Appended(usize),
}

impl Array {
    pub fn of(tag: &Tag) -> Result<Self, Fault> {
        let place = match tag.get("format")?.as_deref() {
            Some("binary") => Place::Inline,
            Some("appended") => Place::Appended(tag.number("offset")?),
            _ => Place::Text,
        };
        Ok(Self { scalar: super::scalar(tag.text("type")?.as_bytes())?, place, text: Vec::new() })
    }
}

/// How a file holds its binary arrays.
pub(super) struct Storage<'a> {
    appended: &'a [u8],
    is_appended_raw: bool,
    is_big_endian: bool,
    /// The type of the sizes before each array.
    header: Scalar,
    compressor: Option<String>,
    allowance: Allowance,
}

impl<'a> Storage<'a> {
    pub fn new(appended: &'a [u8], allowance: Allowance) -> Self {
        let header = Scalar::Unsigned(4);
        Self { appended, is_appended_raw: false, is_big_endian: false, header, compressor: None, allowance }
    }

    pub fn describe(&mut self, file: &Tag) -> Result<(), Fault> {
        self.is_big_endian = file.get("byte_order")?.is_some_and(|order| order == "BigEndian");
        self.header = file.get("header_type")?.map_or(Ok(self.header), |name| super::scalar(name.as_bytes()))?;
        self.compressor = file.get("compressor")?.filter(|name| !name.is_empty()).map(Into::into);
        Ok(())
    }

    pub fn describe_appended(&mut self, appended: &Tag) -> Result<(), Fault> {
        self.is_appended_raw = appended.get("encoding")?.is_some_and(|encoding| encoding == "raw");
        Ok(())
    }

    pub fn values(&mut self, array: &Array) -> Result<Vec<f64>, Fault> {
        let compact: Vec<u8>;
        let mut source = match array.place {
            Place::Text => return Words(&array.text).map(|word| Words(word).number()).collect(),
            Place::Inline => {
                compact = array.text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
                Source { rest: &compact, decoded: Some(Vec::new()) }
            }
            Place::Appended(offset) => Source {
                rest: self.appended.get(offset..).unwrap_or_default(),
                decoded: (!self.is_appended_raw).then(Vec::new),
            },
        };
        let size = array.scalar.size();
        let bytes = if self.compressor.is_some() {
            self.unpack(&mut source, size)?.into()
        } else {
            let length = self.sizes(&mut source, 1)?[0];
            let bytes = source.take(length)?;
            self.spend(length, size)?;
            bytes
        };
        Ok(bytes.chunks_exact(size).map(|value| array.scalar.decode(value, self.is_big_endian)).collect())
    }

    /// Values count as what they take in memory.
    fn spend(&mut self, bytes: u64, value_size: usize) -> Result<(), Fault> {
        self.allowance.spend(bytes.saturating_mul((size_of::<f64>() / value_size) as u64))
    }

    fn sizes(&self, source: &mut Source, count: u64) -> Result<Vec<u64>, Fault> {
        let bytes = source.take(count.saturating_mul(self.header.size() as u64))?;
        Ok(bytes
            .chunks_exact(self.header.size())
            .map(|size| self.header.decode(size, self.is_big_endian) as u64)
            .collect())
    }

    /// The header gives the number of blocks, their size, that of the last unless it is full, and their packed sizes.
    fn unpack(&mut self, source: &mut Source, value_size: usize) -> Result<Vec<u8>, Fault> {
        let header = self.sizes(source, 3)?;
        let [blocks, full, partial] = [header[0], header[1], header[2]];
        let size = |block: u64| if block + 1 == blocks && partial > 0 { partial } else { full };
        let packed_sizes = self.sizes(source, blocks)?;
        self.spend((0..blocks).map(size).fold(0, u64::saturating_add), value_size)?;
        let mut bytes = Vec::new();
        for (block, packed_size) in (0..).zip(packed_sizes) {
            let packed = source.take(packed_size)?;
            let start = bytes.len();
            bytes.try_reserve(size(block) as usize).map_err(std::io::Error::from)?;
            bytes.resize(start + size(block) as usize, 0);
            self.unpack_block(&packed, &mut bytes[start..])?;
        }
        Ok(bytes)
    }

    fn unpack_block(&self, packed: &[u8], out: &mut [u8]) -> Result<(), Fault> {
        let is_whole = match self.compressor.as_deref().unwrap_or_default() {
            "vtkZLibDataCompressor" => {
                let mut decoder = flate2::bufread::ZlibDecoder::new(packed);
                // Only reading past the end checks the sum.
                decoder.read_exact(out).is_ok() && matches!(decoder.read(&mut [0]), Ok(0))
            }
            "vtkLZ4DataCompressor" => lz4_flex::block::decompress_into(packed, out).is_ok_and(|size| size == out.len()),
            other => {
                let name = quoted(other.as_bytes());
                return Err(Fault::malformed(format!("the data of {name} cannot be read; save it with zlib")));
            }
        };
        if is_whole { Ok(()) } else { Err(Fault::malformed("the compressed data is damaged")) }
    }
}

struct Source<'a> {
    rest: &'a [u8],
    /// For base64, the bytes that are decoded but not yet taken.
    decoded: Option<Vec<u8>>,
}

impl<'a> Source<'a> {
    /// Writers encode a header and its data either together or apart, so padding may come in the middle.
    fn take(&mut self, count: u64) -> Result<Cow<'a, [u8]>, Fault> {
        let short = || Fault::cut_short("an array has less data than it declares");
        let count = usize::try_from(count).ok().filter(|&count| count <= self.rest.len() + 2).ok_or_else(short)?;
        let Some(decoded) = &mut self.decoded else {
            return self.rest.split_off(..count).map(Cow::Borrowed).ok_or_else(short);
        };
        while decoded.len() < count {
            let wanted = self.rest.get(..(count - decoded.len()).div_ceil(3) * 4).ok_or_else(short)?;
            let length = memchr::memchr(b'=', wanted).map_or(wanted.len(), |padding| (padding / 4 + 1) * 4);
            let invalid = |_| Fault::malformed("an array is not valid base64");
            STANDARD.decode_vec(&wanted[..length], decoded).map_err(invalid)?;
            self.rest = &self.rest[length..];
        }
        let later = decoded.split_off(count);
        Ok(std::mem::replace(decoded, later).into())
    }
}
