//! New faces over holes that no extended face closes, such as a base that the part stood on.

use analytic::Primitive;
use scan_mesh::{FaceId, Mesh, VertexId};

use crate::labels::{Labels, Shape, area_of, centre_of};

/// A rim is flat if it keeps within this share of its width of a plane, as a root mean square.
const FLAT: f64 = 0.03;
/// A cap is a hole in another if it faces the other way within this cosine, and lies this many of its sides from it.
const OPPOSITE: f64 = -0.97;
const COPLANAR: f64 = 4.0;

/// The patch over a hole, with the surface that it gets.
pub(super) struct Cap<'a> {
    triangles: &'a [FaceId],
    shape: Shape,
}

impl<'a> Cap<'a> {
    /// A plane just beyond a flat rim, so that it cuts off no point. Any other rim gets a free-form face.
    pub fn over(mesh: &Mesh, triangles: &'a [FaceId], rim: &[VertexId]) -> Self {
        let rim: Vec<_> = rim.iter().map(|&vertex| mesh.point(vertex)).collect();
        let plane = pointcloud::Plane::fit(rim.iter().copied());
        if plane.variances[0] > FLAT * FLAT * plane.variances[1] {
            return Self { triangles, shape: Shape::default() };
        }
        let facing = |&triangle: &FaceId| mesh.area(triangle) * mesh.face_normal(triangle).dot(&plane.normal);
        let outwards = plane.normal * triangles.iter().map(facing).sum::<f64>().signum();
        let beyond = outwards * rim.iter().map(|point| (point - plane.centroid).dot(&outwards)).fold(0.0, f64::max);
        let primitive = Some(Primitive::plane(plane.centroid + beyond, outwards));
        Self { triangles, shape: Shape { primitive, support: rim.iter().map(|point| point + beyond).collect() } }
    }

    /// Its triangle that lies against another cap, if that is the mouth of a hole in it.
    fn under(&self, mesh: &Mesh, other: &Self, is_free: impl Fn(&FaceId) -> bool) -> Option<FaceId> {
        let is_opposite = self.shape.primitive?.axis().dot(&other.shape.primitive?.axis()) < OPPOSITE;
        let place = centre_of(mesh, other.triangles[0]);
        let distance = |triangle: &FaceId| (centre_of(mesh, *triangle) - place).norm();
        let nearest =
            self.triangles.iter().copied().filter(is_free).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        (is_opposite && distance(&nearest) < COPLANAR * mesh.length(nearest.half_edges()[0])).then_some(nearest)
    }
}

/// Labels the caps, and returns the mesh's triangles with each mouth joined to the cap that it lies in.
pub(super) fn joined(mesh: &Mesh, mut caps: Vec<Cap>, labels: &mut Labels) -> Vec<[u32; 3]> {
    let area = |cap: &Cap| area_of(mesh, cap.triangles.iter().copied());
    caps.sort_by(|a, b| area(b).total_cmp(&area(a)));
    let mut triangles = mesh.triangles().to_vec();
    for (index, cap) in caps.iter().enumerate() {
        let is_free = |triangle: &FaceId| triangles[triangle.index()] == mesh.triangles()[triangle.index()];
        let Some(outer) = caps[..index].iter().find_map(|larger| larger.under(mesh, cap, is_free)) else {
            labels.add(cap.triangles, cap.shape.clone());
            continue;
        };
        // A plane needs only its rims, so any tube between the two patches makes them one face with a hole.
        let ends = [outer, cap.triangles[0]].map(FaceId::index);
        let [a, b] = ends.map(|end| triangles[end]);
        let wall = |k: usize| [[a[k], a[(k + 1) % 3], b[(3 - k) % 3]], [b[2 - k], b[(3 - k) % 3], a[(k + 1) % 3]]];
        [triangles[ends[0]], triangles[ends[1]]] = wall(0);
        triangles.extend((1..3).flat_map(wall));
        let label = labels.of_triangle[outer.index()];
        labels.of_triangle.resize(triangles.len(), label);
        cap.triangles.iter().for_each(|triangle| labels.of_triangle[triangle.index()] = label);
    }
    triangles
}
