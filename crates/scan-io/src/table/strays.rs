//! Rows and tables that hold numbers but no points: totals, spoilt rows and grids of heights.

use bspline_core::Bounds;
use nalgebra::{Point3, Vector3};

use super::dialect::Dialect;
use crate::words::words_of;

/// What spreadsheets call a row of sums, in several languages, perhaps after the name of a group,
const SUMS: [&str; 13] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "ergebnis",
    "somme",
    "totale",
    "totaal",
    "suma",
    "soma",
];
/// and a row of statistics.
const STATISTICS: [&str; 16] = [
    "average",
    "avg",
    "mean",
    "median",
    "min",
    "max",
    "minimum",
    "maximum",
    "count",
    "std",
    "stdev",
    "stddev",
    "range",
    "mittelwert",
    "moyenne",
    "promedio",
];
/// A sum of rounded values may be off by this share of itself.
const SUM_SLACK: f64 = 1e-3;
/// Fewer rows may add up to the next by chance.
const FEWEST_SUMMED: usize = 5;
/// A table without names is a grid if it has this many columns of numbers,
const WIDE: usize = 32;
/// or this many that change smoothly along its rows:
const NARROW: usize = 8;
/// with second differences below this share of the first (for unrelated columns it is 1.7), and no step above
/// this share of all steps.
const SMOOTH_BENDS: f64 = 0.8;
const SMOOTH_STEP: f64 = 1.0 / 3.0;
/// Position, normal, colour and a few scalars take no more.
pub(super) const USUAL_COLUMNS: usize = 13;

/// Whether a row has such a label in one of its first `columns` cells.
pub(super) fn is_labelled_total(line: &[u8], dialect: Dialect, columns: usize) -> bool {
    let is_among = |names: &[&str], word: &[u8]| names.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()));
    dialect.cells(line).take(columns).any(|cell| {
        let label = cell.strip_suffix(b":").unwrap_or(cell);
        is_among(&STATISTICS, label)
            || words_of(label).last().is_some_and(|last| is_among(&SUMS, last) && label.ends_with(last))
    })
}

/// Whether the last point is the sum of the others, and lies apart from them.
pub(super) fn ends_in_sum(points: &[Point3<f64>]) -> bool {
    let Some((last, others)) = points.split_last().filter(|(_, others)| others.len() >= FEWEST_SUMMED) else {
        return false;
    };
    let sum: Vector3<f64> = others.iter().map(|point| point.coords.map(|x| if x.is_finite() { x } else { 0.0 })).sum();
    (sum - last.coords).norm() < SUM_SLACK * last.coords.norm() && Bounds::of(others).gap(last).norm() > 0.0
}

/// Whether a line above the data is more like a row of `cells` cells than like a title.
pub(super) fn resembles_row(line: &[u8], dialect: Dialect, cells: usize) -> bool {
    let count = |is_counted: fn(&u8) -> bool| line.iter().filter(|byte| is_counted(byte)).count();
    let is_mostly_digits = count(u8::is_ascii_digit) > 2 * count(u8::is_ascii_alphabetic) && !line.contains(&b':');
    is_mostly_digits || dialect.cells(line).count() == cells && !dialect.numeric_columns(line).is_empty()
}

/// The number of columns that hold a number in any row.
pub(super) fn numeric_width(rows: &[Vec<Option<f64>>]) -> usize {
    let widest = rows.iter().map(Vec::len).max().unwrap_or(0);
    (0..widest).filter(|&column| rows.iter().any(|row| row.get(column).is_some_and(Option::is_some))).count()
}

pub(super) fn is_grid(rows: &[Vec<Option<f64>>]) -> bool {
    let width = numeric_width(rows);
    if !(NARROW..WIDE).contains(&width) {
        return width >= WIDE;
    }
    let mut steps = [0.0; WIDE];
    let mut bends = 0.0;
    // The first column may be the grid's y.
    for row in rows {
        let heights: Vec<f64> = row.iter().skip(1).flatten().copied().filter(|value| value.is_finite()).collect();
        steps.iter_mut().zip(heights.windows(2)).for_each(|(step, pair)| *step += (pair[1] - pair[0]).abs());
        bends += heights.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()).sum::<f64>();
    }
    let total: f64 = steps.iter().sum();
    bends < SMOOTH_BENDS * total && steps.iter().all(|&step| step < SMOOTH_STEP * total)
}
