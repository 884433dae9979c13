//! Turns the triangles of marching cubes into well-shaped ones that are as large as the chord error allows.

use nalgebra::Vector3;
use rayon::prelude::*;
use scan_mesh::{Editor, HalfEdgeId, VertexId};

use crate::field::Field;

/// Edges, in cells, are not made longer than the first nor split below the second.
const LONGEST: f64 = 2.0;
const SHORTEST: f64 = 0.08;
/// No change is refused for leaving triangles of this quality, which is 1 for equal sides.
const FAIR: f64 = 0.5;
/// A triangle below this quality is mended even at some cost in accuracy.
const SLIVER: f64 = 0.25;
/// A triangle's quality is reduced if the cosine between its normal and a corner's is less.
const ALIGNED: f64 = 0.7;
/// Mending a sliver may leave this many times the usual sag.
const SLIVER_SAG: f64 = 2.0;
/// The parts of the way to its neighbours' middle that a vertex tries.
const SLIDE_SHARES: [f64; 2] = [1.0, 0.4];
/// Fewer are not worth handing to a thread.
const SIDES_PER_TASK: usize = 4096;
const VERTICES_PER_TASK: usize = 1024;

/// A point of the surface, and the unit normal there.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub point: Vector3<f64>,
    pub normal: Vector3<f64>,
}

pub(super) struct Remesher<'a> {
    pub field: &'a Field,
    /// It is closed.
    pub mesh: Editor<Vertex>,
    /// The most that an edge may sag, in cells.
    pub sag: f64,
}

/// How far the surface is from an edge's midpoint, if it is a parabola with the steeper of the ends' slopes.
#[inline]
fn sag(a: &Vertex, b: &Vertex) -> f64 {
    let edge = b.point - a.point;
    edge.dot(&a.normal).abs().max(edge.dot(&b.normal).abs()) / 4.0
}

/// The area over that of an equilateral triangle with the same sum of squared sides; negative if it faces inwards.
#[inline]
fn quality(a: &Vertex, b: &Vertex, c: &Vertex) -> f64 {
    let (u, v) = (b.point - a.point, c.point - a.point);
    let normal = u.cross(&v);
    let squares = u.norm_squared() + v.norm_squared() + (u - v).norm_squared();
    let facing = normal.dot(&a.normal).min(normal.dot(&b.normal)).min(normal.dot(&c.normal));
    12_f64.sqrt() * normal.norm().min(facing / ALIGNED) / squares.max(f64::MIN_POSITIVE)
}

