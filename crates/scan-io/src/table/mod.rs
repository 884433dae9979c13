//! Text tables: XYZ, ASC, CSV, TXT and PTS.

mod dialect;
mod layout;
mod names;
mod rows;

use nalgebra::{Point2, Point3};
use rayon::prelude::*;

use crate::builder::Builder;
use crate::error::{ErrorKind, Fault};
use crate::stream::{Stream, lines, split_line};
use crate::{Warning, limits};
use layout::{Layout, lone_count};
use names::Axes;
use rows::{Mark, Rows};

const BLOCK_BYTES: usize = 1 << 22;
const TASK_BYTES: usize = 1 << 17;

pub(crate) fn read_scan(stream: Stream) -> Result<Builder, Fault> {
    let mut builder = Builder::default();
    let (warnings, _) = read(stream, names::SPACE, false, |rows| {
        builder.points.extend(&rows.points);
        builder.normals.extend(&rows.normals);
    })?;
    builder.warnings = warnings;
    Ok(builder)
}

pub(crate) fn read_uv(stream: Stream) -> Result<Vec<Point2<f64>>, Fault> {
    let mut uv = Vec::new();
    read(stream, names::PARAMETERS, true, |rows| uv.extend(rows.points.iter().map(Point3::xy)))?;
    Ok(uv)
}

pub(crate) fn read_polylines(stream: Stream) -> Result<Vec<Vec<Point3<f64>>>, Fault> {
    let mut points = Vec::new();
    let (_, breaks) = read(stream, names::SPACE, true, |rows| points.extend(&rows.points))?;
    let ends: Vec<usize> = [0].into_iter().chain(breaks).chain([points.len()]).collect();
    Ok(ends.windows(2).filter(|pair| pair[0] < pair[1]).map(|pair| points[pair[0]..pair[1]].to_vec()).collect())
}

/// Hands over the rows in order. Returns the warnings, and the rows that follow a blank line or a count.
fn read(
    mut stream: Stream,
    axes: Axes,
    must_be_finite: bool,
    mut take: impl FnMut(&Rows),
) -> Result<(Vec<Warning>, Vec<usize>), Fault> {
    let mut text = stream.block(BLOCK_BYTES)?;
    if let Some(long) = lines(text).position(|line| line.len() as u64 > limits::LINE_BYTES) {
        return Err(
            Fault::from(ErrorKind::Limit { what: "bytes in a line", limit: limits::LINE_BYTES }).at(long as u64 + 1)
        );
    }
    let mut layout = Layout::detect(text, axes)?;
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
    while !text.is_empty() {
        let parsed: Vec<_> = tasks(text).par_iter().map(|task| Rows::parse(task, &layout, must_be_finite)).collect();
        for rows in parsed {
            let rows = rows.map_err(|fault| Fault { line: fault.line.map(|within| line + within), ..fault })?;
            for &(row, within, mark) in &rows.marks {
                let row = total + row as u64;
                let line = line + within;
                match mark {
                    Mark::Uneven => uneven = uneven.or(Some(Warning::UnevenRow(line))),
                    Mark::Blank => breaks.push(row as usize),
                    Mark::Count(count) if declared.is_some_and(|(end, _)| end == row) => {
                        declared = Some((row.saturating_add(count), line));
                        breaks.push(row as usize);
                    }
                    Mark::Count(_) => return Err(Fault::malformed("the line has too few values").at(line)),
                }
            }
            line += rows.lines;
            total += rows.points.len() as u64;
            limits::check("points", total, limits::POINTS)?;
            take(&rows);
        }
        text = stream.block(BLOCK_BYTES)?;
    }
    if let Some((end, line)) = declared.filter(|&(end, _)| end > total) {
        return Err(Fault::cut_short(format!("this count promises {} more rows than follow", end - total)).at(line));
    }
    layout
        .warnings
        .extend(uneven.into_iter().chain(declared.filter(|&(end, _)| end < total).map(|_| Warning::ExtraData)));
    Ok((layout.warnings, breaks))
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
