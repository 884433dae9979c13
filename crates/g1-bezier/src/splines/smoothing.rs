//! How large a wrinkle may be and still not count as shape.

use bspline_core::support::quantile;
use scan_mesh::{HalfEdgeId, VertexId};

use crate::fit::USUAL_TOLERANCE;
use crate::work::Work;

/// Wrinkles up to this many times what the user allows beyond the usual tolerance are smoothed away.
const PER_TOLERANCE: f64 = 1.5;
/// The curvature of a shape is taken to change noticeably over this share of the diagonal.
const FEATURE: f64 = 0.02;
/// The noise is measured at about so many vertices.
const MOST_VERTICES: usize = 4000;

/// In the target's frame. The fairing weighs the squared change of curvature by its sixth power.
///
/// Noise σ at a spacing h is best filtered with a weight of σ²h² over the expected squared change (Wiener, 1949).
pub(super) fn smoothing(work: &Work) -> f64 {
    let mesh = work.target.mesh;
    let size = work.target.frame.diagonal();
    // How far a vertex lies in front of its neighbours, over their mean squared distance: its mean curvature, halved.
    let bulge = |vertex: VertexId| {
        let normal = mesh.vertex_normal(vertex);
        let sum = |term: &dyn Fn(HalfEdgeId) -> f64| mesh.outgoing(vertex).map(term).sum::<f64>();
        -sum(&|side| mesh.vector(side).dot(&normal)) / sum(&|side| mesh.vector(side).norm_squared()).max(f64::MIN_POSITIVE)
    };
    let roughness = |vertex: VertexId| {
        let count = mesh.neighbours(vertex).count().max(1) as f64;
        let spacing = mesh.outgoing(vertex).map(|side| mesh.length(side)).sum::<f64>() / count;
        let noise = (bulge(vertex) - mesh.neighbours(vertex).map(bulge).sum::<f64>() / count).abs() * spacing * spacing;
        noise * spacing / (size * size)
    };
    let mut some: Vec<_> = mesh.vertices().step_by(mesh.points().len().div_ceil(MOST_VERTICES)).map(roughness).collect();
    let of_noise = (quantile(&mut some, 0.5) * FEATURE).cbrt();
    if std::env::var("FIT").is_ok() { eprintln!("  noise grain {:.2e}", of_noise); } //DBG
    (crate::knob("NOI", 1.0) * of_noise).max(crate::knob("PT", PER_TOLERANCE) * (work.tolerance - USUAL_TOLERANCE))
}
