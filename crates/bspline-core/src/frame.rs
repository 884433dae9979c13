use nalgebra::Point3;
use rayon::prelude::*;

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
        let of_chunk = |chunk: &[Point3<f64>]| check_finite(chunk).is_ok().then(|| bounds(chunk));
        let join = |a: (Point3<f64>, Point3<f64>), b: (Point3<f64>, Point3<f64>)| Some((a.0.inf(&b.0), a.1.sup(&b.1)));
        let Some((low, high)) = points.par_chunks(4096).map(of_chunk).try_reduce_with(join).flatten() else {
            return Err(check_finite(points).err().unwrap_or(Error::NoExtent));
        };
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
    let (mut low, mut high) = (points[0], points[0]);
    for point in points {
        for axis in 0..3 {
            // Plain comparisons compile to single instructions, which `f64::min` does not.
            low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
            high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
        }
    }
    (low, high)
}
