//! The Point Cloud Library's PCD. `VIEWPOINT` says where the sensor was, and does not move the points.

use crate::builder::Builder;
use crate::error::{Fault, quoted};
use crate::records::{Roles, Scalar};
use crate::stream::Stream;
use crate::words::{Words, integer};
use crate::{Warning, limits, lzf};

#[derive(Default)]
struct Header {
    names: Vec<Vec<u8>>,
    sizes: Vec<u64>,
    types: Vec<u8>,
    lengths: Vec<u64>,
    points: Option<u64>,
    width: u64,
    height: Option<u64>,
    data: Vec<u8>,
}

pub(crate) fn read(mut stream: Stream) -> Result<Builder, Fault> {
    let mut header = Header::default();
    while header.data.is_empty() {
        stream.parse_line("`DATA`", |line| header.statement(&line.to_ascii_lowercase()))?;
    }
    if header.lengths.is_empty() {
        header.lengths = vec![1; header.names.len()];
    }
    if header.lengths.len() != header.names.len() {
        return Err(Fault::malformed("`COUNT` does not have one value for each field"));
    }
    let roles = Roles::find(&header.names.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    let count = header.points.unwrap_or(header.width.saturating_mul(header.height.unwrap_or(1)));
    let mut builder = Builder::default();
    match &header.data[..] {
        b"ascii" => {
            builder.expect_points(count, 5, stream.remaining())?;
            let mut values = vec![0.0; header.names.len()];
            for _ in 0..count {
                let length = |k: usize, _: &mut Words| Ok(header.lengths[k]);
                stream.parse_line("a point", |line| roles.add_line(line, &mut values, length, &mut builder))?;
            }
            if stream.content_line()?.is_some() {
                builder.warnings.push(Warning::ExtraData);
            }
        }
        b"binary" => {
            let (fields, stride) = header.layout(true)?;
            builder.expect_points(count, stride as u64, stream.remaining())?;
            roles.add_rows(&mut stream, (count as usize, stride), &fields, false, &mut builder)?;
        }
        b"binary_compressed" => read_compressed(&mut stream, &header, &roles, count, &mut builder)?,
        other => return Err(Fault::malformed(format!("{} is not a kind of PCD data", quoted(other))).at(stream.line)),
    }
    Ok(builder)
}

/// Compressed data holds one field of all points after another.
fn read_compressed(
    stream: &mut Stream,
    header: &Header,
    roles: &Roles,
    count: u64,
    builder: &mut Builder,
) -> Result<(), Fault> {
    let sizes = stream.take(8)?;
    let [packed, size] = [0, 4].map(|at| Scalar::Unsigned(4).decode(&sizes[at..], false) as u64);
    limits::check_fits("compressed bytes", packed, 1, stream.remaining())?;
    limits::check("decompressed bytes", size, limits::DECOMPRESSED_BYTES)?;
    let damaged = || Fault::malformed("the compressed data is damaged, or does not match the header");
    let layouts = [header.layout(true)?, header.layout(false)?];
    let fitting = layouts.into_iter().find(|(_, stride)| count.checked_mul(*stride as u64) == Some(size));
    let (fields, stride) = fitting.filter(|_| size <= packed * lzf::MOST_EXPANSION).ok_or_else(damaged)?;
    builder.expect_points(count, stride as u64, size)?;
    let bytes = lzf::decompress(stream.take(packed as usize)?, size as usize).ok_or_else(damaged)?;
    for point in 0..count as usize {
        let value = |k: usize| {
            let (scalar, offset) = fields[k];
            scalar.decode(&bytes[offset * count as usize + point * scalar.size() * header.lengths[k] as usize..], false)
        };
        roles.add(value, builder);
    }
    Ok(())
}

impl Header {
    fn statement(&mut self, line: &[u8]) -> Result<(), Fault> {
        let mut words = Words(line);
        let positive = |word: &[u8]| match integer(word)? {
            value @ 1..=0xff_ffff => Ok(value as u64),
            value => Err(Fault::malformed(format!("{value} is not a usable size or count"))),
        };
        match words.word()? {
            b"fields" | b"columns" => self.names = words.map(<[u8]>::to_vec).collect(),
            b"size" => self.sizes = words.map(positive).collect::<Result<_, _>>()?,
            b"count" => self.lengths = words.map(positive).collect::<Result<_, _>>()?,
            b"type" => self.types = words.map(|word| word[0]).collect(),
            b"points" => self.points = Some(words.size()?),
            b"width" => self.width = words.size()?,
            b"height" => self.height = Some(words.size()?),
            b"data" => self.data = words.word()?.to_vec(),
            _ => {}
        }
        Ok(())
    }

    /// Each field's type and offset, and the size of a row, with or without the padding fields named `_`.
    fn layout(&self, padded: bool) -> Result<(Vec<(Scalar, usize)>, usize), Fault> {
        if self.sizes.len() != self.names.len() || self.types.len() != self.names.len() {
            return Err(Fault::malformed("`SIZE` and `TYPE` do not have one value for each field"));
        }
        let mut fields = Vec::new();
        let mut offset = 0_usize;
        for (k, name) in self.names.iter().enumerate() {
            let scalar = match (self.types[k], self.sizes[k] as usize) {
                (b'f', 4) => Scalar::Single,
                (b'f', 8) => Scalar::Double,
                (b'i', size @ (1 | 2 | 4 | 8)) => Scalar::Signed(size),
                (b'u', size @ (1 | 2 | 4 | 8)) => Scalar::Unsigned(size),
                _ => return Err(Fault::malformed(format!("field {} has an unknown type or size", quoted(name)))),
            };
            fields.push((scalar, offset));
            if padded || name != b"_" {
                offset = offset.saturating_add(scalar.size() * self.lengths[k] as usize);
            }
        }
        Ok((fields, offset))
    }
}
