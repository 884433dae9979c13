use bspline_core::Frame;
use nalgebra::Point3;

use crate::Error;

/// Checks the points, and centres and scales them.
pub(crate) fn into_frame(points: &[Point3<f64>]) -> Result<(Frame, Vec<Point3<f64>>), Error> {
    pointcloud::check_surface(points)?;
    let frame = Frame::of(points)?;
    Ok((frame, points.iter().map(|point| frame.to_local(point)).collect()))
}
