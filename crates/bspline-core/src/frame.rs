use nalgebra::Point3;
use rayon::prelude::*;

use crate::error::{check_at_least, check_finite};
use crate::{Bounds, Error};

/// Points in one parallel task.
const CHUNK: usize = 4096;

/// The move and scale that put a set of points about the origin, with a bounding-box diagonal of one.
///
/// Working in this frame gives the same result in metres, microns and survey coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Frame {
    centre: Point3<f64>,
    diagonal: f64,
}

impl Frame {
    /// The frame of these points.
    ///
    /// # Errors
    ///
    /// If there are no points, one is not finite, or all are the same.
    pub fn of(points: &[Point3<f64>]) -> Result<Self, Error> {
        check_at_least(1, points.len())?;
        let of_chunk = |chunk: &[Point3<f64>]| check_finite(chunk).is_ok().then(|| Bounds::of(chunk));
        let Some(bounds) = points.par_chunks(CHUNK).map(of_chunk).try_reduce_with(|a, b| Some(a.joined(b))).flatten()
        else {
            return Err(check_finite(points).err().unwrap_or(Error::NoExtent));
        };
        let diagonal = bounds.diagonal();
        if !diagonal.is_normal() {
            return Err(Error::NoExtent);
        }
        Ok(Self { centre: bounds.centre(), diagonal })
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
