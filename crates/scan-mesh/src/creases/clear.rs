//! Tells the edges that a designer drew from the bends of a rough or coarse mesh.

use bspline_core::Bounds;

use rayon::prelude::*;

use crate::boxes::Boxes;
use crate::{HalfEdgeId, Mesh, VertexId};

/// A crease is followed while it bends by the first angle, and must reach the second along most of its length.
const FADING: f64 = 22.0_f64.to_radians();
const SHARP: f64 = 38.0_f64.to_radians();
/// Between rough faces it must reach this one.
const SHARP_IF_ROUGH: f64 = 60.0_f64.to_radians();
/// An edge of a crease bends this many times more than the flattest beside it.
const EDGE_CONTRAST: f64 = 2.2;
/// A line bends, on average, this many times more than any edge that branches off it.
const LINE_CONTRAST: f64 = 3.0;
/// Two steps of a line that differ by more than this angle make a kink.
const KINK: f64 = 38.0_f64.to_radians();
/// As shares of the diagonal: the least length of a line with a loose end, of a line between two kinks, and of a network.
const SHORTEST_LOOSE: f64 = 0.12;
const SHORTEST_RUN: f64 = 0.04;
const SHORTEST_NETWORK: f64 = 0.06;
/// A network is intricate if its lines are on average shorter than this share of the diagonal. It then has to be as
/// crisp as a CAD export, with this contrast along most of it, and have fewer lines than the steps of a voxel mask.
const INTRICATE: f64 = 0.025;
const CRISP_CONTRAST: f64 = 15.0;
const CRISP_SHARE: f64 = 0.7;
/// A single edge that is this share of the diagonal long is crisp whatever lies beside it, as on a tetrahedron.
const DRAWN_EDGE: f64 = 0.2;
const MOST_INTRICATE_LINES: usize = 700;
/// Clear creases with less than this share of the length of all sharp edges are chance runs on a stepped mesh.
const LEAST_SHARE: f64 = 0.15;
/// Creases that are longer in all than this many diagonals are its terraces, or a texture.
const LONGEST: f64 = 35.0;
/// Two lines within this many tolerances are one, unless they are shorter than the second, and so part of a corner.
const DOUBLED: f64 = 0.8;
const SHORTEST_DOUBLE: f64 = 2.0;
/// Dropping a line leaves others loose, so pruning is repeated, at most this often.
const MOST_PRUNINGS: usize = 30;

impl Mesh {
    /// One half-edge of each edge on a long, clear crease: one that a model within `tolerance` should keep sharp.
    ///
    /// Such a crease bends by about 40° or more and far more than the facets beside it, runs without zigzags, and
    /// is either long or joined to others at both ends. Ragged ridges and the facets of a coarse mesh are left out.
    pub fn clear_creases(&self, tolerance: f64) -> Vec<HalfEdgeId> {
        let bend = |side: u32| self.dihedral_angle(HalfEdgeId(side)).unwrap_or(0.0);
        let bends: Vec<_> = (0..self.half_edges().len() as u32).into_par_iter().map(bend).collect();
        let judge = Judge { mesh: self, bends, tolerance, size: self.diagonal(), is_export: false };
        let sharp = self.creases(SHARP);
        // In a CAD export every sharp edge was drawn, even beside a sliver that hides its contrast.
        let is_export = judge.is_crisp(sharp.iter());
        let is_drawn = |side: HalfEdgeId| is_export && judge.bends[side.index()] > SHARP;
        let standing_out =
            self.edges().filter(|&side| is_drawn(side) || judge.stands_out(side, EDGE_CONTRAST)).collect();
        let judge = Judge { is_export, ..judge };
        let clear = judge.pruned_fully(judge.undoubled(&judge.pruned_fully(standing_out)));
        let length = |edges: &[HalfEdgeId]| edges.iter().map(|&side| self.length(side)).sum::<f64>();
        let is_stepped = length(&clear) < LEAST_SHARE * length(&sharp) || length(&clear) > LONGEST * judge.size;
        if is_stepped { Vec::new() } else { clear }
    }
}

