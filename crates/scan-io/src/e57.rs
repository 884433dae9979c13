//! E57, through the `e57` crate: the valid points of all scans, each moved by its pose.

use std::io::BufReader;

use e57::{CartesianCoordinate, E57Reader};

use crate::builder::Builder;
use crate::error::Fault;
use crate::input::Input;
use crate::limits;

/// Where the header has the length of the file,
const FILE_LENGTH: u64 = 16;
/// and that of its XML.
const XML_LENGTH: u64 = 32;

pub(crate) fn read(mut input: Input) -> Result<Builder, Fault> {
    let size = input.size;
    limits::check_fits("bytes", input.integer_at(FILE_LENGTH, 8)?, 1, size)?;
    limits::check_fits("bytes of XML", input.integer_at(XML_LENGTH, 8)?, 1, size)?;
    let damaged = |error: e57::Error| Fault::malformed(format!("the E57 data is damaged: {error}"));
    let mut reader = E57Reader::new(BufReader::new(input)).map_err(damaged)?;
    let scans = reader.pointclouds();
    // A record takes at least one bit.
    let records = scans.iter().fold(0, |sum, scan| scan.records.saturating_add(sum));
    limits::check_fits("points", records, 1, size.saturating_mul(8))?;
    limits::check("points", records, limits::POINTS)?;
    let mut builder = Builder::default();
    for scan in &scans {
        for point in reader.pointcloud_simple(scan).map_err(damaged)? {
            if let CartesianCoordinate::Valid { x, y, z } = point.map_err(damaged)?.cartesian {
                builder.add_point([x, y, z])?;
            }
        }
    }
    Ok(builder)
}
