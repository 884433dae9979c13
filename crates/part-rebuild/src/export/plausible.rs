//! Whether a mesh may be an export. A scan has no neighbours on one plane or sphere to rounding error, but by chance.

use nalgebra::{Point3, Vector3};
use scan_mesh::{FaceId, Mesh};

use crate::labels::{area_of, spread};
use crate::precision::Precision;

/// Of this many triangles, this share by area must be exact to this share of what rounding allows.
const PROBES: usize = 20_000;
const LEAST_EXACT: f64 = 0.12;
const FLUSH: f64 = 0.3;
/// No scan has as few triangles as this, and each may be a face.
const POLYHEDRON: usize = 32;

pub(crate) fn is_plausible(mesh: &Mesh, precision: &Precision) -> bool {
    let flush = FLUSH * precision.snug;
    let triangles = spread(&Vec::from_iter(mesh.faces()), PROBES);
    let is_exact = |&triangle: &FaceId| {
        let corners = mesh.corner_points(triangle);
        let normal = mesh.face_normal(triangle);
        let twins = triangle.half_edges().into_iter().filter_map(|side| mesh.twin(side));
        let apexes: Vec<_> = twins.map(|twin| mesh.point(mesh.apex(twin)) - corners[0]).collect();
        apexes.iter().any(|apex| apex.dot(&normal).abs() < flush) || are_on_sphere(corners, &apexes, flush)
    };
    let exact = area_of(mesh, triangles.iter().copied().filter(is_exact));
    triangles.len() <= POLYHEDRON || exact > LEAST_EXACT * area_of(mesh, triangles)
}

/// Whether the sphere through a triangle and its first apex passes the others. They are taken from its first corner.
fn are_on_sphere([a, b, c]: [Point3<f64>; 3], apexes: &[Vector3<f64>], flush: f64) -> bool {
    let &[first, second, third] = apexes else { return false };
    let [p, q, r] = [b - a, c - a, first];
    let sum = q.cross(&r) * p.norm_squared() + r.cross(&p) * q.norm_squared() + p.cross(&q) * r.norm_squared();
    let centre = sum / (2.0 * p.dot(&q.cross(&r)));
    [second, third].iter().all(|apex| ((apex - centre).norm() - centre.norm()).abs() < flush)
}
