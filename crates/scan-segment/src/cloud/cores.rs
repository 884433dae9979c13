//! Joins the points of large cells into regions.

use scan_mesh::{Mesh, VertexId};

/// The region of each vertex that surely belongs to one.
///
/// Regions are first found one ring back from the edge points, so that a pinhole in an edge does not join two faces.
/// Narrow faces have nothing left there, and are found in a second pass. A piece that is all edge is one region.
pub(super) fn label(mesh: &Mesh, is_edge: &[bool], least_points: usize) -> Vec<Option<u32>> {
    let is_smooth = |vertex: VertexId| !is_edge[vertex.index()];
    let is_inner: Vec<_> = mesh.vertices().map(|v| is_smooth(v) && mesh.neighbours(v).all(is_smooth)).collect();
    let (mut labels, mut count) = (vec![None; is_edge.len()], 0);
    let passes: [&dyn Fn(VertexId) -> bool; 3] = [&|vertex| is_inner[vertex.index()], &is_smooth, &|_| true];
    for belongs in passes {
        let mut is_seen = vec![false; is_edge.len()];
        for seed in mesh.vertices().filter(|&vertex| belongs(vertex)) {
            if std::mem::replace(&mut is_seen[seed.index()], true) {
                continue;
            }
            let (mut members, mut next) = (vec![seed], 0);
            while let Some(&vertex) = members.get(next) {
                let joining = mesh.neighbours(vertex).filter(|&other| belongs(other));
                members.extend(joining.filter(|other| !std::mem::replace(&mut is_seen[other.index()], true)));
                next += 1;
            }
            let is_enough = members.len() >= least_points.min(is_edge.len() / 2);
            if is_enough && members.iter().all(|vertex| labels[vertex.index()].is_none()) {
                members.iter().for_each(|vertex| labels[vertex.index()] = Some(count));
                count += 1;
            }
        }
    }
    labels
}
