//! Chooses the edges to halve so that every polygon can be cut into quads.
//!
//! A polygon can be, if it then has an even number of corners. Halving every edge does that, and so does halving
//! those on paths between the triangles. Reversing the choice for all edges at a vertex keeps it so, and by such moves
//! simulated annealing improves on both.

use std::collections::VecDeque;

use scan_mesh::HalfEdgeId;

use super::annealing::Annealing;
use super::shape::FORBIDDEN;
use crate::base::Base;

const SWEEPS: usize = 300;
const TEMPERATURES: [f64; 2] = [6.0, 0.3];
/// The cost of an irregular corner, beside 1 for a quad.
const IRREGULAR: f64 = 3.0;
/// How many irregular corners it is worth to avoid one in the middle of a side.
const STRAIGHT_CORNER: f64 = 1.5;

struct Edge {
    side: HalfEdgeId,
    /// None for a diagonal, one on a border, and otherwise two.
    polygons: Vec<usize>,
    is_sharp: bool,
}

struct Graph {
    edges: Vec<Edge>,
    /// The edges of each polygon in order, and of each vertex.
    sides: Vec<Vec<usize>>,
    stars: Vec<Vec<usize>>,
}

/// One half-edge of each edge to halve.
pub(super) fn choose(base: &Base, polygons: &[Vec<HalfEdgeId>]) -> Vec<HalfEdgeId> {
    let graph = Graph::of(base, polygons);
    let choices = [graph.paths(), graph.edges.iter().map(|edge| !edge.polygons.is_empty()).collect()]
        .map(|start| graph.annealed(start));
    let (_, halved) = &choices[usize::from(choices[1].0 < choices[0].0)];
    graph.edges.iter().zip(halved).filter(|(_, is_halved)| **is_halved).map(|(edge, _)| edge.side).collect()
}

impl Graph {
    fn of(base: &Base, polygons: &[Vec<HalfEdgeId>]) -> Self {
        let all: Vec<_> = base.edges().collect();
        let vertices: Vec<_> = base.vertices().collect();
        let edge = |&side: &HalfEdgeId| {
            all.partition_point(|&other| other < base.twin(side).map_or(side, |twin| twin.min(side)))
        };
        let sides: Vec<Vec<_>> = polygons.iter().map(|sides| sides.iter().map(edge).collect()).collect();
        let mut edges: Vec<_> =
            all.iter().map(|&side| Edge { side, polygons: Vec::new(), is_sharp: base.is_sharp(side) }).collect();
        sides
            .iter()
            .enumerate()
            .for_each(|(polygon, own)| own.iter().for_each(|&edge| edges[edge].polygons.push(polygon)));
        let mut stars = vec![Vec::new(); vertices.len()];
        for (index, edge) in edges.iter().enumerate().filter(|(_, edge)| !edge.polygons.is_empty()) {
            for end in [base.tail(edge.side), base.head(edge.side)] {
                stars[vertices.partition_point(|&other| other < end)].push(index);
            }
        }
        Self { edges, sides, stars }
    }

    /// The edges crossed on the way from each triangle to the nearest other one, or to a border.
    fn paths(&self) -> Vec<bool> {
        let mut halved = vec![false; self.edges.len()];
        let is_odd = |halved: &[bool], polygon: usize| {
            self.sides[polygon].iter().filter(|&&edge| !halved[edge]).count() % 2 == 1
        };
        for start in 0..self.sides.len() {
            let mut entries = vec![None; self.sides.len()];
            let mut pending = VecDeque::from([start]);
            while let Some(polygon) = pending.pop_front().filter(|_| is_odd(&halved, start)) {
                for &edge in &self.sides[polygon] {
                    let next = self.edges[edge].polygons.iter().copied().find(|&other| other != polygon);
                    if next.is_none_or(|next| next != start && is_odd(&halved, next)) {
                        let path = std::iter::successors(Some((polygon, edge)), |at| entries[at.0]);
                        path.for_each(|(_, edge)| halved[edge] ^= true);
                        break;
                    }
                    if let Some(next) = next.filter(|&next| next != start && entries[next].is_none()) {
                        entries[next] = Some((polygon, edge));
                        pending.push_back(next);
                    }
                }
            }
        }
        halved
    }

    /// The least cost found, and its choice.
    fn annealed(&self, mut halved: Vec<bool>) -> (f64, Vec<bool>) {
        let mut cost: f64 = (0..self.sides.len()).map(|polygon| self.cost(&halved, polygon)).sum();
        let mut best = (cost, halved.clone());
        let mut annealing = Annealing::new(TEMPERATURES, SWEEPS, 0);
        while annealing.cool() {
            for star in &self.stars {
                let mut near: Vec<_> = star.iter().flat_map(|&edge| &self.edges[edge].polygons).collect();
                near.sort_unstable();
                near.dedup();
                let local = |halved: &[bool]| near.iter().map(|&&polygon| self.cost(halved, polygon)).sum::<f64>();
                let before = local(&halved);
                star.iter().for_each(|&edge| halved[edge] ^= true);
                match local(&halved) - before {
                    rise if rise < annealing.allowed_rise() => cost += rise,
                    _ => star.iter().for_each(|&edge| halved[edge] ^= true),
                }
            }
            if cost < best.0 {
                best = (cost, halved.clone());
            }
        }
        best
    }

    /// The cost of the quads that a polygon is cut into.
    fn cost(&self, halved: &[bool], polygon: usize) -> f64 {
        let cuts = |polygon: usize| self.sides[polygon].iter().copied().filter(|&edge| halved[edge]);
        let is_lone = |polygon: usize| cuts(polygon).count() == 1;
        match (&self.sides[polygon][..], cuts(polygon).count()) {
            // The middle of the side is a straight corner, unless the other polygon has two quads there.
            (_, 1)
                if cuts(polygon).any(|edge| {
                    self.edges[edge].is_sharp || self.edges[edge].polygons.iter().all(|&other| is_lone(other))
                }) =>
            {
                FORBIDDEN
            }
            (_, 1) => 1.0 + STRAIGHT_CORNER * IRREGULAR,
            (_, 3) => 3.0 + IRREGULAR,
            (&[a, _, c, _], 2) if halved[a] == halved[c] => 2.0,
            (_, 2) => 3.0 + 2.0 * IRREGULAR,
            (_, 4) => 4.0,
            _ => 1.0,
        }
    }
}
