//! Triangles laid flat from their edge lengths alone.

use bspline_core::{Point2, Vector2};
use scan_mesh::{HalfEdgeId, Mesh};

/// The apex of a half-edge's triangle when its tail is at the origin and its head along +x.
pub(crate) fn apex(mesh: &Mesh, side: HalfEdgeId) -> Point2<f64> {
    let along = mesh.vector(side);
    let to_apex = -mesh.vector(side.previous());
    let along = along.try_normalize(0.0).unwrap_or_default();
    Point2::new(to_apex.dot(&along), to_apex.cross(&along).norm())
}

/// The corners of a half-edge's triangle, from its tail onwards, as placed by [`apex`].
pub(crate) fn corners(mesh: &Mesh, side: HalfEdgeId) -> [Point2<f64>; 3] {
    [Point2::origin(), Point2::new(mesh.length(side), 0.0), apex(mesh, side)]
}

/// The unit vector at an angle from +x.
pub(crate) fn heading(angle: f64) -> Vector2<f64> {
    Vector2::new(angle.cos(), angle.sin())
}

/// The anticlockwise angle from one vector to another, from -π to π.
pub(crate) fn angle_between(from: Vector2<f64>, to: Vector2<f64>) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

/// Barycentric weights in a half-edge's triangle, given from its tail onwards, in the triangle's own order.
pub(crate) fn face_weights(side: HalfEdgeId, mut weights: [f64; 3]) -> [f64; 3] {
    weights.rotate_right(side.index() % 3);
    weights
}
