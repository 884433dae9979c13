//! Gives a patch the density of the mesh around it.

use std::f64::consts::{PI, SQRT_2};

use super::Rim;
use crate::{HalfEdgeId, Mesh};

const MOST_ROUNDS: usize = 30;
/// Inner edges are at least the perimeter over this, which bounds the size of a patch.
const FINEST: f64 = 300.0;

pub(super) fn refine(patch: &mut Mesh, rim: &Rim) {
    let mesh = rim.mesh;
    let mean_edge = |&vertex| {
        let lengths = mesh.neighbours(vertex).map(|other| (mesh.point(other) - mesh.point(vertex)).norm());
        lengths.clone().sum::<f64>() / lengths.count() as f64
    };
    let mut sizes: Vec<f64> = rim.vertices.iter().map(mean_edge).collect();
    let perimeter: f64 =
        rim.vertices.iter().filter_map(|&vertex| mesh.border_from(vertex)).map(|side| mesh.length(side)).sum();
    sizes.resize(patch.points.len(), perimeter / rim.vertices.len() as f64);
    relax(patch, rim);
    for _ in 0..MOST_ROUNDS {
        let before = sizes.len();
        for face in patch.faces() {
            let (corners, centre) = (patch.corners(face), patch.point_at(face, [1.0 / 3.0; 3]));
            let size = (corners.iter().map(|corner| sizes[corner.index()]).sum::<f64>() / 3.0).max(perimeter / FINEST);
            let is_far = |corner: crate::VertexId| {
                SQRT_2 * (patch.point(corner) - centre).norm() > size.max(sizes[corner.index()])
            };
            if corners.into_iter().all(is_far) && patch.area(face) > 0.1 * size * size {
                patch.split(face, centre);
                sizes.push(size);
            }
        }
        if sizes.len() == before {
            break;
        }
        relax(patch, rim);
    }
}

/// Flips edges towards a Delaunay triangulation. On a curved patch that need not end by itself.
fn relax(patch: &mut Mesh, rim: &Rim) {
    let mut pending: Vec<HalfEdgeId> = patch.edges().collect();
    for _ in 0..200 * pending.len() {
        let Some(side) = pending.pop() else { break };
        let Some(twin) = patch.twin(side) else { continue };
        let facing = patch.corner_angle(side.previous()) + patch.corner_angle(twin.previous());
        if facing > PI + 1e-6 && !rim.joins(patch.apex(side).index(), patch.apex(twin).index()) && patch.flip(side) {
            pending.extend([side, twin].iter().flat_map(|half| half.face().half_edges().into_iter().take(2)));
        }
    }
}
