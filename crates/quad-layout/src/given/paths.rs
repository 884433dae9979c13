//! Paths along mesh edges that meet only at the layout's corners.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use scan_mesh::HalfEdgeId;

use crate::Error;
use crate::base::Base;

/// An edge costs less than its length from the first of these dihedral angles, and least from the second.
const FEATURE_ANGLES: [f64; 2] = [15.0_f64.to_radians(), 45.0_f64.to_radians()];
const FEATURE_DISCOUNT: f64 = 0.7;
/// Multiplies the cost next to another path, to keep quads from being pinched.
const CROWDING: f64 = 2.0;

pub(super) struct Paths {
    /// The vertices from one corner to another, both ways.
    between: BTreeMap<[u32; 2], Vec<u32>>,
    /// The edges on any path, both ways.
    edges: BTreeSet<[u32; 2]>,
    /// Corners, and vertices on paths or borders.
    is_taken: Vec<bool>,
    corners: BTreeSet<u32>,
}

impl Paths {
    pub fn new(base: &mut Base, corners: &[u32]) -> Self {
        let mut paths = Self {
            between: BTreeMap::new(),
            edges: BTreeSet::new(),
            is_taken: Vec::new(),
            corners: corners.iter().copied().collect(),
        };
        let borders: Vec<_> =
            base.edges().filter(|&side| base.twin(side).is_none()).map(|side| base.tail(side)).collect();
        paths.take(base, &[corners, &borders].concat());
        paths
    }

    pub fn between(&self, from: u32, to: u32) -> Option<&Vec<u32>> {
        self.between.get(&[from, to])
    }

    pub fn follows(&self, base: &Base, side: HalfEdgeId) -> bool {
        self.is_taken[base.tail(side) as usize] && self.edges.contains(&[base.tail(side), base.head(side)])
    }

    /// Adds the cheapest path between two corners.
    pub fn trace(&mut self, base: &mut Base, [from, to]: [u32; 2], is_border: bool) -> Result<(), Error> {
        let search = |from, to| self.cheapest(base, from, to, is_border);
        // A border can be followed in one direction only.
        let mut path = search(from, to).or_else(|| search(to, from)).ok_or(Error::NoPath(from, to))?;
        for _direction in 0..2 {
            self.edges.extend(path.windows(2).map(|ends| [ends[0], ends[1]]));
            self.between.insert([path[0], path[path.len() - 1]], path.clone());
            path.reverse();
        }
        self.take(base, &path);
        Ok(())
    }

    /// Reserves vertices, and halves the other edges between reserved ones, so that a way between them stays open.
    fn take(&mut self, base: &mut Base, vertices: &[u32]) {
        self.is_taken.resize(base.points.len(), false);
        vertices.iter().for_each(|&vertex| self.is_taken[vertex as usize] = true);
        for &vertex in vertices {
            while let Some(chord) = self.chord_from(base, vertex) {
                base.split(chord);
                self.is_taken.push(false);
            }
        }
    }

    fn chord_from(&self, base: &Base, vertex: u32) -> Option<HalfEdgeId> {
        let mut inner = base.outgoing(vertex).filter(|&side| base.twin(side).is_some());
        inner.find(|&side| self.is_taken[base.head(side) as usize] && !self.follows(base, side))
    }

    /// Dijkstra's search. The path runs from `to` back to `from`.
    fn cheapest(&self, base: &Base, from: u32, to: u32, is_border: bool) -> Option<Vec<u32>> {
        // The bits of numbers that are not negative sort as the numbers do.
        let mut before = BTreeMap::new();
        let mut pending = BinaryHeap::from([Reverse((0, from, from))]);
        while let Some(Reverse((cost, vertex, previous))) = pending.pop() {
            if before.contains_key(&vertex) {
                continue;
            }
            before.insert(vertex, previous);
            if vertex == to {
                return Some(std::iter::successors(Some(to), |&at| (at != from).then(|| before[&at])).collect());
            }
            for side in base.outgoing(vertex).filter(|&side| base.twin(side).is_none() == is_border) {
                let next = base.head(side);
                let is_blocked = if is_border { self.corners.contains(&next) } else { self.is_taken[next as usize] };
                if (next == to || !is_blocked) && !before.contains_key(&next) {
                    pending.push(Reverse(((f64::from_bits(cost) + self.cost(base, side)).to_bits(), next, vertex)));
                }
            }
        }
        None
    }

    fn cost(&self, base: &Base, side: HalfEdgeId) -> f64 {
        let normal = |side: HalfEdgeId| base.normal(base.corners(side.face()));
        let bend = base.twin(side).map_or(0.0, |twin| normal(side).angle(&normal(twin)));
        let feature = ((bend - FEATURE_ANGLES[0]) / (FEATURE_ANGLES[1] - FEATURE_ANGLES[0])).clamp(0.0, 1.0);
        let is_on_path = |vertex: u32| self.is_taken[vertex as usize] && !self.corners.contains(&vertex);
        let is_crowded = base.outgoing(base.head(side)).any(|next| is_on_path(base.head(next)));
        base.vector(side).norm() * (1.0 - FEATURE_DISCOUNT * feature) * if is_crowded { CROWDING } else { 1.0 }
    }
}
