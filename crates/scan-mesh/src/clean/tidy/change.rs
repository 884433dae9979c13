//! The changes that tidying may make, and what each would do.

use nalgebra::{Point3, Vector3};

use super::{THIN, Tidier};
use crate::closest::on_triangle;
use crate::geometry::{centroid, doubled_area, normal};
use crate::{FaceId, HalfEdgeId, VertexId};

/// An edge counts against a change from this cosine between its triangles down, which is 148°.
const SHARP: f64 = -0.85;
/// A vertex with more triangles is not removed, since judging that takes quadratic time.
const MOST_TRIANGLES: usize = 48;

#[derive(Clone, Copy)]
pub(super) enum Change {
    Flip(HalfEdgeId),
    /// This end of the edge goes.
    Merge(HalfEdgeId, VertexId),
    /// The vertex moves to the middle of its neighbours.
    Centre(VertexId),
}

/// What is wrong with some triangles and their edges.
#[derive(Default)]
pub(super) struct Faults {
    pub thinness: f64,
    /// Each edge counts from 0 where it is sharp to 1 where it is folded flat.
    pub folds: f64,
    /// The same, weighted by length.
    pub fold_length: f64,
}

/// What a change would do.
pub(super) struct Effect {
    pub before: Faults,
    pub after: Faults,
    /// How far the old surface lies from the new, and the new from the old.
    pub lost: f64,
    pub invented: f64,
}

impl Tidier {
    pub(super) fn apply(&mut self, change: Change) -> bool {
        match change {
            Change::Flip(side) => self.mesh.flip(side),
            Change::Merge(side, gone) => self.mesh.merge(side, gone),
            Change::Centre(vertex) => {
                self.mesh.values_mut()[vertex.index()] = self.centre(vertex);
                true
            }
        }
    }

    fn centre(&self, vertex: VertexId) -> Point3<f64> {
        centroid(self.mesh.outgoing(vertex).map(|side| self.mesh.point(self.mesh.head(side))))
    }

    /// `None` if the change cannot be made.
    pub(super) fn effect(&self, change: Change) -> Option<Effect> {
        let mesh = &self.mesh;
        match change {
            Change::Flip(side) => {
                let twin = mesh.twin(side).filter(|_| mesh.can_flip(side))?;
                let [a, b, c, d] = [mesh.tail(side), mesh.head(side), mesh.apex(side), mesh.apex(twin)];
                let old = [side.face(), twin.face()];
                let new = [[c, a, d], [d, b, c]].map(|corners| corners.map(|corner| (corner, mesh.point(corner))));
                let across = mesh.vector(side).cross(&(mesh.point(d) - mesh.point(c))).try_normalize(0.0)?;
                let lost = across.dot(&mesh.vector(side.next())).abs();
                Some(Effect {
                    before: self.faults_now(&old),
                    after: self.faults(&old, &new),
                    lost,
                    invented: self.invented(&old, &new).max(lost),
                })
            }
            Change::Merge(side, gone) => {
                let kept = if mesh.tail(side) == gone { mesh.head(side) } else { mesh.tail(side) };
                self.effect_of_move(gone, (kept, mesh.point(kept))).filter(|_| mesh.can_merge(side, gone))
            }
            Change::Centre(vertex) if mesh.is_on_border(vertex) => None,
            Change::Centre(vertex) => self.effect_of_move(vertex, (vertex, self.centre(vertex))),
        }
    }

    /// Of putting another vertex, or the same at another place, where `vertex` is used.
    fn effect_of_move(&self, vertex: VertexId, to: Corner) -> Option<Effect> {
        let mesh = &self.mesh;
        if mesh.outgoing(vertex).nth(MOST_TRIANGLES).is_some() {
            return None;
        }
        let old: Vec<_> = mesh.outgoing(vertex).map(HalfEdgeId::face).collect();
        let rims =
            mesh.outgoing(vertex).map(|side| [mesh.head(side), mesh.apex(side)]).filter(|rim| !rim.contains(&to.0));
        let new: Vec<_> = rims.map(|[b, c]| [to, (b, mesh.point(b)), (c, mesh.point(c))]).collect();
        let squared = new.iter().map(|triangle| on_triangle(&mesh.point(vertex), positions(triangle)).0);
        let lost = squared.fold((mesh.point(vertex) - to.1).norm_squared(), f64::min).sqrt();
        Some(Effect {
            before: self.faults_now(&old),
            after: self.faults(&old, &new),
            lost,
            invented: self.invented(&old, &new),
        })
    }

    /// How far the middles of new triangles, and of their sides, lie from the old ones.
    fn invented(&self, old: &[FaceId], new: &[[Corner; 3]]) -> f64 {
        let middles =
            new.iter().map(positions).flat_map(|[a, b, c]| [centroid([a, b, c]), a.lerp(&b, 0.5), a.lerp(&c, 0.5)]);
        let squared = |point| {
            old.iter().map(|&face| on_triangle(&point, self.mesh.corner_points(face)).0).fold(f64::INFINITY, f64::min)
        };
        middles.map(squared).fold(0.0, f64::max).sqrt()
    }

    fn faults_now(&self, faces: &[FaceId]) -> Faults {
        let corner = |side: HalfEdgeId| (self.mesh.tail(side), self.mesh.point(self.mesh.tail(side)));
        self.faults(faces, &faces.iter().map(|face| face.half_edges().map(corner)).collect::<Vec<_>>())
    }

    /// The faults of triangles that stand in place of the `old` ones.
    fn faults(&self, old: &[FaceId], triangles: &[[Corner; 3]]) -> Faults {
        let mesh = &self.mesh;
        let normals: Vec<Vector3<f64>> = triangles.iter().map(|triangle| normal(positions(triangle))).collect();
        let mut faults = Faults::default();
        for (index, triangle) in triangles.iter().enumerate() {
            faults.thinness += (1.0 - height(positions(triangle)) / (THIN * self.fine)).max(0.0);
            for (from, to) in [(0, 1), (1, 2), (2, 0)].map(|(from, to)| (triangle[from], triangle[to])) {
                let runs_back =
                    |other: &[Corner; 3]| (0..3).any(|k| other[k].0 == to.0 && other[(k + 1) % 3].0 == from.0);
                let beyond = match triangles.iter().position(runs_back) {
                    Some(other) => (other < index).then(|| normals[other]),
                    None => {
                        let mut sides = old.iter().flat_map(|face| face.half_edges());
                        let same = sides.find(|&side| mesh.tail(side) == from.0 && mesh.head(side) == to.0);
                        same.and_then(|side| mesh.twin(side)).map(|twin| normal(mesh.corner_points(twin.face())))
                    }
                };
                let fold = beyond.map_or(0.0, |beyond| (SHARP - beyond.dot(&normals[index])).max(0.0) / (1.0 + SHARP));
                faults.folds += fold;
                faults.fold_length += fold * (to.1 - from.1).norm();
            }
        }
        faults
    }
}

/// A vertex, and where it would be.
type Corner = (VertexId, Point3<f64>);

fn positions(triangle: &[Corner; 3]) -> [Point3<f64>; 3] {
    triangle.map(|corner| corner.1)
}

/// Over the longest side.
pub(super) fn height([a, b, c]: [Point3<f64>; 3]) -> f64 {
    let longest = (b - a).norm_squared().max((c - b).norm_squared()).max((a - c).norm_squared());
    (doubled_area([a, b, c]).norm_squared() / longest.max(f64::MIN_POSITIVE)).sqrt()
}
