//! Reads all rows of a table, in parallel.

use rayon::prelude::*;

use super::layout::{self, Layout, lone_count};
use super::names::Axes;
use super::rows::{Mark, Rows, Values};
use super::strays;
use crate::builder::Builder;
use crate::error::{ErrorKind, Fault};
use crate::stream::{Stream, lines, split_line};
use crate::{Warning, limits};

const BLOCK_BYTES: usize = 1 << 22;
const TASK_BYTES: usize = 1 << 17;

/// Also returns the rows that follow a blank line or a count.
pub(super) fn read(mut stream: Stream, axes: Axes, wanted: Values) -> Result<(Builder, Vec<usize>), Fault> {
    let mut text = stream.block(BLOCK_BYTES)?;
    if let Some(long) = lines(text).position(|line| line.len() as u64 > limits::LINE_BYTES) {
        return Err(
            Fault::from(ErrorKind::Limit { what: "bytes in a line", limit: limits::LINE_BYTES }).at(long as u64 + 1)
        );
    }
    let layout = Layout::detect(text, axes)?;
    let above = lines(text).take(layout.preamble).zip(1..).filter(|(line, _)| !line.trim_ascii().is_empty());
    let count =
        above.filter(|(line, _)| !layout::is_comment(line) && crate::stream::trim(line) != layout.header).last();
    // The row at which the points declared by the last count line end, and that line.
    let mut declared = count.and_then(|(line, number)| Some((lone_count(line, layout.dialect)?, number)));
    (0..layout.preamble).for_each(|_| text = split_line(text).1);

    let mut line = layout.preamble as u64;
    let mut total = 0;
    let mut breaks = Vec::new();
    let mut uneven = None;
    let mut total_lines = Vec::new();
    let mut last_line = 0;
    let mut builder = Builder::default();
    while !text.is_empty() {
        let parsed: Vec<_> = tasks(text).par_iter().map(|task| Rows::parse(task, &layout, wanted)).collect();
        for rows in parsed {
            let rows = rows.map_err(|fault| Fault { line: fault.line.map(|within| line + within), ..fault })?;
            for &(row, within, mark) in &rows.marks {
                let row = total + row as u64;
                let line = line + within;
                match mark {
                    Mark::Uneven => uneven = uneven.or(Some(Warning::UnevenRow(line))),
                    Mark::Total => total_lines.push(line),
                    Mark::Blank => breaks.push(row as usize),
                    Mark::Count(count) if declared.is_some_and(|(end, _)| end == row) => {
                        declared = Some((row.saturating_add(count), line));
                        breaks.push(row as usize);
                    }
                    Mark::Count(_) => return Err(Fault::malformed("the line has too few values").at(line)),
                }
            }
            if !rows.points.is_empty() {
                last_line = line + rows.last_line;
            }
            line += rows.lines;
            total += rows.points.len() as u64;
            limits::check("points", total, limits::POINTS)?;
            builder.points.extend(&rows.points);
            builder.normals.extend(&rows.normals);
        }
        text = stream.block(BLOCK_BYTES)?;
    }
    if let Some((end, line)) = declared.filter(|&(end, _)| end > total) {
        return Err(Fault::cut_short(format!("this count promises {} more rows than follow", end - total)).at(line));
    }
    if wanted != Values::Indices && strays::ends_in_sum(&builder.points) {
        builder.points.pop();
        builder.normals.pop();
        total_lines.push(last_line);
    }
    builder.metres_per_unit = layout.metres_per_unit;
    builder.warnings = layout.warnings;
    builder.warnings.extend(uneven);
    builder.warnings.extend(declared.filter(|&(end, _)| end < total).map(|_| Warning::ExtraData));
    builder
        .warnings
        .extend(total_lines.iter().min().map(|&line| Warning::TotalRows { line, count: total_lines.len() }));
    Ok((builder, breaks))
}

/// Cuts text into runs of whole lines.
fn tasks(mut text: &[u8]) -> Vec<&[u8]> {
    let mut tasks = Vec::new();
    while !text.is_empty() {
        let (_, rest) = split_line(&text[TASK_BYTES.min(text.len())..]);
        tasks.push(&text[..text.len() - rest.len()]);
        text = rest;
    }
    tasks
}
