//! How much a face's curvature is evened out: by the scan's noise, and by what the user allows.

use bspline_core::support::quantile;
use scan_mesh::{Mesh, VertexId};

use crate::energy::Evening;
use crate::fit::USUAL_TOLERANCE;
use crate::work::Work;

/// The length is this many times what the user allows beyond the usual tolerance.
const PER_TOLERANCE: f64 = 1.5;
/// The share of a patch's width if the noise were as large as the tolerance, and at most.
const PER_NOISE: f64 = 0.26;
const MOST_SHARE: f64 = 0.17;
/// The noise is measured at about so many vertices.
const MOST_VERTICES: usize = 4000;

/// The weight of a filter should grow as the noise's square, and is the sixth power of its reach.
pub(super) fn evening(work: &Work) -> Evening {
    let noise = noise(work.target.mesh) / work.target.frame.diagonal();
    Evening {
        length: PER_TOLERANCE * (work.tolerance - USUAL_TOLERANCE).max(0.0),
        share: (PER_NOISE * (noise / work.tolerance).cbrt()).min(MOST_SHARE),
    }
}

/// The median distance of a vertex from where the curvature at its neighbours would put it.
fn noise(mesh: &Mesh) -> f64 {
    let squares = |vertex: VertexId| mesh.outgoing(vertex).map(|side| mesh.vector(side).norm_squared()).sum::<f64>();
    let bend = |vertex: VertexId| {
        let spokes = mesh.outgoing(vertex).map(|side| mesh.vector(side));
        spokes.sum::<bspline_core::Vector3<f64>>().dot(&mesh.vertex_normal(vertex))
            / squares(vertex).max(f64::MIN_POSITIVE)
    };
    let roughness = |vertex: VertexId| {
        let count = mesh.neighbours(vertex).count().max(1) as f64;
        (bend(vertex) - mesh.neighbours(vertex).map(bend).sum::<f64>() / count).abs() * squares(vertex) / count
    };
    let some = mesh.vertices().step_by(mesh.points().len().div_ceil(MOST_VERTICES));
    quantile(&mut some.map(roughness).collect::<Vec<_>>(), 0.5)
}
