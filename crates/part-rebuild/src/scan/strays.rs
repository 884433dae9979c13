//! What the primitives miss once their relations have moved them.

use bspline_core::support::quantile;
use scan_mesh::{FaceId, Mesh, VertexId};

use super::paint;
use crate::carrier::{Carrier, on_all};
use crate::labels::{Labels, Shape, spread, vertices_of};
use crate::precision::{MOST_MISSED, Precision};
use crate::topology::{Chain, Topology};

/// An edge overhangs if this quantile of so many of its points is this many tolerances from the mesh.
const PROBES: usize = 24;
const MOST_PROBES: f64 = 0.7;
const OVERHANG: f64 = 2.0;

/// Gives the missed places to a free-form face if there are too many, and a rough part's blunt rims too.
pub(crate) fn free_missed_places(mesh: &Mesh, measured: &[VertexId], labels: &mut Labels, precision: &Precision) {
    let is_analytic = |triangle: &FaceId| labels.shapes[labels.of_triangle[triangle.index()]].primitive.is_some();
    let mut missed = labels.off_primitives(mesh, measured, precision.missed);
    missed.retain(|&vertex| mesh.outgoing(vertex).all(|side| is_analytic(&side.face())));
    if missed.len() as f64 <= MOST_MISSED * measured.len() as f64 {
        missed.clear();
    }
    if precision.warp > 0.0 {
        missed.extend(blunt_rims(mesh, labels, precision));
    }
    if !missed.is_empty() {
        let stars = |vertices: Vec<_>| vertices.into_iter().flat_map(|it| mesh.outgoing(it)).map(|side| side.face());
        let inner: Vec<_> = stars(missed).collect();
        let taken: Vec<_> = stars(vertices_of(mesh, &inner)).filter(is_analytic).collect();
        labels.add(&taken, Shape::default());
        paint::tidy(mesh, labels, precision, true);
    }
}

/// The points along the edges whose faces would meet only far beyond them. On a rough part, such an edge is the rounded
/// rim of a thin wall, and no knife.
fn blunt_rims(mesh: &Mesh, labels: &Labels, precision: &Precision) -> Vec<VertexId> {
    let topology = Topology::of(mesh, labels, |_| false);
    let is_rim = |chain: &&Chain| {
        let surfaces = chain.faces().filter_map(|face| labels.shapes[topology.faces[face].label].primitive.as_ref());
        let carriers: Vec<_> = surfaces.map(Carrier::Analytic).collect();
        let overhang = |vertex: VertexId| {
            let edge = on_all(mesh.point(vertex), &carriers);
            let nearest = mesh.outgoing(vertex).next().map(|side| mesh.closest_downhill(&edge, side.face()));
            nearest.map_or(0.0, |foot| foot.distance)
        };
        let mut overhangs: Vec<_> = spread(&chain.vertices(mesh), PROBES).into_iter().map(overhang).collect();
        carriers.len() == 2
            && quantile(&mut overhangs, MOST_PROBES) > OVERHANG * precision.tolerance.max(precision.blur)
    };
    topology.chains.iter().filter(is_rim).flat_map(|chain| chain.vertices(mesh)).collect()
}
