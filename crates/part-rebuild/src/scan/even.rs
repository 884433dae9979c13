//! Small, even triangles for a coarse or decimated scan, on which a rounded edge is too narrow to be a face.

use std::f64::consts::PI;

use nalgebra::{Point3, Vector3};
use scan_mesh::{Editor, FaceId, HalfEdgeId, Mesh, VertexId};

use crate::labels::area_of;

/// A mesh gets about this many points, or as many as it has.
const POINTS: usize = 100_000;
/// It is coarse if its triangles are this many times as long as the step between those.
const COARSE: f64 = 2.4;
/// Edges are made no longer and no shorter than these many steps.
const LONGEST: f64 = 1.7;
const SHORTEST: f64 = 0.6;
/// The longest edges are split first: the limit falls by this factor each round.
const FALL: f64 = 0.6;
const MOST_ROUNDS: usize = 24;
/// No collapse or flip turns a triangle further than this cosine.
const LEAST_COSINE: f64 = 0.94;

#[derive(Clone, Copy)]
struct Vertex {
    point: Point3<f64>,
    normal: Vector3<f64>,
}

struct Remesher(Editor<Vertex>);

fn longest_side(mesh: &Mesh, triangle: FaceId) -> f64 {
    triangle.half_edges().map(|side| mesh.length(side)).into_iter().fold(0.0, f64::max)
}

/// Whether even triangles would be much smaller than those that most of the area has.
pub(crate) fn is_coarse(mesh: &Mesh) -> bool {
    let area = area_of(mesh, mesh.faces());
    let typical = mesh.faces().map(|face| longest_side(mesh, face) * mesh.area(face)).sum::<f64>() / area;
    typical > COARSE * (area / mesh.points().len().max(POINTS) as f64).sqrt()
}

pub(crate) fn evened(mesh: &Mesh, normals: &[Vector3<f64>]) -> Option<Mesh> {
    let area = area_of(mesh, mesh.faces());
    let step = (area / mesh.points().len().max(POINTS) as f64).sqrt();
    let mut work = Remesher(Editor::new(mesh, |it| Vertex { point: mesh.point(it), normal: normals[it.index()] }));
    let mut limit = mesh.faces().map(|face| longest_side(mesh, face)).fold(0.0, f64::max);
    for _ in 0..MOST_ROUNDS {
        limit = (FALL * limit).max(LONGEST * step);
        let was_split = work.split_longer_than(limit);
        work.each_edge(Remesher::flip_if_obtuse);
        if limit <= LONGEST * step {
            work.each_edge(|work, side| work.collapse_if_shorter(side, SHORTEST * step, limit));
            if !was_split {
                break;
            }
        }
    }
    work.0.compact();
    Mesh::new(work.0.values().iter().map(|vertex| vertex.point).collect(), work.0.triangles().to_vec()).ok()
}

impl Remesher {
    fn at(&self, vertex: VertexId) -> Vertex {
        self.0.values()[vertex.index()]
    }

    fn length(&self, side: HalfEdgeId) -> f64 {
        (self.at(self.0.head(side)).point - self.at(self.0.tail(side)).point).norm()
    }

    fn normal(&self, corners: [VertexId; 3]) -> Vector3<f64> {
        let [a, b, c] = corners.map(|corner| self.at(corner).point);
        (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default()
    }

    fn each_edge(&mut self, change: impl Fn(&mut Self, HalfEdgeId)) {
        for side in self.0.edges().collect::<Vec<_>>() {
            if self.0.has_face(side.face()) {
                change(self, side);
            }
        }
    }

    fn split_longer_than(&mut self, limit: f64) -> bool {
        let before = self.0.values().len();
        self.each_edge(|work, side| {
            if work.length(side) > limit {
                work.0.split_edge(side, work.middle(side));
            }
        });
        self.0.values().len() > before
    }

    /// On an arc that bends as much as both ends agree on, so that a flat face stays flat up to its rounded edge.
    fn middle(&self, side: HalfEdgeId) -> Vertex {
        let [from, to] = [self.0.tail(side), self.0.head(side)].map(|end| self.at(end));
        let chord = to.point - from.point;
        let rises = [-chord.dot(&from.normal), chord.dot(&to.normal)];
        let (rise, flatter) = if rises[0].abs() < rises[1].abs() { (rises[0], from) } else { (rises[1], to) };
        let along = chord.normalize();
        let normal = (flatter.normal - along * along.dot(&flatter.normal)).try_normalize(0.0).unwrap_or(from.normal);
        let lift = if rises[0] * rises[1] > 0.0 { rise / 4.0 } else { 0.0 };
        let mean = (from.normal + to.normal).try_normalize(0.0).unwrap_or(normal);
        let is_arc = 2.0 * rise.abs() > (rises[0] + rises[1]).abs() / 2.0;
        Vertex { point: from.point + chord / 2.0 + mean * lift, normal: if is_arc { mean } else { normal } }
    }

    fn flip_if_obtuse(&mut self, side: HalfEdgeId) {
        let Some(twin) = self.0.twin(side) else { return };
        let [a, b, c, d] = [self.0.tail(side), self.0.head(side), self.0.apex(side), self.0.apex(twin)];
        let angle_at = |apex| (self.at(a).point - self.at(apex).point).angle(&(self.at(b).point - self.at(apex).point));
        if angle_at(c) + angle_at(d) > PI && self.normal([c, a, d]).dot(&self.normal([d, b, c])) > LEAST_COSINE {
            self.0.flip(side);
        }
    }

    fn collapse_if_shorter(&mut self, side: HalfEdgeId, shortest: f64, longest: f64) {
        let is_harmless = |side: &HalfEdgeId| {
            let [gone, kept] = [self.0.tail(*side), self.0.head(*side)];
            self.0.outgoing(gone).map(|out| [self.0.head(out), self.0.apex(out)]).all(|[b, c]| {
                b == kept
                    || c == kept
                    || (self.normal([gone, b, c]).dot(&self.normal([kept, b, c])) > LEAST_COSINE
                        && (self.at(b).point - self.at(kept).point).norm() < longest)
            })
        };
        let halves = std::iter::once(side).chain(self.0.twin(side));
        if let Some(half) = halves.filter(|&half| self.length(half) < shortest).find(is_harmless) {
            self.0.collapse(half);
        }
    }
}
