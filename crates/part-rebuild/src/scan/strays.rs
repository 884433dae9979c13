//! What the primitives miss once their relations have moved them.

use scan_mesh::{FaceId, Mesh};

use super::paint;
use crate::labels::{Labels, Shape, vertices_of};
use crate::precision::Precision;

/// A point is missed if it is this share of the tolerance from its faces, and more steps between points than a blunt
/// edge explains.
const SHARE_OF_TOLERANCE: f64 = 0.8;
const BEYOND_BLUR: f64 = 0.42;
/// This share of the points may be missed.
const MOST_MISSED: f64 = 0.004;

/// Gives the missed places to a free-form face, if there are too many.
pub(crate) fn free_missed_places(mesh: &Mesh, labels: &mut Labels, precision: &Precision) {
    let reach =
        (SHARE_OF_TOLERANCE * precision.tolerance).max(BEYOND_BLUR * precision.spacing).max(2.0 * precision.snug);
    let is_analytic = |triangle: &FaceId| labels.shapes[labels.of_triangle[triangle.index()]].primitive.is_some();
    let mut missed = labels.off_primitives(mesh, reach);
    missed.retain(|&vertex| mesh.outgoing(vertex).all(|side| is_analytic(&side.face())));
    if missed.len() as f64 > MOST_MISSED * mesh.points().len() as f64 {
        let stars = |vertices: Vec<_>| vertices.into_iter().flat_map(|it| mesh.outgoing(it)).map(|side| side.face());
        let inner: Vec<_> = stars(missed).collect();
        let taken: Vec<_> = stars(vertices_of(mesh, &inner)).filter(is_analytic).collect();
        labels.add(&taken, Shape::default());
        paint::tidy(mesh, labels, precision, true);
    }
}
