//! The box of an object, and how far junk lies from it.

use bspline_core::{Bounds, Point3};
use rayon::prelude::*;

/// Fewer points are not worth another thread.
pub(super) const POINTS_PER_TASK: usize = 1 << 14;

/// The box of the points whose indices pass the test.
pub(super) fn bounds_of_those(points: &[Point3<f64>], is_kept: impl Fn(usize) -> bool + Sync) -> Bounds {
    let of_chunk = |(k, chunk): (usize, &[Point3<f64>])| {
        let kept = (k * POINTS_PER_TASK..).zip(chunk).filter(|&(index, _)| is_kept(index));
        Bounds::of(kept.map(|(_, point)| point))
    };
    points.par_chunks(POINTS_PER_TASK).enumerate().map(of_chunk).reduce(Bounds::empty, Bounds::joined)
}

/// How far a point lies outside a box, in diagonals.
pub(super) fn overshoot(bounds: &Bounds, point: &Point3<f64>) -> f64 {
    (bounds.gap(point) / bounds.diagonal()).norm()
}
