//! Facets that lie across the edge between two curved faces.
//!
//! Where an S-curve changes its sense, the last chord of one arc and the first of the next are in line if both arcs are
//! cut at the same angle. Their strips then make one facet, which lies on neither surface.

use analytic::{Kind, Primitive};
use rustc_hash::FxHashMap;
use scan_mesh::{FaceId, Mesh};

use super::region::STEEPEST_STEP;
use crate::labels::Labels;

/// Gives up each label whose triangles all lie on curved neighbours, though not all on the same one.
pub(super) fn share_out(mesh: &Mesh, labels: &mut Labels, snug: f64) {
    let mut members = vec![Vec::new(); labels.shapes.len()];
    mesh.faces().for_each(|triangle| members[labels.of_triangle[triangle.index()]].push(triangle));
    for label in 0..members.len() {
        let Some(hosts) = hosts(mesh, labels, &members[label], snug) else { continue };
        for triangle in std::mem::take(&mut members[label]) {
            labels.of_triangle[triangle.index()] = hosts[&triangle];
            members[hosts[&triangle]].push(triangle);
        }
    }
}

/// The neighbour that each of a label's triangles lies on, found from the border inwards.
fn hosts(mesh: &Mesh, labels: &Labels, triangles: &[FaceId], snug: f64) -> Option<FxHashMap<FaceId, usize>> {
    let label_of = |triangle: FaceId| labels.of_triangle[triangle.index()];
    let own = label_of(*triangles.first()?);
    let beside = |triangle: FaceId| triangle.half_edges().into_iter().filter_map(|side| Some(mesh.twin(side)?.face()));
    let is_on = |triangle: FaceId, host: usize| {
        labels.shapes[host].primitive.is_some_and(|surface| is_tile(mesh, triangle, &surface, snug))
    };
    let mut offers: Vec<_> =
        triangles.iter().flat_map(|&triangle| beside(triangle).map(move |other| (triangle, label_of(other)))).collect();
    offers.retain(|&(_, host)| host != own);
    let mut hosts = FxHashMap::default();
    while let Some((triangle, host)) = offers.pop() {
        if !hosts.contains_key(&triangle) && is_on(triangle, host) {
            hosts.insert(triangle, host);
            offers.extend(beside(triangle).filter(|&other| label_of(other) == own).map(|other| (other, host)));
        }
    }
    // What lies wholly on one surface was kept off it for a reason: it is a milled flat.
    let is_flat = || triangles.iter().all(|&triangle| is_on(triangle, hosts[&triangles[0]]));
    (hosts.len() == triangles.len() && !is_flat()).then_some(hosts)
}

fn is_tile(mesh: &Mesh, triangle: FaceId, surface: &Primitive, snug: f64) -> bool {
    let normal = mesh.face_normal(triangle);
    let is_on = |corner| {
        surface.distance(corner).abs() <= snug && surface.normal(corner).dot(&normal).abs() > STEEPEST_STEP.cos()
    };
    surface.kind() != Kind::Plane && mesh.corner_points(triangle).iter().all(is_on)
}
