//! Takes the last ripples out of a noisy cloud's mesh.

use bspline_core::Vector3;
use rayon::prelude::*;
use scan_mesh::{Mesh, VertexId};

use crate::Error;

/// Each round is a step towards the neighbours' mean and a slightly longer one back (Taubin, 1995).
const STEPS: [f64; 2] = [0.5, -0.53];
const ROUNDS: usize = 6;
/// Fewer vertices are not worth another thread.
const VERTICES_PER_TASK: usize = 1024;

/// The mesh smoothed without shrinking. A border vertex heeds only its neighbours on the border.
pub(super) fn faired(mesh: &Mesh) -> Result<Mesh, Error> {
    let mut points = mesh.points().to_vec();
    for step in STEPS.repeat(ROUNDS) {
        let moved = |index: usize| {
            let vertex = VertexId(index as u32);
            let is_heeded = |&other: &VertexId| {
                let runs_along = |from, to| mesh.border_from(from).is_some_and(|side| mesh.head(side) == to);
                !mesh.is_on_border(vertex) || runs_along(vertex, other) || runs_along(other, vertex)
            };
            let offsets = mesh.neighbours(vertex).filter(is_heeded).map(|other| points[other.index()] - points[index]);
            points[index] + offsets.clone().sum::<Vector3<f64>>() * step / offsets.count().max(1) as f64
        };
        points = (0..points.len()).into_par_iter().with_min_len(VERTICES_PER_TASK).map(moved).collect();
    }
    Ok(Mesh::new(points, mesh.triangles().to_vec())?)
}
