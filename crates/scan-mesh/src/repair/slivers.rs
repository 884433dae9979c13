//! Triangles whose corners lie in a line.

use crate::geometry::doubled_area;
use crate::{Editor, FaceId, HalfEdgeId};

/// A sliver's height is at most this share of its longest side.
const FLATNESS: f64 = 1e-6;
const MOST_PASSES: usize = 32;

/// The longest side of a triangle, if it is a sliver.
fn long_side(mesh: &Editor, face: FaceId) -> Option<HalfEdgeId> {
    let lengths = face.half_edges().map(|side| (mesh.vector(side).norm_squared(), side));
    let (squared, side) = lengths.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    (doubled_area(mesh.corner_points(face)).norm() <= FLATNESS * squared).then_some(side)
}

/// Flips the long sides of slivers, which splits the neighbour at the middle corner and leaves the shape as it was.
/// Returns the number of slivers at first, and the long sides of those that remain.
pub(super) fn flip_slivers(mesh: &mut Editor) -> (usize, Vec<HalfEdgeId>) {
    let mut slivers: Vec<FaceId> = mesh.faces().filter(|&face| long_side(mesh, face).is_some()).collect();
    let found = slivers.len();
    for _ in 0..MOST_PASSES {
        let mut flipped = Vec::new();
        for &face in &slivers {
            let Some((side, twin)) = long_side(mesh, face).and_then(|side| Some((side, mesh.twin(side)?))) else {
                continue;
            };
            // A neighbour that is a longer sliver goes first.
            if long_side(mesh, twin.face()).is_none_or(|other| other == twin) && mesh.flip(side) {
                flipped.push(twin.face());
            }
        }
        if flipped.is_empty() {
            break;
        }
        slivers.extend(flipped);
        slivers.retain(|&face| long_side(mesh, face).is_some());
        slivers.sort_unstable();
        slivers.dedup();
    }
    (found, slivers.into_iter().filter_map(|face| long_side(mesh, face)).collect())
}
