//! Works out from the top of a table where its data starts and what its columns are.

use super::dialect::{Dialect, SEPARATORS};
use super::names::{Axes, CORNERS, Names, SPACE, unit_in_names, unit_in_row};
use super::strays;
use crate::Warning;
use crate::error::{ErrorKind, Fault};
use crate::stream::{lines, trim};
use crate::words::{is_missing, starts_with_error};

/// The lines with content that decide the layout.
const SAMPLE_LINES: usize = 400;
/// Fewer rows may count up by chance.
const FEWEST_COUNTED: usize = 5;
/// How far from unit length a normal is when it was written with two decimals,
const ROUGHLY_UNIT: f64 = 0.02;
/// and with four.
const CLOSELY_UNIT: f64 = 2e-4;
/// Pure colours have fewer different values than this.
const VARIED: usize = 8;

pub(super) struct Layout {
    pub dialect: Dialect,
    /// The lines above the data.
    pub preamble: usize,
    /// The line of names, which joined files repeat.
    pub header: Vec<u8>,
    /// For each column up to the last one used, its place in a row of position and normal.
    pub slots: Vec<Option<usize>>,
    /// The slots that every row must fill.
    pub width: usize,
    pub has_normals: bool,
    /// The first cells of a row, in which a label can mark it as a total. 0 if most rows have such a label.
    pub label_columns: usize,
    pub metres_per_unit: Option<f64>,
    /// The cells of the first row.
    pub cells: usize,
    pub warnings: Vec<Warning>,
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    matches!(trim(line), [b'#' | b'%' | b'!', ..] | [b'/', b'/', ..] | [b'"', b'#', ..])
        && !starts_with_error(trim(line).strip_prefix(b"\"").unwrap_or(trim(line)))
}

/// The count that a line holds, if it holds nothing else.
pub(super) fn lone_count(line: &[u8], dialect: Dialect) -> Option<u64> {
    let mut cells = dialect.cells(line).filter(|cell| !cell.is_empty());
    str::from_utf8(cells.next()?).ok()?.parse().ok().filter(|_| cells.next().is_none())
}

