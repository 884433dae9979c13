//! What the scanner did not see, closed by extending the faces round it, or with a plane where those never meet.

mod bores;
mod caps;

use nalgebra::{Point3, Vector3};
use scan_mesh::{FaceId, FillOptions, Mesh, OuterBorder, VertexId};

use crate::carrier::{Carrier, on_all};
use crate::labels::{Labels, area_of, vertices_of};
use crate::precision::Precision;
use crate::scan::paint;
use caps::Cap;

/// A patch's points are evened out and put on their faces this often.
const RELAXATIONS: usize = 12;
/// Extended faces close a hole if they do so with at most this many times the area of a flat patch,
const MOST_GROWTH: f64 = 4.0;
/// and if all but this share of it faces the way that they do, within this cosine.
const ASKEW: f64 = 0.25;
const FACING: f64 = 0.5;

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
    let mut caps = Vec::new();
    for triangles in new.chunk_by(|a, b| pieces.of_face[a.index()] == pieces.of_face[b.index()]) {
        let corners = vertices_of(&mesh, triangles).into_iter();
        let (rim, inner): (Vec<_>, Vec<_>) = corners.partition(|vertex| vertex.index() < open.points().len());
        let patch = Patch { mesh: &mesh, triangles, inner };
        patch.extend_faces(&labels, &mut points);
        if !patch.is_closed_by_faces(&labels, &points) {
            patch.inner.iter().for_each(|&vertex| points[vertex.index()] = mesh.point(vertex));
            caps.push(Cap::over(&mesh, triangles, &rim));
        }
    }
    let triangles = caps::joined(&mesh, caps, &mut labels);
    Some(Closed { mesh: Mesh::new(points, triangles).ok()?, labels, holes: bores + filled.holes })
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
}
