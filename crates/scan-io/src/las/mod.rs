//! LAS and LAZ, through the `las` crate.

mod system;

use std::io::BufReader;

use crate::builder::Builder;
use crate::error::Fault;
use crate::input::Input;
use crate::{Warning, limits};
use system::System;

const BATCH: u64 = 1 << 14;
/// Where fields lie in the LAS 1.4 header, in bytes.
const MINOR_VERSION: u64 = 25;
const POINTS_START: u64 = 96;
const RECORD_COUNT: u64 = 100;
const POINT_FORMAT: u64 = 104;
const POINT_BYTES: u64 = 105;
const EXTENDED_START: u64 = 235;
const EXTENDED_COUNT: u64 = 243;
/// The bytes in the header of a record and of an extended one, and where the latter has its length.
const RECORD_HEADER: u64 = 54;
const EXTENDED_HEADER: u64 = 60;
const EXTENDED_LENGTH: u64 = 20;
/// LAZ sets this bit of the point format.
const COMPRESSED: u64 = 0x80;
/// Units that differ by less than this share are the same, as the kinds of foot are.
const SAME_UNIT: f64 = 1e-4;

pub(crate) fn read(mut input: Input) -> Result<Builder, Fault> {
    let compressed = input.integer_at(POINT_FORMAT, 1)? >= COMPRESSED;
    check_sizes(&mut input, compressed)?;
    let start = input.integer_at(POINTS_START, 4)?;
    let stride = input.integer_at(POINT_BYTES, 2)?;
    let available = input.size.saturating_sub(start);
    let damaged = |error: las::Error| Fault::malformed(format!("the LAS data is damaged or cut short: {error}"));
    let mut reader = las::Reader::new(BufReader::new(input)).map_err(damaged)?;
    let count = reader.header().number_of_points();
    let mut builder = Builder::default();
    let mut batch = Vec::new();
    // The size of compressed data says little about the count, so its points are allocated as they come.
    if compressed {
        limits::check("points", count, limits::POINTS)?
    } else {
        builder.expect_points(count, stride, available)?
    }
    let mut withheld = 0;
    while reader.read_points_into(BATCH, &mut batch).map_err(damaged)? > 0 {
        for point in batch.drain(..) {
            if point.is_withheld { withheld += 1 } else { builder.add_point([point.x, point.y, point.z])? }
        }
    }
    if withheld > 0 && builder.points.is_empty() {
        return Err(Fault::malformed(format!("all {withheld} points are flagged as withheld, which means deleted")));
    }
    builder.warnings.extend((withheld > 0).then_some(Warning::Withheld(withheld)));
    apply(&System::of(reader.header()), &mut builder)?;
    Ok(builder)
}

fn apply(system: &System, builder: &mut Builder) -> Result<(), Fault> {
    // Some files name only the geographic system that their projection is based on.
    if system.is_geographic && builder.points.iter().all(|point| point.xy().coords.amax() <= 360.0) {
        return Err(Fault::malformed(
            "x and y are degrees of longitude and latitude, not lengths; project the points first, such as to UTM",
        ));
    }
    builder.metres_per_unit = system.horizontal;
    let ratio = system.vertical.zip(system.horizontal).map(|(vertical, horizontal)| vertical / horizontal);
    if let Some(ratio) = ratio.filter(|ratio| (ratio - 1.0).abs() > SAME_UNIT) {
        builder.points.iter_mut().for_each(|point| point.z *= ratio);
        builder.warnings.push(Warning::HeightsConverted);
    }
    Ok(())
}

/// Checks the sizes that the decoder would allocate on trust.
fn check_sizes(input: &mut Input, compressed: bool) -> Result<(), Fault> {
    let size = input.size;
    let start = input.integer_at(POINTS_START, 4)?;
    limits::check_fits("header bytes", start, 1, size)?;
    limits::check_fits("variable-length records", input.integer_at(RECORD_COUNT, 4)?, RECORD_HEADER, size)?;
    if input.integer_at(MINOR_VERSION, 1)? >= 4 && input.integer_at(EXTENDED_COUNT, 4)? > 0 {
        let mut record = input.integer_at(EXTENDED_START, 8)?;
        let count = input.integer_at(EXTENDED_COUNT, 4)?;
        limits::check_fits("extended records", count, EXTENDED_HEADER, size.saturating_sub(record))?;
        for _ in 0..count {
            let length = input.integer_at(record + EXTENDED_LENGTH, 8)?;
            limits::check_fits(
                "bytes in an extended record",
                length,
                1,
                size.saturating_sub(record + EXTENDED_HEADER),
            )?;
            record += EXTENDED_HEADER + length;
        }
    }
    if compressed {
        let table = match input.integer_at(start, 8)? {
            u64::MAX => input.integer_at(size.saturating_sub(8), 8)?,
            table => table,
        };
        limits::check_fits("compressed chunks", input.integer_at(table.saturating_add(4), 4)?, 1, size)?;
    }
    Ok(())
}
