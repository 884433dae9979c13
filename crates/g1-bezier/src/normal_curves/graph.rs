//! The curve mesh: the edges between patches, and the corners that they meet at.

use bspline_core::support::DisjointSets;

use crate::forest::Forest;

/// An edge carries one boundary curve and one normal curve. It is a whole side of at least one patch.
pub(super) struct Edge {
    /// That patch and side, which give the edge its direction.
    pub leaf: usize,
    pub side: usize,
    /// Whether it is neither a border nor a crease.
    pub is_smooth: bool,
    /// The vertex in its middle, if it has a T-junction.
    pub junction: Option<usize>,
}

/// Where a patch's side lies: from `range[0]` to `range[1]` along an edge.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub edge: usize,
    pub range: [f64; 2],
}

/// An edge leaving a corner.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ray {
    pub edge: usize,
    /// The corner's parameter on it: 0, 1, or ½ at a T-junction.
    pub at: f64,
    /// 1 if the parameter rises away from the corner, and -1 if it falls.
    pub sign: f64,
}

/// The patches round a corner that share one normal: all of them, unless creases or a border part them.
#[derive(Clone, Default)]
pub(super) struct Fan {
    pub corners: Vec<usize>,
}

/// Corner `k` of leaf `l`, and the side that starts there, have the number `4 l + k`.
pub(super) struct Graph {
    /// Those of large patches first, so that a T-junction's edge precedes the edges that end on it.
    pub edges: Vec<Edge>,
    pub spans: Vec<Span>,
    pub vertex_of: Vec<usize>,
    pub fan_of: Vec<usize>,
    pub vertex_count: usize,
    pub fans: Vec<Fan>,
}

/// The corner or side `turns` further round the same patch.
fn turned(corner: usize, turns: usize) -> usize {
    corner / 4 * 4 + (corner + turns) % 4
}

impl Graph {
    pub fn new(forest: &Forest) -> Self {
        let seams = forest.seams();
        let count = 4 * forest.leaves.len();
        let mut is_owner = vec![true; count];
        let mut is_smooth = vec![false; count];
        let mut vertices = DisjointSets::new(count);
        let mut smooth_corners = DisjointSets::new(count);
        for seam in seams {
            let [own, other] = [0, 1].map(|which| 4 * seam.patches[which] + seam.sides[which]);
            is_owner[own] = false;
            is_smooth[other] = !seam.is_crease;
            for end in (0..2).filter(|&end| seam.range[end] != 0.5) {
                let here = turned(own, end);
                let there = turned(other, seam.range[end] as usize);
                vertices.join(here, there);
                if !seam.is_crease {
                    smooth_corners.join(here, there);
                }
            }
        }
        let mut owners: Vec<_> = (0..count).filter(|&side| is_owner[side]).collect();
        owners.sort_by_key(|side| forest.leaves[side / 4].level);
        let mut spans = vec![Span::default(); count];
        owners.iter().enumerate().for_each(|(edge, &side)| spans[side] = Span { edge, range: [0.0, 1.0] });
        for seam in seams {
            let edge = spans[4 * seam.patches[1] + seam.sides[1]].edge;
            spans[4 * seam.patches[0] + seam.sides[0]] = Span { edge, range: seam.range };
        }

        let (vertex_of, vertex_count) = vertices.into_labels();
        let (fan_of, fan_count) = smooth_corners.into_labels();
        let edge = |&side: &usize| Edge { leaf: side / 4, side: side % 4, is_smooth: is_smooth[side], junction: None };
        let mut edges: Vec<_> = owners.iter().map(edge).collect();
        let mut fans = vec![Fan::default(); fan_count];
        for corner in 0..count {
            fans[fan_of[corner]].corners.push(corner);
            if spans[corner].range[0] == 0.5 {
                edges[spans[corner].edge].junction = Some(vertex_of[corner]);
            }
        }
        Self { edges, spans, vertex_of, fan_of, vertex_count, fans }
    }

    /// The two sides of a patch at one of its corners, anticlockwise.
    pub fn angle(&self, corner: usize) -> [Ray; 2] {
        [self.spans[corner].ray(0), self.spans[turned(corner, 3)].ray(1)]
    }
}

impl Edge {
    /// The patch corners at its start and end.
    pub fn corners(&self) -> [usize; 2] {
        [0, 1].map(|end| turned(4 * self.leaf + self.side, end))
    }
}

impl Span {
    fn ray(&self, end: usize) -> Ray {
        Ray { edge: self.edge, at: self.range[end], sign: (self.range[1 - end] - self.range[end]).signum() }
    }
}
