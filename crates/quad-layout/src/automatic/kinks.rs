//! Two smooth faces cannot meet along a crease that has a corner, so such a corner gets a third crease.

use bspline_core::Vector3;
use scan_mesh::HalfEdgeId;

use crate::base::{Base, Mark};

/// A crease has a corner if it turns by more than this within this share of its sides.
pub(super) const KINK: f64 = 50.0_f64.to_radians();
const NEAR: f64 = 0.15;

pub(super) fn crease_kinks(base: &mut Base) {
    for vertex in base.vertices().collect::<Vec<_>>() {
        let (creases, others): (Vec<_>, Vec<_>) = base.sides_from(vertex).partition(|&side| base.is_sharp(side));
        let &[first, second] = &creases[..] else { continue };
        let [first, second] = [first, second].map(|side| heading(base, side));
        if base.sharp_edges(vertex) > 2 || first.angle(&-second) < KINK {
            continue;
        }
        // The third edge of a corner points furthest away from the other two.
        let nearness = |side: &HalfEdgeId| heading(base, *side).dot(&(first + second));
        if let Some(third) = others.into_iter().min_by(|a, b| nearness(a).total_cmp(&nearness(b))) {
            base.set_mark(third, Mark::Crease);
        }
    }
}

/// The unit direction in which an edge sets out over the input.
fn heading(base: &Base, side: HalfEdgeId) -> Vector3<f64> {
    let weight = |other: HalfEdgeId| (1.0 - NEAR) * f64::from(other == side) + NEAR * f64::from(other == side.next());
    let near = base.lift((side.face().0, side.face().half_edges().map(weight)));
    (near - base.point(base.tail(side))).try_normalize(0.0).unwrap_or_default()
}
