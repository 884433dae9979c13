use nalgebra::Point3;

use crate::Error;
use crate::error::{check_at_least, check_finite};

/// The move and scale that put a set of points about the origin, with a bounding-box diagonal of one.
///
/// Working in this frame gives the same result in metres, microns and survey coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Frame {
    centre: Point3<f64>,
    diagonal: f64,
}

impl Frame {
    /// Fails if there are no points, one is not finite, or all are the same.
    pub fn of(points: &[Point3<f64>]) -> Result<Self, Error> {
        check_at_least(1, points.len())?;
        check_finite(points)?;
        let (low, high) = bounds(points);
        let extent = high - low;
        let diagonal = extent.x.hypot(extent.y).hypot(extent.z);
        if !diagonal.is_normal() {
            return Err(Error::NoExtent);
        }
        Ok(Self { centre: low + extent / 2.0, diagonal })
    }

    /// The length, in the original units, of one local unit.
    #[inline]
    pub fn diagonal(&self) -> f64 {
        self.diagonal
    }

    /// From the original coordinates to the frame's.
    #[inline]
    pub fn to_local(&self, point: &Point3<f64>) -> Point3<f64> {
        ((point - self.centre) * self.diagonal.recip()).into()
    }

    /// From the frame's coordinates back to the original ones.
    #[inline]
    pub fn to_world(&self, point: &Point3<f64>) -> Point3<f64> {
        self.centre + point.coords * self.diagonal
    }
}

/// The corners of the bounding box of at least one point.
pub(crate) fn bounds(points: &[Point3<f64>]) -> (Point3<f64>, Point3<f64>) {
    points.iter().fold((points[0], points[0]), |(low, high), p| (low.inf(p), high.sup(p)))
}
