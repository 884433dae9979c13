//! Parses the data rows of a table whose layout is known.

use nalgebra::{Point3, Vector3};

use super::layout::{Layout, is_comment, lone_count};
use super::strays::is_labelled_total;
use crate::builder::is_finite;
use crate::error::{Fault, quoted};
use crate::limits;
use crate::stream::{lines, trim};
use crate::words::{is_missing, not_a_number};

/// A line that matters to the table as a whole.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    Blank,
    Count(u64),
    Uneven,
    Total,
}

/// What the cells must hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Values {
    Any,
    Finite,
    Indices,
}

#[derive(Default)]
pub(super) struct Rows {
    pub points: Vec<Point3<f64>>,
    /// Or the values after the third.
    pub normals: Vec<Vector3<f64>>,
    /// With the number of rows before each, and its line.
    pub marks: Vec<(usize, u64, Mark)>,
    pub lines: u64,
    /// The line of the last row.
    pub last_line: u64,
}

impl Rows {
    /// Lines are counted from the start of `text`.
    pub fn parse(text: &[u8], layout: &Layout, wanted: Values) -> Result<Self, Fault> {
        let mut rows = Self::default();
        let mut uneven = false;
        for line in lines(text) {
            rows.lines += 1;
            limits::check("bytes in a line", line.len() as u64, limits::LINE_BYTES)
                .map_err(|fault| fault.at(rows.lines))?;
            let mut values = [0.0; 6];
            let parsed = parse_row(line, layout, &mut values);
            let point = Point3::new(values[0], values[1], values[2]);
            let mut mark = |mark| rows.marks.push((rows.points.len(), rows.lines, mark));
            if (layout.slots[0].is_none() || parsed.is_err())
                && !is_comment(line)
                && is_labelled_total(line, layout.dialect, layout.label_columns)
            {
                mark(Mark::Total);
                continue;
            }
            if parsed.is_err() || !is_finite(&point) {
                if is_comment(line) || (!layout.header.is_empty() && trim(line) == layout.header) {
                    continue;
                } else if layout.dialect.cells(trim(line)).all(<[u8]>::is_empty) {
                    mark(Mark::Blank);
                    continue;
                } else if let Some(count) = lone_count(line, layout.dialect) {
                    mark(Mark::Count(count));
                    continue;
                } else if wanted != Values::Any && parsed.is_ok() {
                    return Err(Fault::malformed(format!("{} is not finite", quoted(line))).at(rows.lines));
                }
            } else if layout.slots[0].is_none() && is_comment(line) {
                continue;
            }
            if parsed.map_err(|fault| fault.at(rows.lines))? != layout.cells && !std::mem::replace(&mut uneven, true) {
                mark(Mark::Uneven);
            }
            if wanted == Values::Indices && values.iter().any(|&value| value != f64::from(value as u32)) {
                return Err(Fault::malformed(format!("{} is not the numbers of vertices", quoted(line))).at(rows.lines));
            }
            rows.last_line = rows.lines;
            rows.points.push(point);
            if layout.has_normals || layout.width > 3 {
                rows.normals.push(Vector3::new(values[3], values[4], values[5]));
            }
        }
        Ok(rows)
    }
}

/// Fills the position and normal, and returns the number of cells.
#[inline]
fn parse_row(line: &[u8], layout: &Layout, values: &mut [f64; 6]) -> Result<usize, Fault> {
    let dialect = layout.dialect;
    let mut rest = Some(line);
    for (column, slot) in layout.slots.iter().enumerate() {
        let Some(text) = rest.and_then(|text| dialect.skip_padding(text)) else {
            let lacks_position = layout.slots[column..].iter().flatten().any(|&slot| slot < layout.width);
            return if lacks_position { Err(Fault::malformed("the line has too few values")) } else { Ok(column) };
        };
        if let Some(slot) = *slot
            && dialect.decimal == b'.'
            && let Ok((value, used)) = fast_float2::parse_partial(text)
            && text.get(used).is_none_or(|&next| dialect.separates(next))
        {
            values[slot] = value;
            rest = text.get(used + 1..);
            continue;
        }
        let cell;
        (cell, rest) = dialect.split_cell(text);
        if let Some(slot) = *slot {
            values[slot] = dialect.number(cell).or_else(|| is_missing(cell).then_some(f64::NAN)).ok_or_else(|| {
                let other = super::dialect::Dialect { decimal: b'.' + b',' - dialect.decimal, ..dialect };
                match other.number(cell) {
                    Some(_) => {
                        Fault::malformed(format!("{} has another decimal mark than the other rows", quoted(cell)))
                    }
                    None => not_a_number(cell),
                }
            })?;
        }
    }
    Ok(layout.slots.len() + rest.map_or(0, |text| dialect.cells(text).count()))
}
