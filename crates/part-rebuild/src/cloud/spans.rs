//! Takes the triangles off what the scanner did not see.

use bspline_core::support::quantile;
use pointcloud::KdTree;
use scan_mesh::{FaceId, Mesh};

use crate::labels::centre_of;

/// A triangle spans a gap if it is this many times as long as the step between the points at its corners.
const LONG: f64 = 4.5;
/// Together, such triangles span a hole if one lies this many steps from every point. Random points leave about two.
const WIDEST_GAP: f64 = 3.5;
/// A piece of fewer triangles is made of stray points.
const FEWEST_TRIANGLES: usize = 100;

/// `None` if nothing is left.
pub(super) fn without(mesh: Mesh) -> Option<Mesh> {
    let tree = KdTree::new(mesh.points());
    let steps = super::steps_at(mesh.points(), &tree);
    let usual = quantile(&mut steps.clone(), 0.5);
    let step_at = |triangle: FaceId| {
        mesh.corners(triangle).map(|it| steps[it.index()]).into_iter().fold(f64::MAX, f64::min).max(usual)
    };
    let is_long =
        |triangle: FaceId| triangle.half_edges().iter().any(|&side| mesh.length(side) > LONG * step_at(triangle));
    let is_long: Vec<_> = mesh.faces().map(is_long).collect();
    let sets = mesh.regions(|side| {
        mesh.twin(side).is_none_or(|twin| is_long[twin.face().index()] != is_long[side.face().index()])
    });
    let set_of = |triangle: FaceId| sets.of_face[triangle.index()] as usize;
    let mut is_hole = vec![false; sets.count];
    for triangle in mesh.faces().filter(|triangle| is_long[triangle.index()]) {
        let gap = tree.nearest(&centre_of(&mesh, triangle)).map_or(0.0, |near| near.distance_squared.sqrt());
        is_hole[set_of(triangle)] |= gap > WIDEST_GAP * step_at(triangle);
    }
    let seen = only(&mesh, mesh.faces().filter(|&triangle| !is_hole[set_of(triangle)]).collect())?;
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
