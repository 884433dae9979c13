//! Removes slivers and folds by flips, collapses and small moves.

mod change;

use rayon::prelude::*;

use super::{Cleaner, distinct};
use crate::geometry::normal;
use crate::tasks::LIGHT;
use crate::{Editor, Error, FaceId, HalfEdgeId, VertexId};
use change::{Change, Effect, height};

const MOST_PASSES: usize = 12;
/// A triangle is a sliver if its height is below this share of the length that is of no account.
const THIN: f64 = 0.5;
/// An edge is a fold to undo from this cosine between its triangles down, which is 166°. A sharper wedge than that is rare.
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

struct Tidier {
    mesh: Editor,
    fine: f64,
    reach: f64,
}

impl Cleaner {
    pub(super) fn tidy_triangles(&mut self) -> Result<(), Error> {
        let mut tidier = Tidier { mesh: Editor::from(&self.mesh), fine: self.fine, reach: self.reach };
        let mut is_changed = false;
        let faces = (0..self.mesh.triangles.len() as u32).into_par_iter().with_min_len(LIGHT).map(FaceId);
        let mut faulty: Vec<_> = faces.filter(|&face| tidier.is_faulty(face)).collect();
        for _ in 0..MOST_PASSES {
            let near = tidier.vertices_near(&faulty);
            let slivers = faulty.iter().filter(|&&face| tidier.remove_sliver(face)).count();
            let folds = faulty.iter().flat_map(|face| face.half_edges()).filter(|&side| tidier.undo_fold(side)).count();
            if slivers + folds == 0 {
                break;
            }
            self.report.slivers += slivers;
            self.report.folds += folds;
            is_changed = true;
            faulty = distinct(near.into_iter().flat_map(|vertex| tidier.mesh.outgoing(vertex)).map(HalfEdgeId::face));
            faulty.retain(|&face| tidier.is_faulty(face));
        }
        if is_changed {
            self.mesh = tidier.mesh.into_mesh()?;
        }
        Ok(())
    }
}

impl Tidier {
    fn is_faulty(&self, face: FaceId) -> bool {
        self.is_sliver(face) || face.half_edges().into_iter().any(|side| self.cosine(side) < FOLDED)
    }

    /// The corners of these triangles, and their neighbours.
    fn vertices_near(&self, faces: &[FaceId]) -> Vec<VertexId> {
        let corners = distinct(faces.iter().flat_map(|face| self.mesh.triangles()[face.index()]).map(VertexId));
        let around = corners.into_iter().flat_map(|corner| self.mesh.outgoing(corner));
        distinct(around.flat_map(|side| self.mesh.triangles()[side.face().index()]).map(VertexId))
    }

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
        let helps = |Effect { before, after, lost, invented }: Effect| {
            lost.max(invented) <= self.fine
                && after.thinness + after.folds < before.thinness + before.folds - LEAST_GAIN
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
            let Effect { before, after, lost, invented } = self.effect(change)?;
            let reach = FOLD_REACH * self.reach;
            let left = after.fold_length / before.fold_length;
            let is_near = lost <= reach && left <= FOLD_LEFT;
            let removes_fin = cosine < FIN && left <= FIN_LEFT;
            let helps = (is_near || removes_fin) && invented <= reach && after.thinness <= before.thinness;
            helps.then_some((left + lost / self.reach, change))
        };
        let best = changes.filter_map(rank).min_by(|a, b| a.0.total_cmp(&b.0));
        best.is_some_and(|(_, change)| self.apply(change))
    }

    /// The later vertex goes first, which keeps the scan's own before those that were added.
    fn merges(&self, side: HalfEdgeId) -> [Change; 2] {
        let (a, b) = (self.mesh.tail(side), self.mesh.head(side));
        [a.max(b), a.min(b)].map(|gone| Change::Merge(side, gone))
    }
}
