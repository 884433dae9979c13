//! Turns the triangles of marching cubes into well-shaped ones that are as large as the chord error allows.

use nalgebra::Vector3;
use rayon::prelude::*;
use scan_mesh::{Editor, HalfEdgeId, VertexId};

use super::shape::{Ring, Vertex, least, quality, sag};
use crate::field::Field;

/// Edges, in cells, are not made longer than the first nor split below the second.
const LONGEST: f64 = 2.0;
const SHORTEST: f64 = 0.08;
/// No change is refused for leaving triangles of this quality, which is 1 for equal sides.
const FAIR: f64 = 0.5;
/// A triangle below this quality is mended even at some cost in accuracy.
const SLIVER: f64 = 0.25;
/// Mending a sliver may leave this many times the usual sag.
const SLIVER_SAG: f64 = 2.0;
/// The parts of the way to its neighbours' middle that a vertex tries.
const SLIDE_SHARES: [f64; 2] = [1.0, 0.4];
/// Fewer are not worth handing to a thread.
const SIDES_PER_TASK: u32 = 4096;
const VERTICES_PER_TASK: u32 = 1024;

/// The bits of [`Vertex::seen_by`]. A pass would decide as before where nothing has changed, and so skips that.
const COLLAPSE: u8 = 1;
const SPLIT: u8 = 2;
const FLIP: u8 = 4;
const RELAX: u8 = 8;

pub(super) struct Remesher<'a> {
    pub field: &'a Field,
    /// It is closed.
    pub mesh: Editor<Vertex>,
    /// The most that an edge may sag, in cells.
    pub sag: f64,
}