impl Remesher<'_> {
    #[inline]
    fn at(&self, vertex: VertexId) -> &Vertex {
        &self.mesh.values()[vertex.index()]
    }

    /// The tail and head of a side, and the third corners to its left and right.
    #[inline]
    fn diamond(&self, side: HalfEdgeId) -> [&Vertex; 4] {
        let twin = self.mesh.twin(side).unwrap_or(side);
        [side, side.next(), side.previous(), twin.previous()].map(|side| self.at(self.mesh.tail(side)))
    }

    fn edges(&self) -> impl ParallelIterator<Item = HalfEdgeId> {
        let sides = (0..3 * self.mesh.triangles().len() as u32).into_par_iter().with_min_len(SIDES_PER_TASK);
        sides.map(HalfEdgeId).filter(|&side| self.mesh.is_edge(side))
    }

    /// The least quality and the largest sag around `vertex` if it were at `place`, leaving out triangles at `skip`.
    #[inline]
    fn star(&self, vertex: VertexId, place: &Vertex, skip: Option<VertexId>) -> (f64, f64) {
        let mesh = &self.mesh;
        let mut worst = f64::INFINITY;
        let mut deepest = 0.0_f64;
        for side in mesh.outgoing(vertex) {
            let (b, c) = (mesh.head(side), mesh.apex(side));
            if Some(b) != skip && Some(c) != skip {
                worst = worst.min(quality(place, self.at(b), self.at(c)));
                deepest = deepest.max(sag(place, self.at(b)));
            }
        }
        (worst, deepest)
    }

    /// Whether the quality and sag after a change are acceptable, given those before.
    fn allows(&self, before: (f64, f64), after: (f64, f64)) -> bool {
        let mends_sliver = before.0 < SLIVER && after.0 > before.0;
        let most_sag = self.sag.max(before.1) * if mends_sliver { SLIVER_SAG } else { 1.0 };
        after.0 >= before.0.min(FAIR) && after.1 <= most_sag
    }

    /// Merges each vertex into its nearest neighbour, where the triangles stay good.
    pub fn collapse(&mut self) {
        // A vertex that has just taken in another waits for the next pass, which keeps the sizes even.
        let mut has_grown = vec![false; self.mesh.values().len()];
        for vertex in (0..has_grown.len() as u32).map(VertexId) {
            let mesh = &self.mesh;
            let own = self.at(vertex);
            let length = |side: HalfEdgeId, from: &Vertex| (self.at(mesh.head(side)).point - from.point).norm_squared();
            let sides = mesh.outgoing(vertex).map(|side| (side, length(side, own)));
            let Some((side, _)) = sides.min_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
            let other = mesh.head(side);
            let before = self.star(vertex, own, None);
            let target = self.at(other);
            let is_wanted = before.0 < SLIVER
                || !has_grown[vertex.index()]
                    && mesh.outgoing(vertex).all(|side| length(side, target) < LONGEST * LONGEST);
            let before = if before.0 < SLIVER { before } else { (before.0, 0.0) };
            if is_wanted && self.allows(before, self.star(vertex, target, Some(other))) && self.mesh.collapse(side) {
                has_grown[other.index()] = true;
            }
        }
        self.mesh.compact();
    }

    /// Halves the edges that sag too far, and returns their number.
    pub fn split(&mut self) -> usize {
        let middle = |side: HalfEdgeId| {
            let [a, b, c, d] = self.diamond(side);
            let length = (a.point - b.point).norm();
            if sag(a, b) <= self.sag || length < SHORTEST {
                return None;
            }
            let middle = self.project((a.point + b.point) / 2.0, length / 2.0)?;
            let worst =
                [(a, d), (d, b), (b, c), (c, a)].map(|(p, q)| quality(&middle, p, q)).into_iter().fold(1.0, f64::min);
            (worst > quality(a, b, c).min(quality(b, a, d)).min(0.0)).then_some((side, middle, length))
        };
        let mut splits: Vec<_> = self.edges().filter_map(middle).collect();
        // Only the longest of a triangle's edges is split in one pass.
        splits.sort_by(|a, b| b.2.total_cmp(&a.2));
        let mut is_split = vec![false; self.mesh.triangles().len()];
        for &(side, middle, _) in &splits {
            let triangles = [side, self.mesh.twin(side).unwrap_or(side)].map(|half| half.face().index());
            if triangles.iter().all(|&triangle| is_split.get(triangle) == Some(&false)) {
                triangles.iter().for_each(|&triangle| is_split[triangle] = true);
                self.mesh.split_edge(side, middle);
            }
        }
        splits.len()
    }

    /// Flips the edges whose other diagonal makes better triangles.
    pub fn flip(&mut self) {
        let gains = |this: &Self, side: HalfEdgeId| {
            let [a, b, c, d] = this.diamond(side);
            let before = (quality(a, b, c).min(quality(b, a, d)), sag(a, b));
            let after = (quality(d, c, a).min(quality(c, d, b)), sag(c, d));
            (after.0 > before.0 || before.1 > this.sag && after.1 <= this.sag) && this.allows(before, after)
        };
        for side in self.edges().filter(|&side| gains(self, side)).collect::<Vec<_>>() {
            if gains(self, side) {
                self.mesh.flip(side);
            }
        }
    }

    /// Slides the vertices of poor triangles towards the middle of their neighbours.
    pub fn relax(&mut self, below: f64) {
        let improves = |this: &Self, vertex: VertexId, place: &Vertex| {
            let before = this.star(vertex, this.at(vertex), None);
            let after = this.star(vertex, place, None);
            after.0 > before.0 && this.allows(before, after)
        };
        let target = |vertex: VertexId| {
            let mesh = &self.mesh;
            let own = self.at(vertex);
            if self.star(vertex, own, None).0 >= below {
                return None;
            }
            let offsets = mesh.outgoing(vertex).map(|side| self.at(mesh.head(side)).point - own.point);
            let offset = offsets.clone().sum::<Vector3<f64>>() / offsets.count() as f64;
            let slide = offset - own.normal * offset.dot(&own.normal);
            let mut places =
                SLIDE_SHARES.into_iter().filter_map(|share| self.project(own.point + slide * share, slide.norm()));
            Some((vertex, places.find(|place| improves(self, vertex, place))?))
        };
        let vertices =
            (0..self.mesh.values().len() as u32).into_par_iter().with_min_len(VERTICES_PER_TASK).map(VertexId);
        for (vertex, place) in vertices.filter_map(target).collect::<Vec<_>>() {
            if improves(self, vertex, &place) {
                self.mesh.values_mut()[vertex.index()] = place;
            }
        }
    }

    /// The surface's point below `start`, if that is within `reach`.
    fn project(&self, start: Vector3<f64>, reach: f64) -> Option<Vertex> {
        let (point, normal) = self.field.descend(start)?;
        ((point - start).norm() <= reach).then_some(Vertex { point, normal })
    }
}
