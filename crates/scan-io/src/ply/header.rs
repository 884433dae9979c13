use crate::error::{Fault, quoted};
use crate::records::Scalar;
use crate::stream::Stream;
use crate::words::Words;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    Binary { big_endian: bool },
}

/// Names are in lower case.
pub(super) struct Element {
    pub name: Vec<u8>,
    pub count: u64,
    pub properties: Vec<Property>,
}

pub(super) struct Property {
    pub name: Vec<u8>,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

impl Element {
    /// The least size of a row.
    pub fn row_bytes(&self, encoding: Encoding) -> usize {
        let size = |p: &Property| if encoding == Encoding::Text { 1 } else { p.length.unwrap_or(p.scalar).size() };
        self.properties.iter().map(size).sum()
    }
}

pub(super) fn read(stream: &mut Stream) -> Result<(Encoding, Vec<Element>), Fault> {
    let mut encoding = None;
    let mut elements = Vec::<Element>::new();
    let mut ended = false;
    while !ended {
        stream.parse_line("`end_header`", |line| {
            let line = line.to_ascii_lowercase();
            let mut words = Words(&line);
            match words.word()? {
                b"format" => encoding = Some(parse_encoding(words.word()?)?),
                b"element" => {
                    elements.push(Element {
                        name: words.word()?.to_vec(),
                        count: words.size()?,
                        properties: Vec::new(),
                    });
                }
                b"property" => {
                    let element =
                        elements.last_mut().ok_or_else(|| Fault::malformed("a property precedes its element"))?;
                    element.properties.push(parse_property(words)?);
                }
                b"end_header" => ended = true,
                // Besides `comment` and `obj_info`, some exporters write bare remarks.
                word if word[0].is_ascii_alphabetic() => {}
                _ => return Err(Fault::malformed(format!("found {} before `end_header`", quoted(&line)))),
            }
            Ok(())
        })?;
    }
    Ok((encoding.ok_or_else(|| Fault::malformed("the header has no `format` line"))?, elements))
}

fn parse_encoding(word: &[u8]) -> Result<Encoding, Fault> {
    match word {
        b"ascii" => Ok(Encoding::Text),
        b"binary_little_endian" => Ok(Encoding::Binary { big_endian: false }),
        b"binary_big_endian" => Ok(Encoding::Binary { big_endian: true }),
        _ => Err(Fault::malformed(format!("{} is not a PLY format", quoted(word)))),
    }
}

fn parse_property(mut words: Words) -> Result<Property, Fault> {
    let (length, scalar) = match words.word()? {
        b"list" => (Some(parse_scalar(words.word()?)?), parse_scalar(words.word()?)?),
        word => (None, parse_scalar(word)?),
    };
    Ok(Property { name: words.word()?.to_vec(), scalar, length })
}

fn parse_scalar(word: &[u8]) -> Result<Scalar, Fault> {
    Ok(match word {
        b"char" | b"int8" => Scalar::Signed(1),
        b"uchar" | b"uint8" => Scalar::Unsigned(1),
        b"short" | b"int16" => Scalar::Signed(2),
        b"ushort" | b"uint16" => Scalar::Unsigned(2),
        b"int" | b"int32" => Scalar::Signed(4),
        b"uint" | b"uint32" => Scalar::Unsigned(4),
        b"int64" => Scalar::Signed(8),
        b"uint64" => Scalar::Unsigned(8),
        b"float" | b"float32" => Scalar::Single,
        b"double" | b"float64" => Scalar::Double,
        _ => return Err(Fault::malformed(format!("{} is not a PLY type", quoted(word)))),
    })
}
