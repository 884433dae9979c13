//! The sections of a legacy VTK file, of any version up to 5.1.

use super::cells::{LINE, POLYGON, STRIP, VERTEX};
use super::cursor::Cursor;
use super::piece::{Cells, Kinds, Piece};
use crate::builder::Builder;
use crate::error::{Fault, quoted};
use crate::records::Scalar;

const INT: Scalar = Scalar::Signed(4);

pub(super) fn read(bytes: &[u8]) -> Result<Builder, Fault> {
    let mut cursor = Cursor { rest: bytes.trim_ascii_start(), is_binary: false };
    let piece = read_piece(&mut cursor).map_err(|fault| match cursor.is_binary {
        true => fault,
        false => fault.at_byte(bytes, bytes.len() - cursor.rest.len()),
    })?;
    let mut builder = Builder::default();
    piece.add_to(&mut builder)?;
    Ok(builder)
}

fn read_piece(cursor: &mut Cursor) -> Result<Piece, Fault> {
    let [_version, _title] = [cursor.line(), cursor.line()];
    cursor.is_binary = cursor.accept("BINARY");
    if !cursor.is_binary && !cursor.accept("ASCII") {
        return Err(Fault::malformed("expected `ASCII` or `BINARY` below the title"));
    }
    let mut piece = Piece::default();
    let mut untyped = None;
    while let Some(word) = cursor.next_word() {
        match &word.to_ascii_uppercase()[..] {
            b"DATASET" => super::check_data_set(cursor.word()?)?,
            b"DIMENSIONS" => piece.grid = Some([cursor.size()?, cursor.size()?, cursor.size()?]),
            b"POINTS" => {
                let count = cursor.size()?;
                piece.points = typed_array(cursor, count, 3)?;
            }
            b"VERTICES" => piece.cells.push((cells(cursor)?, Kinds::All(VERTEX))),
            b"LINES" => piece.cells.push((cells(cursor)?, Kinds::All(LINE))),
            b"POLYGONS" => piece.cells.push((cells(cursor)?, Kinds::All(POLYGON))),
            b"TRIANGLE_STRIPS" => piece.cells.push((cells(cursor)?, Kinds::All(STRIP))),
            b"CELLS" => untyped = Some(cells(cursor)?),
            b"CELL_TYPES" => {
                let count = cursor.size()?;
                piece.cells.push((untyped.take().unwrap_or_default(), Kinds::Each(cursor.numbers(count, INT)?)));
            }
            b"FIELD" => skip_field(cursor)?,
            b"POINT_DATA" => piece.normals = attributes(cursor)?,
            b"CELL_DATA" => _ = attributes(cursor)?,
            [b'#', ..] => _ = cursor.line(),
            _ => return Err(Fault::malformed(format!("found {} where a section should start", quoted(word)))),
        }
    }
    if untyped.is_some() { Err(Fault::cut_short("it has no `CELL_TYPES`")) } else { Ok(piece) }
}

/// An array that starts with the name of its type.
fn typed_array(cursor: &mut Cursor, tuples: u64, components: u64) -> Result<Vec<f64>, Fault> {
    let kind = cursor.word()?;
    cursor.array(tuples, components, kind)
}

/// Since version 5, offsets and corners are two arrays. Before, each cell starts with its length.
fn cells(cursor: &mut Cursor) -> Result<Cells, Fault> {
    let count = cursor.size()?;
    let size = cursor.size()?;
    if cursor.accept("OFFSETS") {
        let ends = typed_array(cursor, count, 1)?.into_iter().skip(1).collect();
        if !cursor.accept("CONNECTIVITY") {
            return Err(Fault::malformed("expected `CONNECTIVITY` after the offsets"));
        }
        return Ok(Cells { ends, corners: typed_array(cursor, size, 1)? });
    }
    let values = cursor.numbers(size, INT)?;
    let mut rest = &values[..];
    let mut cells = Cells::default();
    while let [length, others @ ..] = rest
        && let Some((corners, later)) = others.split_at_checked(*length as usize)
    {
        cells.corners.extend(corners);
        cells.ends.push(cells.corners.len() as f64);
        rest = later;
    }
    if !rest.is_empty() || cells.ends.len() as u64 != count {
        return Err(Fault::malformed(format!("{size} numbers do not make the {count} cells that are declared")));
    }
    Ok(cells)
}

/// Passes the values of all points or cells, and returns their normals.
fn attributes(cursor: &mut Cursor) -> Result<Vec<f64>, Fault> {
    const PLAIN: [(&str, u64); 6] =
        [("VECTORS", 3), ("TENSORS", 9), ("TENSORS6", 6), ("GLOBAL_IDS", 1), ("PEDIGREE_IDS", 1), ("EDGE_FLAGS", 1)];
    let count = cursor.size()?;
    let mut normals = Vec::new();
    loop {
        if cursor.accept("NORMALS") {
            let _name = cursor.word()?;
            normals = typed_array(cursor, count, 3)?;
        } else if let Some(&(_, components)) = PLAIN.iter().find(|(keyword, _)| cursor.accept(keyword)) {
            let _name = cursor.word()?;
            typed_array(cursor, count, components)?;
        } else if cursor.accept("TEXTURE_COORDINATES") {
            let _name = cursor.word()?;
            let components = cursor.size()?;
            typed_array(cursor, count, components)?;
        } else if cursor.accept("SCALARS") {
            skip_scalars(cursor, count)?;
        } else if cursor.accept("COLOR_SCALARS") {
            let _name = cursor.word()?;
            let components = cursor.size()?;
            cursor.array(count, components, b"unsigned_char")?;
        } else if cursor.accept("LOOKUP_TABLE") {
            let _name = cursor.word()?;
            let colours = cursor.size()?;
            cursor.array(colours, 4, b"unsigned_char")?;
        } else if cursor.accept("FIELD") {
            skip_field(cursor)?;
        } else {
            return Ok(normals);
        }
    }
}

/// The number of components may be left out, and some writers leave out the table.
fn skip_scalars(cursor: &mut Cursor, count: u64) -> Result<(), Fault> {
    let _name = cursor.word()?;
    let kind = cursor.word()?;
    let is_counted = crate::stream::split_line(cursor.rest).0.trim_ascii().first().is_some_and(u8::is_ascii_digit);
    let components = if is_counted { cursor.size()? } else { 1 };
    if cursor.accept("LOOKUP_TABLE") {
        cursor.word()?;
    }
    cursor.array(count, components, kind).map(drop)
}

fn skip_field(cursor: &mut Cursor) -> Result<(), Fault> {
    let _name = cursor.word()?;
    for _ in 0..cursor.size()? {
        if cursor.word()? != b"NULL_ARRAY" {
            let components = cursor.size()?;
            let tuples = cursor.size()?;
            typed_array(cursor, tuples, components)?;
        }
    }
    Ok(())
}
