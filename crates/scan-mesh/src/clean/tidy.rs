//! Removes slivers and folds by flips, collapses and small moves.

use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use super::Cleaner;
use crate::closest::on_triangle;
use crate::geometry::{centroid, doubled_area, normal};
use crate::{Editor, Error, FaceId, HalfEdgeId, VertexId};

const MOST_PASSES: usize = 12;
/// A triangle is a sliver if its height is below this share of the length that is of no account.
const THIN: f64 = 0.5;
/// An edge counts against a change from this cosine between its triangles down, which is 148°,
const SHARP: f64 = -0.85;
/// and is a fold to undo from this one, which is 166°. A sharper wedge than that is rare.
const FOLDED: f64 = -0.97;
/// Below this cosine, which is 178°, an edge is the rim of a fin, which may go however far it stands out.
const FIN: f64 = -0.9994;
/// Undoing a fold may move the surface by this many tolerances.
const FOLD_REACH: f64 = 0.7;
/// A change must leave at most this share of the length of the folds around it, or of a fin's rim.
const FOLD_LEFT: f64 = 0.6;
const FIN_LEFT: f64 = 0.05;
/// Removing a sliver must gain this much, where a triangle without area costs 1.
const LEAST_GAIN: f64 = 0.02;
/// A vertex with more triangles is not removed, since judging that takes quadratic time.
const MOST_TRIANGLES: usize = 48;

#[derive(Clone, Copy)]
enum Change {
    Flip(HalfEdgeId),
    /// This end of the edge goes.
    Merge(HalfEdgeId, VertexId),
    /// The vertex moves to the middle of its neighbours.
    Centre(VertexId),
}

/// What is wrong with some triangles and their edges.
#[derive(Default)]
struct Faults {
    thinness: f64,
    /// Each edge counts from 0 where it is sharp to 1 where it is folded flat.
    folds: f64,
    /// The same, weighted by length.
    fold_length: f64,
}

/// What a change would do.
struct Effect {
    before: Faults,
    after: Faults,
    /// How far the surface moves.
    shift: f64,
}

struct Tidier {
    mesh: Editor,
    fine: f64,
    tolerance: f64,
}

impl Cleaner {
    pub(super) fn tidy_triangles(&mut self) -> Result<(), Error> {
        let mut tidier = Tidier { mesh: Editor::from(&self.mesh), fine: self.fine, tolerance: self.tolerance };
        let mut is_changed = false;
        for _ in 0..MOST_PASSES {
            let faces = || (0..self.mesh.triangles.len() as u32).into_par_iter().with_min_len(4096).map(FaceId);
            let thin: Vec<_> = faces().filter(|&face| tidier.is_sliver(face)).collect();
            let slivers = thin.into_iter().filter(|&face| tidier.remove_sliver(face)).count();
            let folded: Vec<_> =
                faces().flat_map_iter(FaceId::half_edges).filter(|&side| tidier.cosine(side) < FOLDED).collect();
            let folds = folded.into_iter().filter(|&side| tidier.undo_fold(side)).count();
            if slivers + folds == 0 {
                break;
            }
            self.report.slivers += slivers;
            self.report.folds += folds;
            is_changed = true;
        }
        if is_changed {
            self.mesh = tidier.mesh.into_mesh()?;
        }
        Ok(())
    }
}

impl Tidier {
    fn is_sliver(&self, face: FaceId) -> bool {
        self.mesh.has_face(face) && height(self.mesh.corner_points(face)) < THIN * self.fine
    }

    /// Between the normals at an edge; 1 on a border, and for the edge's other half.
    fn cosine(&self, side: HalfEdgeId) -> f64 {
        let normal = |side: HalfEdgeId| normal(self.mesh.corner_points(side.face()));
        self.mesh.twin(side).filter(|_| self.mesh.is_edge(side)).map_or(1.0, |twin| normal(side).dot(&normal(twin)))
    }

