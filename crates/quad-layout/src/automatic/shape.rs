//! What makes a layout good: square quads, and corners with as many quads as their angle holds.

use std::f64::consts::{FRAC_PI_2, TAU};

use bspline_core::Point3;
use scan_mesh::HalfEdgeId;

use crate::base::{Base, Mark, quality};

/// Weighs a corner's distance from the regular valence against that from the valence that its angle holds.
const IRREGULAR_WEIGHT: f64 = 1.5;
/// Weigh a quad's other faults against the squared errors of its angles.
const ASPECT_WEIGHT: f64 = 0.3;
const TAPER_WEIGHT: f64 = 0.5;
const WARP_WEIGHT: f64 = 0.5;
/// No quad should have to span a wider angle on a border or crease.
const WIDEST_ANGLE: f64 = 140.0_f64.to_radians();
/// The cost of a corner at which no smooth surface could be made.
pub(super) const FORBIDDEN: f64 = 1e3;
/// The cost of a single triangle without area, beside about 1 for a plainly skewed quad.
const TRIANGLE_WEIGHT: f64 = 3.0;

/// The quads around a vertex, or those between two of its borders or creases.
#[derive(Debug, Clone, Copy)]
pub(super) struct Corner {
    /// The number of quads.
    pub valence: usize,
    /// How many right angles there is room for.
    ideal: f64,
    regular: usize,
    fewest: usize,
}

impl Corner {
    /// The one at the tail of `side`.
    pub fn at(base: &Base, side: HalfEdgeId) -> Self {
        let valence = base.sector(side).filter(|&side| base.mark(side) != Mark::Diagonal).count();
        let angle: f64 = base.sector(side).map(|side| base.angle(side)).sum();
        let vertex = base.tail(side);
        let ideal = angle / FRAC_PI_2;
        let is_on_border = base.outgoing(vertex).any(|side| base.twin(side).is_none());
        let (fewest, regular) = match base.sharp_edges(vertex) {
            0 | 1 => (3, 4),
            2 if !is_on_border => (2, 2),
            _ => ((angle.min(TAU) / WIDEST_ANGLE) as usize + 1, ideal.round() as usize),
        };
        Self { valence, ideal, regular, fewest }
    }

    /// This corner after a quad between it and an inner one has closed.
    pub fn merged(&self, other: &Self) -> Self {
        Self { valence: self.valence + other.valence - 2, ideal: self.ideal + other.ideal - 4.0, ..*self }
    }

    /// The cost of having `more` quads than now.
    pub fn cost(&self, more: isize) -> f64 {
        let valence = self.valence.saturating_add_signed(more);
        (valence as f64 - self.ideal).powi(2)
            + IRREGULAR_WEIGHT * valence.abs_diff(self.regular).pow(2) as f64
            + FORBIDDEN * self.fewest.saturating_sub(valence) as f64
    }
}

/// How far a quad is from a flat square: 0 for one, and about 1 if it is plainly skewed, long, tapered or warped.
pub(super) fn quad_cost(corners: [Point3<f64>; 4]) -> f64 {
    let sides: [_; 4] = std::array::from_fn(|k| corners[(k + 1) % 4] - corners[k]);
    let lengths = sides.map(|side| side.norm().max(f64::MIN_POSITIVE));
    let normal = (corners[2] - corners[0]).cross(&(corners[3] - corners[1])).try_normalize(0.0).unwrap_or_default();
    let skew = |k: usize| {
        let before = sides[k];
        let after = sides[(k + 1) % 4];
        (before.cross(&after).dot(&normal).atan2(before.dot(&after)) - FRAC_PI_2).powi(2)
    };
    let ratio = |a: f64, b: f64| (a / b).ln().powi(2);
    let warp = 4.0 * sides[0].dot(&normal).powi(2) / (lengths[0] * lengths[1]).min(lengths[2] * lengths[3]);
    (0..4).map(skew).sum::<f64>()
        + ASPECT_WEIGHT * ratio(lengths[0] + lengths[2], lengths[1] + lengths[3])
        + TAPER_WEIGHT * (ratio(lengths[0], lengths[2]) + ratio(lengths[1], lengths[3]))
        + WARP_WEIGHT * warp
}

/// The cost of the polygon on the left of `side`, with each vertex at its `point`.
pub(super) fn polygon_cost(base: &Base, side: HalfEdgeId, point: impl Fn(u32) -> Point3<f64>) -> f64 {
    let mut corners = base.polygon(side).map(|side| base.tail(side));
    match std::array::from_fn(|_| corners.next()) {
        [Some(a), Some(b), Some(c), Some(d)] => quad_cost([a, b, c, d].map(point)),
        _ => TRIANGLE_WEIGHT * (1.0 - quality(base.corners(side.face()).map(point))),
    }
}
