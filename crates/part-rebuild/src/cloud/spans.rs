//! Takes the triangles off what the scanner did not see.

use pointcloud::KdTree;
use scan_mesh::{FaceId, Mesh};

/// A triangle spans a gap if it is this many times as long as the step between the points at its corners.
const LONG: f64 = 4.5;
/// Together, such triangles span a hole if they have this many times the area that a point there stands for.
const SMALLEST_HOLE: f64 = 60.0;
/// A piece of fewer triangles is made of stray points.
const FEWEST_TRIANGLES: usize = 100;

/// `None` if nothing is left.
pub(super) fn without(mesh: Mesh) -> Option<Mesh> {
    let steps = super::steps_at(mesh.points(), &KdTree::new(mesh.points()));
    let step_at =
        |triangle: FaceId| mesh.corners(triangle).map(|it| steps[it.index()]).into_iter().fold(f64::MAX, f64::min);
    let is_long =
        |triangle: FaceId| triangle.half_edges().iter().any(|&side| mesh.length(side) > LONG * step_at(triangle));
    let is_long: Vec<_> = mesh.faces().map(is_long).collect();
    let sets = mesh.regions(|side| {
        mesh.twin(side).is_none_or(|twin| is_long[twin.face().index()] != is_long[side.face().index()])
    });
    let set_of = |triangle: FaceId| sets.of_face[triangle.index()] as usize;
    let mut missing_points = vec![0.0; sets.count];
    for triangle in mesh.faces().filter(|triangle| is_long[triangle.index()]) {
        missing_points[set_of(triangle)] += mesh.area(triangle) / step_at(triangle).powi(2);
    }
    let seen =
        only(&mesh, mesh.faces().filter(|&triangle| missing_points[set_of(triangle)] < SMALLEST_HOLE).collect())?;
    let bodies = seen.components().into_iter().filter(|piece| piece.faces.len() >= FEWEST_TRIANGLES);
    only(&seen, bodies.flat_map(|piece| piece.faces).collect())
}

fn only(mesh: &Mesh, triangles: Vec<FaceId>) -> Option<Mesh> {
    if triangles.len() == mesh.triangles().len() {
        Some(mesh.clone())
    } else {
        Some(mesh.submesh(&triangles).ok()?.mesh)
    }
}
