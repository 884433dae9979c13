//! Single vertices of a mesh that stand far off it. They are measured like any other, but are no part of its size.

use bspline_core::Bounds;

use super::bounds::{bounds_of_those, overshoot};
use crate::Input;

/// The triangles at a spike's tip span less than this many radians in all.
const WIDEST_TIP: f32 = 0.15;
/// A spike counts only if it lies this many diagonals outside the rest.
const FAR: f64 = 0.2;

/// The box of a mesh without its far spikes, given that of all its object.
pub(super) fn box_without(scan: &Input, whole: Bounds) -> Bounds {
    let mut angles = vec![0.0; scan.points.len()];
    for corners in scan.triangles {
        let [a, b, c] = corners.map(|corner| scan.points[corner as usize]);
        let [bc, ca, ab] = [c - b, a - c, b - a].map(|side| (side / whole.diagonal()).norm_squared() as f32);
        // A narrow angle is about the side opposite, over the shorter one beside it.
        for (corner, ratio) in corners.iter().zip([bc / ca.min(ab), ca / ab.min(bc), ab / bc.min(ca)]) {
            angles[*corner as usize] += ratio.min(1.0).sqrt();
        }
    }
    let is_blunt = |vertex: usize| angles[vertex] >= WIDEST_TIP && overshoot(&whole, &scan.points[vertex]) == 0.0;
    let blunt = bounds_of_those(scan.points, is_blunt);
    let has_far_spike = blunt.diagonal() > 0.0 && whole.corners().iter().any(|corner| overshoot(&blunt, corner) > FAR);
    if has_far_spike && blunt.diagonal() < whole.diagonal() { blunt } else { whole }
}