impl Layout {
    pub fn detect(text: &[u8], axes: Axes) -> Result<Self, Fault> {
        let has_content = |line: &[u8]| !trim(line).is_empty() && !is_comment(line);
        let sample: Vec<(usize, &[u8])> =
            lines(text).enumerate().filter(|(_, line)| has_content(line)).take(SAMPLE_LINES).collect();
        let (dialect, guessed) = Dialect::detect(&sample.iter().map(|&(_, line)| line).collect::<Vec<_>>(), axes.len());
        let numeric: Vec<Vec<usize>> = sample.iter().map(|(_, line)| dialect.numeric_columns(line)).collect();
        let mut patterns: Vec<&[usize]> = numeric.iter().filter_map(|columns| columns.get(..axes.len())).collect();
        patterns.sort();
        let Some(usual) = patterns.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map(|run| run[0]) else {
            let names_axes = |line| {
                SEPARATORS
                    .iter()
                    .any(|&separator| Names::of(line, Dialect { separator, ..dialect }).columns(axes).is_ok())
            };
            return Err(no_rows(sample.iter().find(|(_, line)| !names_axes(line)), axes.len()));
        };
        let typical = numeric.iter().position(|columns| columns.starts_with(usual)).unwrap_or(0);
        let cells = dialect.cells(sample[typical].1).count();

        let above: Vec<&[u8]> = lines(text).take(sample[typical].0).collect();
        let header = find_header(&above, dialect, axes, cells);
        let below_header = |k: &usize| header.as_ref().is_none_or(|(line, _)| sample[*k].0 > *line);
        // A damaged first row is data, to be reported, and no title.
        let is_row = |k: usize| {
            let own = || dialect.cells(sample[k].1);
            let is_as_wide = own().count() == cells;
            // A title may have one number in it, but does not follow the names.
            let fewest_numbers = if header.is_some() && is_as_wide { axes.len() - 1 } else { (axes.len() - 1).max(2) };
            // Dashes are the units of pure numbers.
            let has_no_values = own().all(is_missing) && own().any(|cell| !matches!(cell, b"" | b"-"));
            (is_as_wide || numeric[k].first() == usual.first())
                && (numeric[k].len() >= fewest_numbers || has_no_values || own().any(starts_with_error))
        };
        let first = (0..typical).filter(below_header).find(|&k| is_row(k)).unwrap_or(typical);
        let rows: Vec<Vec<Option<f64>>> = sample[typical..]
            .iter()
            .map(|(_, line)| dialect.cells(line).map(|cell| dialect.number(cell)).collect())
            .collect();

        let mut warnings: Vec<Warning> = guessed.then_some(Warning::DecimalCommas).into_iter().collect();
        let is_suspect = |&k: &usize| {
            lone_count(sample[k].1, dialect).is_none() && strays::resembles_row(sample[k].1, dialect, cells)
        };
        let skipped = (0..first).filter(below_header).find(is_suspect);
        warnings.extend(skipped.map(|k| Warning::SkippedRow(sample[k].0 as u64 + 1)));
        let (mut columns, normals) = if let Some((line, names)) = &header {
            let columns = named_columns(names, axes, dialect, &rows[0]).map_err(|fault| fault.at(*line as u64 + 1))?;
            (columns, names.normal_columns().filter(|columns| columns.iter().all(|&column| column < cells)))
        } else {
            let numbered = numeric[typical].len() > axes.len() && counts_rows(&rows, usual[0]);
            warnings.extend(numbered.then_some(Warning::RowNumbers));
            let columns = numeric[typical][usize::from(numbered)..][..axes.len()].to_vec();
            let after = columns[axes.len() - 1] + 1;
            warnings.extend(check_width(&rows, axes, after).map_err(|fault| fault.at(sample[typical].0 as u64 + 1))?);
            (
                columns,
                (after..cells.saturating_sub(2).min(after + 8))
                    .map(|k| [k, k + 1, k + 2])
                    .find(|k| are_normals(&rows, *k)),
            )
        };
        let normals = normals.filter(|_| axes.len() == 3);
        let metres_per_unit = header.as_ref().and_then(|(line, _)| {
            unit_in_names(above[*line]).or_else(|| unit_in_row(above.get(line + 1)?, dialect, &columns))
        });
        let labels = columns.iter().copied().min().unwrap_or(0).max(1);
        let totals = sample.iter().filter(|(_, line)| strays::is_labelled_total(line, dialect, labels)).count();
        columns.extend(normals.iter().flatten());
        let last = columns.iter().copied().max().unwrap_or(0);
        Ok(Self {
            dialect,
            preamble: sample[first].0,
            header: header.map_or(Vec::new(), |(line, _)| trim(above[line]).to_vec()),
            slots: (0..=last).map(|column| columns.iter().position(|&own| own == column)).collect(),
            width: axes.len(),
            has_normals: normals.is_some(),
            label_columns: if 2 * totals < rows.len() + 1 { labels } else { 0 },
            metres_per_unit,
            cells,
            warnings,
        })
    }
}

/// Whether the first columns of a table without names can be taken, when the column `after` follows them.
fn check_width(rows: &[Vec<Option<f64>>], axes: Axes, after: usize) -> Result<Option<Warning>, Fault> {
    let width = strays::numeric_width(rows);
    if axes == CORNERS && rows.iter().any(|row| row.get(after).is_some_and(Option::is_some)) {
        return Err(Fault::malformed("there are rows of over four numbers; name the corners' columns a, b, c and d"));
    }
    if axes == SPACE && strays::is_grid(rows) {
        return Err(Fault::malformed(format!(
            "this is a grid of heights in {width} columns, not a list of points; export it as x y z rows, or if it \
             does list points, name its x, y and z columns"
        )));
    }
    Ok((axes == SPACE && width > strays::USUAL_COLUMNS).then_some(Warning::ManyColumns(width)))
}

