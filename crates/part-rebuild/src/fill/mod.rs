//! What the scanner did not see, closed by extending the faces round it, or with a plane where those never meet.

mod bores;

use analytic::Primitive;
use nalgebra::{Point3, Vector3};
use scan_mesh::{FaceId, FillOptions, Mesh, OuterBorder, VertexId};

use crate::carrier::{Carrier, on_all};
use crate::labels::{Labels, Shape, area_of, vertices_of};
use crate::precision::Precision;
use crate::scan::paint;

/// A patch's points are evened out and put on their faces this often.
const RELAXATIONS: usize = 12;
/// Extended faces close a hole if they do so with at most this many times the area of a flat patch,
const MOST_GROWTH: f64 = 4.0;
/// and if all but this share of it faces the way that they do, within this cosine.
const ASKEW: f64 = 0.25;
const FACING: f64 = 0.5;
/// A rim is flat if it keeps within this share of its width of a plane, as a root mean square.
const FLAT: f64 = 0.03;

pub(crate) struct Closed {
    /// The old triangles come first.
    pub mesh: Mesh,
    pub labels: Labels,
    pub holes: usize,
}

/// `None` if the holes cannot be spanned.
pub(crate) fn closed(open: &Mesh, labels: &Labels, precision: &Precision) -> Option<Closed> {
    let mut labels = labels.clone();
    let (bridged, bores) = bores::bridged(open, &mut labels)?;
    let mut options = FillOptions::default();
    options.outer_border = OuterBorder::Fill;
    options.flat = true;
    let filled = bridged.fill_holes(&options).ok()?;
    let mesh = filled.mesh;
    let is_new = |triangle: FaceId| triangle.index() >= bridged.triangles().len();
    let new: Vec<_> = mesh.faces().filter(|&triangle| is_new(triangle)).collect();
    labels.of_triangle.resize(mesh.triangles().len(), 0);
    paint::absorb(&mesh, &mut labels, &new, precision);

    let pieces = mesh.regions(|side| !is_new(side.face()) || mesh.twin(side).is_none_or(|twin| !is_new(twin.face())));
    let mut points = mesh.points().to_vec();
    for triangles in new.chunk_by(|a, b| pieces.of_face[a.index()] == pieces.of_face[b.index()]) {
        let corners = vertices_of(&mesh, triangles).into_iter();
        let (rim, inner): (Vec<_>, Vec<_>) = corners.partition(|vertex| vertex.index() < open.points().len());
        let patch = Patch { mesh: &mesh, triangles, inner };
        patch.extend_faces(&labels, &mut points);
        if !patch.is_closed_by_faces(&labels, &points) {
            patch.inner.iter().for_each(|&vertex| points[vertex.index()] = mesh.point(vertex));
            labels.add(triangles, patch.cap(&rim));
        }
    }
    Some(Closed { mesh: Mesh::new(points, mesh.triangles().to_vec()).ok()?, labels, holes: bores + filled.holes })
}

/// What spans one hole.
struct Patch<'a> {
    mesh: &'a Mesh,
    triangles: &'a [FaceId],
    inner: Vec<VertexId>,
}

impl Patch<'_> {
    fn extend_faces(&self, labels: &Labels, points: &mut [Point3<f64>]) {
        for &vertex in std::iter::repeat_n(&self.inner, RELAXATIONS).flatten() {
            let around: Vec<_> = self.mesh.neighbours(vertex).map(|other| points[other.index()].coords).collect();
            let middle = around.iter().sum::<Vector3<f64>>() / around.len() as f64;
            let mut own: Vec<_> =
                self.mesh.outgoing(vertex).map(|side| labels.of_triangle[side.face().index()]).collect();
            own.sort_unstable();
            own.dedup();
            let surfaces = own.into_iter().filter_map(|label| labels.shapes[label].primitive.as_ref());
            points[vertex.index()] = on_all(middle.into(), &surfaces.map(Carrier::Analytic).collect::<Vec<_>>());
        }
    }

    fn is_closed_by_faces(&self, labels: &Labels, points: &[Point3<f64>]) -> bool {
        let mut whole = 0.0;
        let mut askew = 0.0;
        for triangle in self.triangles {
            let [a, b, c] = self.mesh.corners(*triangle).map(|corner| points[corner.index()]);
            let area = (b - a).cross(&(c - a)) / 2.0;
            let surface = labels.shapes[labels.of_triangle[triangle.index()]].primitive;
            whole += area.norm();
            if surface.is_some_and(|surface| surface.normal(&a).dot(&area).abs() < FACING * area.norm()) {
                askew += area.norm();
            }
        }
        askew < ASKEW * whole && whole < MOST_GROWTH * area_of(self.mesh, self.triangles.iter().copied())
    }

    /// A plane just beyond a flat rim, so that it cuts off no point. Any other rim gets a free-form face.
    fn cap(&self, rim: &[VertexId]) -> Shape {
        let rim: Vec<_> = rim.iter().map(|&vertex| self.mesh.point(vertex)).collect();
        let plane = pointcloud::Plane::fit(rim.iter().copied());
        if plane.variances[0] > FLAT * FLAT * plane.variances[1] {
            return Shape::default();
        }
        let facing = |&triangle: &FaceId| self.mesh.area(triangle) * self.mesh.face_normal(triangle).dot(&plane.normal);
        let outwards = plane.normal * self.triangles.iter().map(facing).sum::<f64>().signum();
        let beyond = outwards * rim.iter().map(|point| (point - plane.centroid).dot(&outwards)).fold(0.0, f64::max);
        Shape {
            primitive: Some(Primitive::plane(plane.centroid + beyond, outwards)),
            support: rim.iter().map(|point| point + beyond).collect(),
        }
    }
}
