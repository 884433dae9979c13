//! Stanford PLY.

mod header;
mod reflow;

use crate::builder::{Builder, strip, vertex_index};
use crate::error::{Fault, quoted};
use crate::input::Input;
use crate::records::Roles;
use crate::stream::{Stream, split_line};
use crate::words::{Words, whole};
use crate::{Warning, limits};
use header::{Element, Encoding, Property};

pub(crate) fn read(mut stream: Stream) -> Result<Builder, Fault> {
    let (encoding, elements) = header::read(&mut stream)?;
    let header_lines = stream.line;
    let by_lines = read_body(&mut stream, encoding, &elements);
    if encoding != Encoding::Text || by_lines.as_ref().is_ok_and(Builder::is_flawless) {
        return by_lines;
    }
    let text = stream.into_text()?;
    let body = (0..header_lines).fold(&text[..], |text, _| split_line(text).1);
    let Some(rows) = reflow::one_row_a_line(body, &elements).filter(|rows| !rows.is_empty()) else { return by_lines };
    match (read_body(&mut Stream::binary(Input::of_bytes(rows)?), encoding, &elements), by_lines) {
        // Only the first reading knows the file's own lines.
        (Err(fault), Err(located)) if fault.kind.to_string() == located.kind.to_string() => Err(located),
        (outcome, _) => outcome.map_err(|fault| Fault { line: None, ..fault }),
    }
}

fn read_body(stream: &mut Stream, encoding: Encoding, elements: &[Element]) -> Result<Builder, Fault> {
    let mut builder = Builder::default();
    let Some(vertices) = elements.iter().find(|element| element.name == b"vertex") else { return Ok(builder) };
    for element in elements.iter().filter(|element| element.count > 0) {
        if std::ptr::eq(element, vertices) {
            read_vertices(stream, element, encoding, &mut builder)?;
        } else if !element.properties.is_empty() {
            read_other(stream, element, encoding, vertices.count, &mut builder)?;
        }
    }
    // A final line end after binary data is common.
    if if encoding == Encoding::Text { stream.content_line()?.is_some() } else { stream.remaining() > 2 } {
        builder.warnings.push(Warning::ExtraData);
    }
    Ok(builder)
}

fn read_vertices(
    stream: &mut Stream,
    element: &Element,
    encoding: Encoding,
    builder: &mut Builder,
) -> Result<(), Fault> {
    let properties = &element.properties;
    let names: Vec<&[u8]> = properties.iter().map(|p| if p.length.is_none() { &p.name[..] } else { &[] }).collect();
    let roles = Roles::find(&names)?;
    let stride = element.row_bytes(encoding);
    builder.expect_points(element.count, stride as u64, stream.remaining())?;
    let mut values = vec![0.0; properties.len()];
    match encoding {
        Encoding::Text => (0..element.count).try_for_each(|_| {
            let length = |k: usize, words: &mut Words| text_length(&properties[k], words);
            stream.parse_line("a vertex", |line| roles.add_line(line, &mut values, length, builder))
        }),
        Encoding::Binary { big_endian } if properties.iter().all(|p| p.length.is_none()) => {
            let mut offset = 0;
            let fields: Vec<_> = properties.iter().map(|p| (p.scalar, (offset, offset += p.scalar.size()).0)).collect();
            roles.add_rows(stream, (element.count as usize, stride), &fields, big_endian, builder)
        }
        Encoding::Binary { big_endian } => (0..element.count).try_for_each(|_| {
            for (property, value) in properties.iter().zip(&mut values) {
                let bytes = binary_values(stream, property, big_endian)?;
                if property.length.is_none() {
                    *value = property.scalar.decode(bytes, big_endian);
                }
            }
            roles.add(|k| values[k], builder);
            Ok(())
        }),
    }
}

/// Reads faces and triangle strips, and skips any other element.
fn read_other(
    stream: &mut Stream,
    element: &Element,
    encoding: Encoding,
    vertices: u64,
    builder: &mut Builder,
) -> Result<(), Fault> {
    let rows = format!("rows of {}", quoted(&element.name));
    limits::check_fits(&rows, element.count, element.row_bytes(encoding) as u64, stream.remaining())?;
    let properties = &element.properties;
    let strips = element.name == b"tristrips";
    let named = properties.iter().position(|p| p.length.is_some() && p.name.starts_with(b"vertex_ind"));
    let list =
        named.or(properties.iter().position(|p| p.length.is_some())).filter(|_| strips || element.name == b"face");
    let mut indices = Vec::new();
    let mut corners = Vec::new();
    let mut add = |indices: &mut Vec<i64>| {
        for run in indices.split(|&index| strips && index == -1).filter(|_| list.is_some()) {
            corners.clear();
            for &index in run {
                corners.push(vertex_index(index, vertices)?);
            }
            if strips { add_strip(&corners, builder)? } else { builder.add_face(&corners)? }
        }
        indices.clear();
        Ok(())
    };
    for _ in 0..element.count {
        if let Encoding::Binary { big_endian } = encoding {
            for (k, property) in properties.iter().enumerate() {
                let bytes = binary_values(stream, property, big_endian)?;
                for value in bytes.chunks_exact(property.scalar.size()).filter(|_| list == Some(k)) {
                    let index = whole(property.scalar.decode(value, big_endian));
                    indices.push(index.ok_or_else(|| Fault::malformed("a vertex index is not a whole number"))?);
                }
            }
            add(&mut indices)?;
        } else {
            stream.parse_line(&rows, |line| {
                let mut words = Words(line);
                for (k, property) in properties.iter().enumerate().take(list.map_or(0, |list| list + 1)) {
                    for _ in 0..text_length(property, &mut words)? {
                        if list == Some(k) { indices.push(words.integer()?) } else { _ = words.word()? }
                    }
                }
                add(&mut indices)
            })?;
        }
    }
    Ok(())
}

/// Triangles with a repeated corner only turn the strip.
fn add_strip(corners: &[u32], builder: &mut Builder) -> Result<(), Fault> {
    strip(corners).filter(|[a, b, c]| a != b && b != c && c != a).try_for_each(|triangle| builder.add_face(&triangle))
}

#[inline]
fn text_length(property: &Property, words: &mut Words) -> Result<u64, Fault> {
    if property.length.is_some() { words.size() } else { Ok(1) }
}

#[inline]
fn binary_values<'a>(stream: &'a mut Stream, property: &Property, big_endian: bool) -> Result<&'a [u8], Fault> {
    let length = match property.length {
        Some(scalar) => scalar.decode(stream.take(scalar.size())?, big_endian),
        None => 1.0,
    };
    if length < 0.0 {
        return Err(Fault::malformed("a list has a negative length"));
    }
    stream.take((length as usize).saturating_mul(property.scalar.size()))
}
