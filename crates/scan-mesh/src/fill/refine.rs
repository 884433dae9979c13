//! Gives a patch the density of the mesh around it.

use std::f64::consts::{PI, SQRT_2};

use super::Rim;
use crate::geometry::{centroid, doubled_area};
use crate::{Editor, Error, HalfEdgeId, Mesh, VertexId};

const MOST_ROUNDS: usize = 30;
/// Inner edges are at least the perimeter over this, which bounds the size of a patch.
const FINEST: f64 = 300.0;
/// A triangle below this share of the squared size wanted is a sliver, and splitting it would make more.
const LEAST_AREA: f64 = 0.1;
/// In radians. It keeps the diagonal of four points on a circle from flipping for ever.
const FLIP_MARGIN: f64 = 1e-6;

pub(super) fn refine(span: &Mesh, rim: &Rim) -> Result<Mesh, Error> {
    let mesh = rim.mesh;
    let mut patch = Editor::from(span);
    let mean_edge = |&vertex| {
        let lengths = mesh.neighbours(vertex).map(|other| (mesh.point(other) - mesh.point(vertex)).norm());
        lengths.clone().sum::<f64>() / lengths.count() as f64
    };
    let mut sizes: Vec<f64> = rim.vertices.iter().map(mean_edge).collect();
    let perimeter: f64 =
        rim.vertices.iter().filter_map(|&vertex| mesh.border_from(vertex)).map(|side| mesh.length(side)).sum();
    sizes.resize(span.points.len(), perimeter / rim.vertices.len() as f64);
    relax(&mut patch, rim);
    for _ in 0..MOST_ROUNDS {
        let before = sizes.len();
        for face in patch.faces().collect::<Vec<_>>() {
            let corners = patch.triangles()[face.index()].map(VertexId);
            let centre = centroid(patch.corner_points(face));
            let size = (corners.iter().map(|corner| sizes[corner.index()]).sum::<f64>() / 3.0).max(perimeter / FINEST);
            let is_far =
                |corner: VertexId| SQRT_2 * (patch.point(corner) - centre).norm() > size.max(sizes[corner.index()]);
            if corners.into_iter().all(is_far)
                && doubled_area(patch.corner_points(face)).norm() / 2.0 > LEAST_AREA * size * size
            {
                patch.split_face(face, centre);
                sizes.push(size);
            }
        }
        if sizes.len() == before {
            break;
        }
        relax(&mut patch, rim);
    }
    patch.into_mesh()
}

/// Flips edges towards a Delaunay triangulation. On a curved patch that need not end by itself.
fn relax(patch: &mut Editor, rim: &Rim) {
    let mut pending: Vec<HalfEdgeId> = patch.edges().collect();
    for _ in 0..200 * pending.len() {
        let Some(side) = pending.pop() else { break };
        let Some(twin) = patch.twin(side) else { continue };
        let facing = patch.corner_angle(side.previous()) + patch.corner_angle(twin.previous());
        if facing > PI + FLIP_MARGIN
            && !rim.joins(patch.apex(side).index(), patch.apex(twin).index())
            && patch.flip(side)
        {
            pending.extend([side, twin].iter().flat_map(|half| half.face().half_edges().into_iter().take(2)));
        }
    }
}
