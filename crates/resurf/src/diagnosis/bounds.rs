use bspline_core::{Point3, Vector3};
use rayon::prelude::*;

/// A box along the axes. That of no points is inside out.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bounds {
    low: Point3<f64>,
    high: Point3<f64>,
}

impl Bounds {
    fn empty() -> Self {
        Self { low: [f64::INFINITY; 3].into(), high: [f64::NEG_INFINITY; 3].into() }
    }

    pub fn of(points: &[Point3<f64>]) -> Self {
        Self::of_those(points, |_| true)
    }

    /// The box of the points whose indices pass the test.
    pub fn of_those(points: &[Point3<f64>], is_kept: impl Fn(usize) -> bool + Sync) -> Self {
        let kept = points.par_iter().enumerate().with_min_len(1 << 14).filter(|&(index, _)| is_kept(index));
        kept.map(|(_, &point)| Self { low: point, high: point }).reduce(Self::empty, Self::joined)
    }

    pub fn joined(self, other: Self) -> Self {
        Self { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    /// The lowest and the highest.
    pub fn corners(&self) -> [Point3<f64>; 2] {
        [self.low, self.high]
    }

    pub fn diagonal(&self) -> f64 {
        let extent = self.high - self.low;
        extent.x.hypot(extent.y).hypot(extent.z)
    }

    /// How far a point lies outside, in diagonals.
    pub fn overshoot(&self, point: &Point3<f64>) -> f64 {
        ((self.low - point).sup(&(point - self.high)).sup(&Vector3::zeros()) / self.diagonal()).norm()
    }
}