fn no_rows(first: Option<&(usize, &[u8])>, width: usize) -> Fault {
    let Some(&(line, text)) = first else { return ErrorKind::NoPoints.into() };
    let found = crate::error::quoted(text);
    Fault::malformed(format!("not a known format, nor a table with rows of {width} numbers: found {found}"))
        .at(line as u64 + 1)
}

/// The last line above the data that names the axes, or all but one of them in a full row of names.
fn find_header(above: &[&[u8]], dialect: Dialect, axes: Axes, cells: usize) -> Option<(usize, Names)> {
    let naming = |missing: usize| {
        above.iter().enumerate().rev().map(|(line, text)| (line, Names::of(text, dialect))).find(|(line, names)| {
            let found = names.candidates(axes).iter().filter(|columns| !columns.is_empty()).count();
            let is_prose = is_comment(above[*line]) && (missing > 0 || names.0.len() != cells);
            !is_prose && found >= 2 && found + missing == axes.len() && (missing == 0 || names.0.len() == cells)
        })
    };
    naming(0).or_else(|| naming(1))
}

fn named_columns(names: &Names, axes: Axes, dialect: Dialect, row: &[Option<f64>]) -> Result<Vec<usize>, Fault> {
    let mut columns = names.columns(axes)?;
    let named = names.0.len();
    let last = columns.iter().copied().max().unwrap_or(0);
    let filled = row.iter().rposition(Option::is_some).map_or(0, |column| column + 1);
    let leading = last < axes.len();
    if dialect.separator == b' ' && named > row.len() && !leading {
        // Names with spaces in them come first; the axes can still be counted from the right.
        if columns.iter().any(|&column| column + axes.len() < named) {
            return Err(Fault::malformed(format!(
                "there are {named} names for {} columns; quote names with spaces",
                row.len()
            )));
        }
        columns.iter_mut().for_each(|column| *column -= named - row.len());
    } else if filled > named && (dialect.separator == b',' || !leading || row[0].is_none()) {
        let cause = format!("there are {named} names for {filled} columns");
        return Err(Fault::malformed(format!(
            "{cause}; name each, and use semicolons between numbers with decimal commas"
        )));
    }
    Ok(columns)
}

/// Whether a column counts up in ones. So does x along one line of a grid, but then y stays the same.
fn counts_rows(rows: &[Vec<Option<f64>>], column: usize) -> bool {
    let value = |row: &[Option<f64>], k: usize| row.get(k).copied().flatten();
    let steps = |pair: &[Vec<Option<f64>>]| value(&pair[0], column).map(|x| x.trunc() + 1.0) == value(&pair[1], column);
    let varies = |k: usize| rows.iter().any(|row| value(row, k) != value(&rows[0], k));
    rows.len() >= FEWEST_COUNTED && rows.windows(2).all(steps) && varies(column + 1)
}

/// Unit length alone would admit pure red, green and blue, so normals must also turn negative or vary freely.
fn are_normals(rows: &[Vec<Option<f64>>], columns: [usize; 3]) -> bool {
    let triple = |row: &Vec<Option<f64>>| {
        let [x, y, z] = columns.map(|column| row.get(column).copied().flatten());
        Some(nalgebra::Vector3::new(x?, y?, z?)).filter(|vector| vector.norm() > 0.0)
    };
    let vectors: Vec<_> = rows.iter().filter_map(triple).collect();
    let within = |slack: f64| vectors.iter().all(|vector| (vector.norm() - 1.0).abs() < slack);
    let distinct = (0..vectors.len()).filter(|&k| !vectors[..k].contains(&vectors[k])).take(VARIED).count();
    (within(ROUGHLY_UNIT) && vectors.iter().any(|vector| vector.min() < 0.0))
        || (within(CLOSELY_UNIT) && distinct == VARIED)
}
