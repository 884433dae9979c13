//! LAS and LAZ, through the `las` crate.

use std::io::BufReader;

use crate::builder::Builder;
use crate::error::Fault;
use crate::input::Input;
use crate::limits;

const BATCH: u64 = 1 << 14;

pub(crate) fn read(mut input: Input) -> Result<Builder, Fault> {
    let compressed = input.integer_at(104, 1)? >= 0x80;
    check_sizes(&mut input, compressed)?;
    let (start, stride) = (input.integer_at(96, 4)?, input.integer_at(105, 2)?);
    let available = input.size.saturating_sub(start);
    let damaged = |error: las::Error| Fault::malformed(format!("the LAS data is damaged or cut short: {error}"));
    let mut reader = las::Reader::new(BufReader::new(input)).map_err(damaged)?;
    let count = reader.header().number_of_points();
    let (mut builder, mut batch) = (Builder::default(), Vec::new());
    // The size of compressed data says little about the count, so its points are allocated as they come.
    if compressed {
        limits::check("points", count, limits::POINTS)?
    } else {
        builder.expect_points(count, stride, available)?
    }
    while reader.read_points_into(BATCH, &mut batch).map_err(damaged)? > 0 {
        batch.drain(..).try_for_each(|point| builder.add_point([point.x, point.y, point.z]))?;
    }
    Ok(builder)
}

/// Checks the sizes that the decoder would allocate on trust. Offsets are those of the LAS 1.4 header.
fn check_sizes(input: &mut Input, compressed: bool) -> Result<(), Fault> {
    let (size, start) = (input.size, input.integer_at(96, 4)?);
    limits::check_fits("header bytes", start, 1, size)?;
    limits::check_fits("variable-length records", input.integer_at(100, 4)?, 54, size)?;
    if input.integer_at(25, 1)? >= 4 && input.integer_at(243, 4)? > 0 {
        let (mut record, count) = (input.integer_at(235, 8)?, input.integer_at(243, 4)?);
        limits::check_fits("extended records", count, 60, size.saturating_sub(record))?;
        for _ in 0..count {
            let length = input.integer_at(record + 20, 8)?;
            limits::check_fits("bytes in an extended record", length, 1, size.saturating_sub(record + 60))?;
            record += 60 + length;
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