    fn remove_sliver(&mut self, face: FaceId) -> bool {
        if !self.is_sliver(face) {
            return false;
        }
        let mut sides = face.half_edges();
        sides.sort_by(|&a, &b| self.mesh.vector(a).norm_squared().total_cmp(&self.mesh.vector(b).norm_squared()));
        let mut changes: Vec<_> = sides.iter().flat_map(|&side| self.merges(side)).collect();
        let is_needle = self.mesh.vector(sides[0]).norm() < self.fine;
        changes.insert(if is_needle { 2 } else { 0 }, Change::Flip(sides[2]));
        changes.extend([Change::Flip(sides[1])]);
        let helps = |Effect { before, after, shift }: Effect| {
            shift <= self.fine && after.thinness + after.folds < before.thinness + before.folds - LEAST_GAIN
        };
        let change = changes.into_iter().find(|&change| self.effect(change).is_some_and(helps));
        change.is_some_and(|change| self.apply(change))
    }

    fn undo_fold(&mut self, side: HalfEdgeId) -> bool {
        let cosine = self.cosine(side);
        let Some(twin) = self.mesh.twin(side).filter(|_| cosine < FOLDED) else { return false };
        let sides = [side, side.next(), side.previous(), twin.next(), twin.previous()];
        let corners = [side, twin, side.previous(), twin.previous()].map(|half| self.mesh.tail(half));
        let merges = sides.into_iter().flat_map(|side| self.merges(side));
        let changes = sides.map(Change::Flip).into_iter().chain(corners.map(Change::Centre)).chain(merges);
        let rank = |change: Change| {
            let Effect { before, after, shift } = self.effect(change)?;
            let left = after.fold_length / before.fold_length;
            let is_near = shift <= FOLD_REACH * self.tolerance && left <= FOLD_LEFT;
            let removes_fin = cosine < FIN && left <= FIN_LEFT;
            let helps = (is_near || removes_fin) && after.thinness <= before.thinness;
            helps.then_some((left + shift / self.tolerance, change))
        };
        let best = changes.filter_map(rank).min_by(|a, b| a.0.total_cmp(&b.0));
        best.is_some_and(|(_, change)| self.apply(change))
    }

    /// The later vertex goes first, which keeps the scan's own before those that were added.
    fn merges(&self, side: HalfEdgeId) -> [Change; 2] {
        let (a, b) = (self.mesh.tail(side), self.mesh.head(side));
        [a.max(b), a.min(b)].map(|gone| Change::Merge(side, gone))
    }

    fn apply(&mut self, change: Change) -> bool {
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
    fn effect(&self, change: Change) -> Option<Effect> {
        let mesh = &self.mesh;
        match change {
            Change::Flip(side) => {
                let twin = mesh.twin(side).filter(|_| mesh.can_flip(side))?;
                let [a, b, c, d] = [mesh.tail(side), mesh.head(side), mesh.apex(side), mesh.apex(twin)];
                let old = [side.face(), twin.face()];
                let new = [[c, a, d], [d, b, c]].map(|corners| corners.map(|corner| (corner, mesh.point(corner))));
                let across = mesh.vector(side).cross(&(mesh.point(d) - mesh.point(c))).try_normalize(0.0)?;
                let shift = across.dot(&mesh.vector(side.next())).abs();
                Some(Effect { before: self.faults_now(&old), after: self.faults(&old, &new), shift })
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
        let shift = squared.fold((mesh.point(vertex) - to.1).norm_squared(), f64::min).sqrt();
        Some(Effect { before: self.faults_now(&old), after: self.faults(&old, &new), shift })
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
fn height([a, b, c]: [Point3<f64>; 3]) -> f64 {
    let longest = (b - a).norm_squared().max((c - b).norm_squared()).max((a - c).norm_squared());
    (doubled_area([a, b, c]).norm_squared() / longest.max(f64::MIN_POSITIVE)).sqrt()
}
