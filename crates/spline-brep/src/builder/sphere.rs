//! Where to put a sphere's poles.

use analytic::{Primitive, across};
use nalgebra::Vector3;

use super::draft::Passage;
use super::track::{Track, first_steps};
use crate::{Edge, EdgeCurve};

/// Poles further than this sine of an angle from every edge leave the trims well behaved.
const CLEAR: f64 = 0.1;
/// This many axes are tried across the middle of the edges.
const DIRECTIONS: u32 = 12;
/// The axes of only this many circles are tried.
const MOST_CIRCLES: usize = 16;

/// The sphere about the axis that suits its face: that of its circles if it is a cap or zone, or else one that puts
/// the poles outside the face and far from its edges.
pub(super) fn turned(sphere: &Primitive, edges: &[Edge], loops: &[Vec<Passage>], tolerance: f64) -> Primitive {
    let own = || loops.iter().flatten().map(|passage| &edges[passage.edge]);
    let along =
        |edge: &Edge| first_steps(edge).into_iter().map(|t| sphere.normal(&edge.curve.point_at(t))).collect::<Vec<_>>();
    let directions: Vec<_> = own().flat_map(along).collect();
    let clearance = |axis: &Vector3<f64>| directions.iter().map(|way| way.cross(axis).norm()).fold(1.0, f64::min);
    let axis_of = |edge: &Edge| if let EdgeCurve::Circle { axis, .. } = edge.curve { Some(axis) } else { None };
    let Some(first) = own().next() else { return *sphere };
    let shares = |axis: &Vector3<f64>| {
        own().all(|edge| axis_of(edge).is_some_and(|other| other.cross(axis).norm() * sphere.radius() <= tolerance))
    };
    if let Some(axis) = axis_of(first).filter(shares) {
        return sphere.placed(sphere.origin(), axis);
    }

    let middle = directions.iter().sum::<Vector3<f64>>().try_normalize(0.0).unwrap_or(sphere.axis());
    let [x, y] = across(&middle);
    let angles = (0..DIRECTIONS).map(|k| std::f64::consts::PI * f64::from(k) / f64::from(DIRECTIONS));
    let across_middle = angles.map(|angle| x * angle.cos() + y * angle.sin());
    let axes = across_middle.chain([middle]).chain(own().filter_map(axis_of).take(MOST_CIRCLES));
    let rated = axes.map(|axis| {
        let turned = sphere.placed(sphere.origin(), axis);
        let needs_no_seam = || loops.iter().any(|passages| Track::of(&turned, edges, passages, tolerance).is_outer());
        let clearance = clearance(&axis);
        (clearance + f64::from(clearance > CLEAR && needs_no_seam()), turned)
    });
    rated.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(*sphere, |best| best.1)
}