impl Remesher<'_> {
    #[inline]
    fn at(&self, vertex: VertexId) -> &Vertex {
        &self.mesh.values()[vertex.index()]
    }

    /// The tail and head of a side, and the third corners to its left and right.
    #[inline]
    fn diamond(&self, side: HalfEdgeId) -> [VertexId; 4] {
        let mesh = &self.mesh;
        [mesh.tail(side), mesh.head(side), mesh.apex(side), mesh.apex(mesh.twin(side).unwrap_or(side))]
    }

    #[inline]
    fn corners(&self, side: HalfEdgeId) -> [&Vertex; 4] {
        let [a, b, c, d] = self.diamond(side);
        [self.at(a), self.at(b), self.at(c), self.at(d)]
    }

    #[inline]
    fn load(&self, vertex: VertexId, ring: &mut Ring) {
        ring.sides.clear();
        ring.vertices.clear();
        for side in self.mesh.outgoing(vertex) {
            ring.sides.push(side);
            ring.vertices.push(*self.at(self.mesh.head(side)));
        }
    }

    /// Notes that the triangles around these vertices have changed.
    fn touch(&mut self, vertices: impl IntoIterator<Item = VertexId>) {
        vertices.into_iter().for_each(|vertex| self.mesh.values_mut()[vertex.index()].seen_by = 0);
    }

    /// The same for a vertex and its neighbours.
    fn touch_around(&mut self, vertex: VertexId) {
        let Some(first) = self.mesh.outgoing(vertex).next() else { return };
        let mut side = Some(first);
        while let Some(out) = side {
            self.touch([self.mesh.head(out)]);
            side = self.mesh.twin(out.previous()).filter(|&next| next != first);
        }
        self.touch([vertex]);
    }

    /// Whether what a pass found at a vertex still holds.
    fn is_current(&self, vertex: VertexId, pass: u8) -> bool {
        self.at(vertex).seen_by & pass != 0
    }

    /// What `find` makes of each edge whose triangles have changed since the last such pass.
    fn at_edges<T: Send>(&mut self, pass: u8, find: impl Fn(&Self, HalfEdgeId) -> Option<T> + Sync) -> Vec<T> {
        let sides = 3 * self.mesh.triangles().len() as u32;
        let is_due = |&side: &HalfEdgeId| {
            self.mesh.is_edge(side)
                && (self.at(self.mesh.tail(side)).seen_by | self.at(self.mesh.head(side)).seen_by) & pass == 0
        };
        let in_task = |first: u32| {
            let due: Vec<_> = (first..sides.min(first + SIDES_PER_TASK)).map(HalfEdgeId).filter(is_due).collect();
            due.into_iter().filter_map(|side| find(self, side)).collect::<Vec<_>>()
        };
        let found: Vec<_> = (0..sides).into_par_iter().step_by(SIDES_PER_TASK as usize).map(in_task).collect();
        self.mesh.values_mut().iter_mut().for_each(|vertex| vertex.seen_by |= pass);
        found.into_iter().flatten().collect()
    }

    /// The same for each vertex, with its ring.
    fn at_vertices<T: Send>(&mut self, pass: u8, find: impl Fn(&Self, VertexId, &Ring) -> Option<T> + Sync) -> Vec<T> {
        let count = self.mesh.values().len() as u32;
        let in_task = |first: u32| {
            let mut ring = Ring::default();
            let vertices = (first..count.min(first + VERTICES_PER_TASK)).map(VertexId);
            let with_ring = |vertex| {
                self.load(vertex, &mut ring);
                find(self, vertex, &ring)
            };
            vertices.filter(|&vertex| !self.is_current(vertex, pass)).filter_map(with_ring).collect::<Vec<_>>()
        };
        let found: Vec<_> = (0..count).into_par_iter().step_by(VERTICES_PER_TASK as usize).map(in_task).collect();
        self.mesh.values_mut().iter_mut().for_each(|vertex| vertex.seen_by |= pass);
        found.into_iter().flatten().collect()
    }

    /// Whether the quality and sag after a change are acceptable, given those before.
    fn allows(&self, before: (f64, f64), after: (f64, f64)) -> bool {
        let mends_sliver = before.0 < SLIVER && after.0 > before.0;
        let most_sag = self.sag.max(before.1) * if mends_sliver { SLIVER_SAG } else { 1.0 };
        after.0 >= before.0.min(FAIR) && after.1 <= most_sag
    }

    /// Merges each vertex into its nearest neighbour, where the triangles stay good.
    pub fn collapse(&mut self) {
        let candidates =
            self.at_vertices(COLLAPSE, |this, vertex, ring| Some((vertex, this.merger(vertex, ring, false)?)));
        self.merge(candidates.into_iter().map(|(vertex, side)| (vertex, Some(side))));
    }

    /// The same where most vertices will go, so that looking for them first would not pay.
    pub fn collapse_all(&mut self) {
        self.merge((0..self.mesh.values().len() as u32).map(|vertex| (VertexId(vertex), None)));
    }

    /// Each vertex may come with its [merger](Self::merger) as it was before any of them went.
    fn merge(&mut self, vertices: impl Iterator<Item = (VertexId, Option<HalfEdgeId>)>) {
        // A vertex that has just taken in another waits for the next pass, which keeps the sizes even.
        let mut has_grown = vec![false; self.mesh.values().len()];
        let mut ring = Ring::default();
        for (vertex, found) in vertices {
            let side = found.filter(|_| self.is_current(vertex, COLLAPSE)).or_else(|| {
                self.load(vertex, &mut ring);
                self.merger(vertex, &ring, has_grown[vertex.index()])
            });
            let Some(side) = side else { continue };
            let other = self.mesh.head(side);
            if found.is_some() {
                self.touch_around(vertex);
            }
            has_grown[other.index()] |= self.mesh.collapse(side);
        }
        self.mesh.compact();
    }

    /// The side to a vertex's nearest neighbour, if it should be merged into that.
    #[inline]
    fn merger(&self, vertex: VertexId, ring: &Ring, has_grown: bool) -> Option<HalfEdgeId> {
        let own = self.at(vertex);
        let lengths = |from: Vector3<f64>| ring.vertices.iter().map(move |other| (other.point - from).norm_squared());
        let (nearest, _) = lengths(own.point).enumerate().reduce(|a, b| if b.1 < a.1 { b } else { a })?;
        let is_wanted = !has_grown && lengths(ring.vertices[nearest].point).all(|length| length < LONGEST * LONGEST);
        let after = is_wanted.then(|| ring.merged_into(nearest));
        let is_allowed = after.is_some_and(|after| self.allows((FAIR, 0.0), after)) || {
            let before = ring.around(own);
            if before.0 < SLIVER {
                self.allows(before, after.unwrap_or_else(|| ring.merged_into(nearest)))
            } else {
                after.is_some_and(|after| self.allows((before.0, 0.0), after))
            }
        };
        is_allowed.then(|| ring.sides[nearest])
    }

    /// Halves the edges that sag too far, and returns their number.
    pub fn split(&mut self) -> usize {
        let mut splits = self.at_edges(SPLIT, |this, side| {
            let [a, b, c, d] = this.corners(side);
            let length = (a.point - b.point).norm();
            if sag(a, b) <= this.sag || length < SHORTEST {
                return None;
            }
            let middle = this.project((a.point + b.point) / 2.0, length / 2.0)?;
            let worst =
                [(a, d), (d, b), (b, c), (c, a)].map(|(p, q)| quality(&middle, p, q)).into_iter().fold(1.0, f64::min);
            (worst > quality(a, b, c).min(quality(b, a, d)).min(0.0)).then_some((side, middle, length))
        });
        // Only the longest of a triangle's edges is split in one pass.
        splits.sort_by(|a, b| b.2.total_cmp(&a.2));
        let mut is_split = vec![false; self.mesh.triangles().len()];
        for &(side, middle, _) in &splits {
            let triangles = [side, self.mesh.twin(side).unwrap_or(side)].map(|half| half.face().index());
            if triangles.iter().all(|&triangle| is_split.get(triangle) == Some(&false)) {
                triangles.iter().for_each(|&triangle| is_split[triangle] = true);
                self.touch(self.diamond(side));
                self.mesh.split_edge(side, middle);
            }
        }
        splits.len()
    }

    /// Flips the edges whose other diagonal makes better triangles.
    pub fn flip(&mut self) {
        for side in self.at_edges(FLIP, |this, side| this.gains_by_flip(side).then_some(side)) {
            let diamond = self.diamond(side);
            let is_current = diamond[..2].iter().any(|&end| self.is_current(end, FLIP));
            if (is_current || self.gains_by_flip(side)) && self.mesh.flip(side) {
                self.touch(diamond);
            }
        }
    }

    #[inline]
    fn gains_by_flip(&self, side: HalfEdgeId) -> bool {
        let [a, b, c, d] = self.corners(side);
        let before = (least(quality(a, b, c), quality(b, a, d)), sag(a, b));
        let after = (least(quality(d, c, a), quality(c, d, b)), sag(c, d));
        ((after.0 > before.0) | (before.1 > self.sag) & (after.1 <= self.sag)) && self.allows(before, after)
    }

    /// Slides the vertices of poor triangles towards the middle of their neighbours.
    pub fn relax(&mut self, below: f64) {
        let targets = self.at_vertices(RELAX, |this, vertex, ring| {
            let own = this.at(vertex);
            let before = Some(ring.around(own)).filter(|before| before.0 < below)?;
            let offsets = ring.vertices.iter().map(|other| other.point - own.point);
            let offset = offsets.sum::<Vector3<f64>>() / ring.vertices.len() as f64;
            let slide = offset - own.normal * offset.dot(&own.normal);
            let mut places =
                SLIDE_SHARES.into_iter().filter_map(|share| this.project(own.point + slide * share, slide.norm()));
            Some((vertex, places.find(|place| this.improves(before, ring.around(place)))?))
        });
        let mut ring = Ring::default();
        for (vertex, place) in targets {
            let still_improves = self.is_current(vertex, RELAX) || {
                self.load(vertex, &mut ring);
                self.improves(ring.around(self.at(vertex)), ring.around(&place))
            };
            if still_improves {
                self.mesh.values_mut()[vertex.index()] = place;
                self.touch_around(vertex);
            }
        }
    }

    fn improves(&self, before: (f64, f64), after: (f64, f64)) -> bool {
        after.0 > before.0 && self.allows(before, after)
    }

    /// The surface's point below `start`, if that is within `reach`.
    fn project(&self, start: Vector3<f64>, reach: f64) -> Option<Vertex> {
        let (point, normal) = self.field.descend(start)?;
        ((point - start).norm() <= reach).then_some(Vertex::new(point, normal))
    }
}
