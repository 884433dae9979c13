//! Tangent planes that stay sharp at edges.

use nalgebra::{Matrix3, Point3, Vector3};

/// The pull towards the points, against one for each plane. It decides only where the planes are nearly parallel.
const POINT_PULL: f64 = 0.003;

/// The sine of the least angle between two planes that is unfolded.
const LEAST_FOLD: f64 = 0.5;
/// The same between planes that were given, and so are not blurred by the edge.
const LEAST_GIVEN_FOLD: f64 = 0.3;
/// How much a point's projection counts in telling its side of an edge, beside 1 for its height.
const ON_EDGE: f64 = 0.1;
/// Planes that are nearly parallel meet far off, so their point stays within this many times the spread of the points.
const FURTHEST_MEETING: f64 = 3.0;

#[derive(Clone, Copy)]
pub(crate) struct Tangent {
    pub point: Point3<f64>,
    /// Of either sign.
    pub normal: Vector3<f64>,
    pub is_given: bool,
}

impl Tangent {
    pub fn height_of(&self, point: &Point3<f64>) -> f64 {
        (point - self.point).dot(&self.normal)
    }

    /// The way to another point, laid into this plane. One beyond an edge is turned about that edge, so that both
    /// ends see the same surface; projected, it would fall on the edge or behind it.
    #[inline]
    pub fn unfolded(&self, other: &Self) -> Vector3<f64> {
        let offset = other.point - self.point;
        let edge = self.normal.cross(&other.normal);
        let sine_squared = edge.norm_squared();
        let least = if self.is_given && other.is_given { LEAST_GIVEN_FOLD } else { LEAST_FOLD };
        if sine_squared < least * least {
            return offset;
        }
        let outwards = edge.cross(&self.normal);
        let (before, beyond) = (offset.dot(&other.normal), offset.dot(&self.normal));
        // A point on the edge itself has no side of it, and the projection decides.
        let side = before + ON_EDGE * offset.dot(&outwards) / sine_squared.sqrt();
        (edge * offset.dot(&edge) + outwards * (before.abs() + beyond.abs()).copysign(side)) / sine_squared
    }
}

/// Where the planes of two or three faces meet, near the mean of a point on each.
pub(crate) fn meeting_point<'a>(
    planes: impl Iterator<Item = &'a Tangent>,
    points: impl ExactSizeIterator<Item = Point3<f64>> + Clone,
) -> Point3<f64> {
    let first = points.clone().next().unwrap_or_default();
    let mean = first + points.clone().map(|point| point - first).sum::<Vector3<f64>>() / points.len() as f64;
    let mut matrix = Matrix3::from_diagonal_element(POINT_PULL);
    let mut pull = Vector3::zeros();
    for plane in planes {
        matrix += plane.normal * plane.normal.transpose();
        pull -= plane.normal * plane.height_of(&mean);
    }
    let reach = FURTHEST_MEETING * points.map(|point| (point - mean).norm()).fold(0.0, f64::max);
    mean + matrix.cholesky().map_or(Vector3::zeros(), |factor| factor.solve(&pull).cap_magnitude(reach))
}
