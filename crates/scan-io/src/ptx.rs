//! Leica's PTX: one grid of points after another, each in its scanner's coordinates below a header with its pose.

use nalgebra::{Matrix4, Point3};

use crate::builder::Builder;
use crate::error::Fault;
use crate::limits;
use crate::stream::Stream;
use crate::words::Words;

/// The numbers on each line of a header: columns, rows, the scanner's position and axes, and the matrix.
pub(crate) const HEADER: [usize; 10] = [1, 1, 3, 3, 3, 3, 4, 4, 4, 4];
/// The position and the axes say again what the matrix does.
const REPEATED_LINES: usize = 4;
/// The length of `0 0 0`.
const SHORTEST_POINT: u64 = 5;

pub(crate) fn read(mut stream: Stream) -> Result<Builder, Fault> {
    let mut builder = Builder::default();
    while let Some((number, line)) = stream.content_line()? {
        let columns = lone_count(line).map_err(|fault| fault.at(number))?;
        let count = columns.saturating_mul(stream.parse_line("the number of rows", lone_count)?);
        let pose = pose(&mut stream)?;
        limits::check_fits("points", count, SHORTEST_POINT, stream.remaining()).map_err(|fault| fault.at(number))?;
        for _ in 0..count {
            let point = Point3::from(stream.parse_line("a point", |line| Words(line).triple())?);
            // Where the beam did not return, the point is at the scanner.
            if point != Point3::origin() {
                builder.add_point((pose * point.to_homogeneous()).xyz().into())?;
            }
        }
    }
    Ok(builder)
}

fn lone_count(line: &[u8]) -> Result<u64, Fault> {
    let mut words = Words(line);
    if words.clone().nth(1).is_some() {
        return Err(Fault::malformed("expected the size of the next scan; the last has more points than it declares"));
    }
    words.size()
}

/// The file's matrix multiplies row vectors, so each of its lines is a column here.
fn pose(stream: &mut Stream) -> Result<Matrix4<f64>, Fault> {
    for _ in 0..REPEATED_LINES {
        stream.parse_line("the scanner's position and axes", |line| Words(line).triple())?;
    }
    let mut pose = Matrix4::identity();
    for column in 0..4 {
        let values = stream.parse_line("the scan's matrix", |line| Words(line).triple())?;
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Fault::malformed("the scan's matrix is not finite").at(stream.line));
        }
        pose.fixed_view_mut::<3, 1>(0, column).copy_from_slice(&values);
    }
    Ok(pose)
}
