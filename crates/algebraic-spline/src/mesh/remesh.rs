//! Turns the triangles of marching cubes into well-shaped ones that are as large as the chord error allows.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::editor::{Editor, Vertex, previous};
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

pub(super) struct Remesher<'a> {
    pub field: &'a Field,
    pub mesh: Editor,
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
    let (normal, squares) = (u.cross(&v), u.norm_squared() + v.norm_squared() + (u - v).norm_squared());
    let facing = normal.dot(&a.normal).min(normal.dot(&b.normal)).min(normal.dot(&c.normal));
    12_f64.sqrt() * normal.norm().min(facing / ALIGNED) / squares.max(f64::MIN_POSITIVE)
}

impl Remesher<'_> {
    /// The least quality and the largest sag around `vertex` if it were at `place`, leaving out triangles at `skip`.
    #[inline]
    fn star(&self, vertex: usize, place: &Vertex, skip: Option<usize>) -> (f64, f64) {
        let (mesh, mut worst, mut deepest) = (&self.mesh, f64::INFINITY, 0.0_f64);
        for side in mesh.fan(vertex) {
            let (b, c) = (mesh.head(side), mesh.tail(previous(side)));
            if Some(b) != skip && Some(c) != skip {
                worst = worst.min(quality(place, &mesh.vertices[b], &mesh.vertices[c]));
                deepest = deepest.max(sag(place, &mesh.vertices[b]));
            }
        }
        (worst, deepest)
    }

    /// Whether the quality and sag after a change are acceptable, given those before.
    fn allows(&self, before: (f64, f64), after: (f64, f64)) -> bool {
        let mends_sliver = before.0 < SLIVER && after.0 > before.0;
        let most_sag = self.sag.max(before.1) * if mends_sliver { 2.0 } else { 1.0 };
        after.0 >= before.0.min(FAIR) && after.1 <= most_sag
    }

    /// Merges each vertex into its nearest neighbour, where the triangles stay good.
    pub fn collapse(&mut self) {
        // A vertex that has just taken in another waits for the next pass, which keeps the sizes even.
        let mut has_grown = vec![false; self.mesh.vertices.len()];
        for vertex in 0..has_grown.len() {
            let (mesh, own) = (&self.mesh, &self.mesh.vertices[vertex]);
            let length =
                |side: usize, from: &Vertex| (mesh.vertices[mesh.head(side)].point - from.point).norm_squared();
            let sides = mesh.fan(vertex).map(|side| (side, length(side, own)));
            let Some((side, _)) = sides.min_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
            let (other, before) = (mesh.head(side), self.star(vertex, own, None));
            let target = &mesh.vertices[other];
            let is_wanted = before.0 < SLIVER
                || !has_grown[vertex] && mesh.fan(vertex).all(|side| length(side, target) < LONGEST * LONGEST);
            let before = if before.0 < SLIVER { before } else { (before.0, 0.0) };
            if is_wanted && self.allows(before, self.star(vertex, target, Some(other))) && self.mesh.collapse(side) {
                has_grown[other] = true;
            }
        }
        self.mesh.compact();
    }

    /// Halves the edges that sag too far, and returns their number.
    pub fn split(&mut self) -> usize {
        let middle = |side: usize| {
            let [a, b, c, d] = self.mesh.diamond(side).map(|vertex| &self.mesh.vertices[vertex]);
            let length = (a.point - b.point).norm();
            if sag(a, b) <= self.sag || length < SHORTEST {
                return None;
            }
            let middle = self.project((a.point + b.point) / 2.0, length / 2.0)?;
            let worst =
                [(a, d), (d, b), (b, c), (c, a)].map(|(p, q)| quality(&middle, p, q)).into_iter().fold(1.0, f64::min);
            (worst > quality(a, b, c).min(quality(b, a, d)).min(0.0)).then_some((side, middle, length))
        };
        let edges =
            (0..self.mesh.side_count()).into_par_iter().with_min_len(4096).filter(|&side| self.mesh.is_edge(side));
        let mut splits: Vec<_> = edges.filter_map(middle).collect();
        // Only the longest of a triangle's edges is split in one pass.
        splits.sort_by(|a, b| b.2.total_cmp(&a.2));
        let mut is_split = vec![false; self.mesh.side_count() / 3];
        for &(side, middle, _) in &splits {
            let triangles = [side / 3, self.mesh.twin(side) / 3];
            if triangles.iter().all(|&triangle| is_split.get(triangle) == Some(&false)) {
                triangles.iter().for_each(|&triangle| is_split[triangle] = true);
                self.mesh.split(side, middle);
            }
        }
        splits.len()
    }

    /// Flips the edges whose other diagonal makes better triangles.
    pub fn flip(&mut self) {
        let gains = |this: &Self, side: usize| {
            let [a, b, c, d] = this.mesh.diamond(side).map(|vertex| &this.mesh.vertices[vertex]);
            let before = (quality(a, b, c).min(quality(b, a, d)), sag(a, b));
            let after = (quality(d, c, a).min(quality(c, d, b)), sag(c, d));
            (after.0 > before.0 || before.1 > this.sag && after.1 <= this.sag) && this.allows(before, after)
        };
        let sides = (0..self.mesh.side_count()).into_par_iter().with_min_len(4096);
        for side in sides.filter(|&side| self.mesh.is_edge(side) && gains(self, side)).collect::<Vec<_>>() {
            if gains(self, side) {
                self.mesh.flip(side);
            }
        }
    }

    /// Slides the vertices of poor triangles towards the middle of their neighbours.
    pub fn relax(&mut self, below: f64) {
        let improves = |this: &Self, vertex: usize, place: &Vertex| {
            let (before, after) =
                (this.star(vertex, &this.mesh.vertices[vertex], None), this.star(vertex, place, None));
            after.0 > before.0 && this.allows(before, after)
        };
        let target = |vertex: usize| {
            let (mesh, own) = (&self.mesh, &self.mesh.vertices[vertex]);
            if self.star(vertex, own, None).0 >= below {
                return None;
            }
            let offsets = mesh.fan(vertex).map(|side| mesh.vertices[mesh.head(side)].point - own.point);
            let offset = offsets.clone().sum::<Vector3<f64>>() / offsets.count() as f64;
            let slide = offset - own.normal * offset.dot(&own.normal);
            let mut places =
                [1.0, 0.4].into_iter().filter_map(|share| self.project(own.point + slide * share, slide.norm()));
            Some((vertex, places.find(|place| improves(self, vertex, place))?))
        };
        let vertices = (0..self.mesh.vertices.len()).into_par_iter().with_min_len(1024);
        for (vertex, place) in vertices.filter_map(target).collect::<Vec<_>>() {
            if improves(self, vertex, &place) {
                self.mesh.vertices[vertex] = place;
            }
        }
    }

    /// The surface's point below `start`, if that is within `reach`.
    fn project(&self, start: Vector3<f64>, reach: f64) -> Option<Vertex> {
        let (point, normal) = self.field.descend(start)?;
        ((point - start).norm() <= reach).then_some(Vertex { point, normal })
    }
}