struct Judge<'a> {
    mesh: &'a Mesh,
    /// The dihedral angle of each half-edge.
    bends: Vec<f64>,
    tolerance: f64,
    size: f64,
    is_export: bool,
}

/// Edges in a row, between two places where creases meet or end.
struct Line {
    sides: Vec<HalfEdgeId>,
    ends: [VertexId; 2],
    length: f64,
}

impl Judge<'_> {
    /// Whether an edge bends far more than the surface beside it. A triangle's other sides may be creases too, so only
    /// its flattest counts.
    fn stands_out(&self, side: HalfEdgeId, contrast: f64) -> bool {
        let bend = self.bends[side.index()];
        let beside = |half: HalfEdgeId| self.bends[half.next().index()].min(self.bends[half.previous().index()]);
        let mut halves = [Some(side), self.mesh.twin(side)].into_iter().flatten();
        bend > FADING && halves.all(|half| contrast * beside(half) < bend)
    }

    fn pruned_fully(&self, mut edges: Vec<HalfEdgeId>) -> Vec<HalfEdgeId> {
        for _ in 0..MOST_PRUNINGS {
            let pruned = self.pruned(&edges);
            if pruned.len() == edges.len() {
                break;
            }
            edges = pruned;
        }
        edges
    }

    /// These edges, less the lines that run within the tolerance of a longer one, as along a step of no height.
    fn undoubled(&self, edges: &[HalfEdgeId]) -> Vec<HalfEdgeId> {
        let mesh = self.mesh;
        let mut lines: Vec<_> = mesh.lines_along(edges).iter().map(|vertices| self.line(vertices)).collect();
        lines.sort_by(|a, b| b.length.total_cmp(&a.length));
        let sides: Vec<_> =
            lines.iter().enumerate().flat_map(|(k, line)| line.sides.iter().map(move |&side| (k, side))).collect();
        let ends = |side: HalfEdgeId| [mesh.point(mesh.tail(side)), mesh.point(mesh.head(side))];
        let boxes = Boxes::new(sides.iter().map(|&(_, side)| Bounds::of(ends(side))).collect());
        let reach = DOUBLED * self.tolerance;
        let mut is_kept = vec![false; lines.len()];
        for (index, line) in lines.iter().enumerate() {
            let is_doubled = |side: &&HalfEdgeId| {
                let middle = ends(**side)[0] + mesh.vector(**side) / 2.0;
                boxes.near(&middle, reach).into_iter().any(|k| {
                    let along = mesh.vector(sides[k].1);
                    let offset = middle - ends(sides[k].1)[0];
                    let share = offset.dot(&along) / along.norm_squared();
                    let is_beside = (0.0..=1.0).contains(&share) && (offset - along * share).norm() < reach;
                    is_kept[sides[k].0] && is_beside
                })
            };
            let doubled: f64 = line.sides.iter().filter(is_doubled).map(|&side| mesh.length(side)).sum();
            is_kept[index] = 2.0 * doubled <= line.length || line.length < SHORTEST_DOUBLE * self.tolerance;
        }
        sides.into_iter().filter(|(line, _)| is_kept[*line]).map(|(_, side)| side).collect()
    }

    fn pruned(&self, edges: &[HalfEdgeId]) -> Vec<HalfEdgeId> {
        let lines: Vec<_> = self.mesh.lines_along(edges).iter().map(|vertices| self.line(vertices)).collect();
        let mut meeting = vec![Vec::new(); self.mesh.points().len()];
        for (index, line) in lines.iter().enumerate() {
            line.ends.iter().for_each(|end| meeting[end.index()].push(index));
        }
        let is_held = |end: VertexId| meeting[end.index()].len() > 1 || self.mesh.is_on_border(end);
        let is_clear = |line: &&Line| self.is_clear(line, line.ends.into_iter().all(is_held));
        let long = networks(&lines, &meeting).into_iter().filter(|network| self.is_long(network));
        long.flatten().filter(is_clear).flat_map(|line| line.sides.iter().copied()).collect()
    }

    fn line(&self, vertices: &[VertexId]) -> Line {
        let sides: Vec<_> =
            vertices.windows(2).filter_map(|ends| self.mesh.half_edge_between(ends[0], ends[1])).collect();
        let length = sides.iter().map(|&side| self.mesh.length(side)).sum();
        Line { sides, ends: [vertices[0], vertices[vertices.len() - 1]], length }
    }

    fn is_long(&self, network: &[&Line]) -> bool {
        // A line that is lost in the tolerance only splits a corner in two.
        let lines = network.iter().filter(|line| line.length > self.tolerance).count();
        let length = network.iter().map(|line| line.length).sum::<f64>() / self.size;
        let is_crisp = || self.is_crisp(network.iter().flat_map(|line| &line.sides));
        length >= SHORTEST_NETWORK
            && (length >= INTRICATE * lines as f64 || (lines <= MOST_INTRICATE_LINES && is_crisp()))
    }

    fn is_crisp<'a>(&self, sides: impl Iterator<Item = &'a HalfEdgeId> + Clone) -> bool {
        let length = |side: &HalfEdgeId| self.mesh.length(*side);
        let crisp: f64 = sides
            .clone()
            .filter(|&&side| length(&side) > DRAWN_EDGE * self.size || self.stands_out(side, CRISP_CONTRAST))
            .map(length)
            .sum();
        self.is_export || crisp > CRISP_SHARE * sides.map(length).sum::<f64>()
    }

    fn is_clear(&self, Line { sides, length, .. }: &Line, is_held: bool) -> bool {
        let is_crisp = self.is_crisp(sides.iter());
        let sharp =
            sides.iter().filter(|side| self.bends[side.index()] > if is_crisp { SHARP } else { SHARP_IF_ROUGH });
        let sharp: f64 = sharp.map(|&side| self.mesh.length(side)).sum();
        let is_kink = |pair: &&[HalfEdgeId]| self.mesh.vector(pair[0]).angle(&self.mesh.vector(pair[1])) > KINK;
        let kinks = sides.windows(2).filter(is_kink).count();
        let contrast =
            |pair: &[HalfEdgeId]| self.bends[pair[1].index()] - LINE_CONTRAST * self.branching(pair[0], pair[1]);
        if is_crisp {
            return is_held || (2.0 * sharp > *length && *length >= SHORTEST_RUN * self.size);
        }
        (is_held || *length >= SHORTEST_LOOSE * self.size)
            && 2.0 * sharp > *length
            && kinks as f64 * SHORTEST_RUN * self.size <= *length
            && sides.windows(2).map(contrast).sum::<f64>() >= 0.0
    }

    /// The largest bend of the other edges where one step of a line meets the next.
    fn branching(&self, arriving: HalfEdgeId, leaving: HalfEdgeId) -> f64 {
        let is_other = |side: &HalfEdgeId| *side != leaving && self.mesh.twin(*side) != Some(arriving);
        self.mesh
            .outgoing(self.mesh.tail(leaving))
            .filter(is_other)
            .map(|side| self.bends[side.index()])
            .fold(0.0, f64::max)
    }
}

/// The sets of lines that hang together. `meeting` has the lines that end at each vertex.
fn networks<'a>(lines: &'a [Line], meeting: &[Vec<usize>]) -> Vec<Vec<&'a Line>> {
    let mut is_seen = vec![false; lines.len()];
    let mut networks = Vec::new();
    for first in 0..lines.len() {
        let mut network = Vec::new();
        let mut pending = vec![first];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_seen[index], true) {
                network.push(&lines[index]);
                pending.extend(lines[index].ends.iter().flat_map(|end| &meeting[end.index()]));
            }
        }
        networks.extend((!network.is_empty()).then_some(network));
    }
    networks
}
