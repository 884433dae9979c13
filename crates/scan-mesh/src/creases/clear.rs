//! Tells the edges that a designer drew from the bends of a rough or coarse mesh.

use crate::{HalfEdgeId, Mesh, VertexId};

/// A crease is followed while it bends by the first angle, and must reach the second along most of its length.
const FADING: f64 = 22.0_f64.to_radians();
const SHARP: f64 = 38.0_f64.to_radians();
/// A crease bends this many times more than the facets beside it.
const CONTRAST: f64 = 2.2;
/// Two steps of a line that differ by more than this angle make a kink.
const KINK: f64 = 38.0_f64.to_radians();
/// As shares of the diagonal: the least length of a line with a loose end, and of a line between two kinks.
const SHORTEST_LOOSE: f64 = 0.08;
const SHORTEST_RUN: f64 = 0.03;
/// A line that is shorter than this many tolerances is lost in them, as is a face that is narrower.
const SMALLEST: f64 = 2.0;
/// Dropping a line leaves others loose, so pruning is repeated, at most this often.
const MOST_PRUNINGS: usize = 30;

impl Mesh {
    /// One half-edge of each edge on a long, clear crease: one that a model within `tolerance` should keep sharp.
    ///
    /// Such a crease bends by about 40° or more and far more than the facets beside it, runs without zigzags, and
    /// is either long or joined to others at both ends. Ragged ridges and the facets of a coarse mesh are left out.
    pub fn clear_creases(&self, tolerance: f64) -> Vec<HalfEdgeId> {
        let bends: Vec<_> = self.half_edges().map(|side| self.dihedral_angle(side).unwrap_or(0.0)).collect();
        let judge = Judge { mesh: self, bends, tolerance, size: self.diagonal() };
        let mut kept: Vec<_> = self.edges().filter(|&side| judge.stands_out(side)).collect();
        for _ in 0..MOST_PRUNINGS {
            let pruned = judge.pruned(&kept);
            if pruned.len() == kept.len() {
                break;
            }
            kept = pruned;
        }
        kept
    }
}

struct Judge<'a> {
    mesh: &'a Mesh,
    /// The dihedral angle of each half-edge.
    bends: Vec<f64>,
    tolerance: f64,
    size: f64,
}

impl Judge<'_> {
    /// Whether an edge bends far more than the surface beside it. A triangle's other sides may be creases too, so only
    /// its flattest counts.
    fn stands_out(&self, side: HalfEdgeId) -> bool {
        let bend = self.bends[side.index()];
        let beside = |half: HalfEdgeId| self.bends[half.next().index()].min(self.bends[half.previous().index()]);
        bend > FADING
            && [Some(side), self.mesh.twin(side)].into_iter().flatten().all(|half| CONTRAST * beside(half) < bend)
    }

    fn pruned(&self, edges: &[HalfEdgeId]) -> Vec<HalfEdgeId> {
        let lines = self.mesh.lines_along(edges);
        let mut meeting = vec![0_u32; self.mesh.points().len()];
        lines.iter().flat_map(|line| ends(line)).for_each(|end| meeting[end.index()] += 1);
        let is_held = |end: VertexId| meeting[end.index()] > 1 || self.mesh.is_on_border(end);
        let sides = |line: &[VertexId]| -> Vec<_> {
            line.windows(2).filter_map(|ends| self.mesh.half_edge_between(ends[0], ends[1])).collect()
        };
        let clear = lines.iter().map(|line| (sides(line), ends(line).into_iter().all(is_held)));
        clear.filter(|(sides, is_held)| self.is_clear(sides, *is_held)).flat_map(|(sides, _)| sides).collect()
    }

    fn is_clear(&self, line: &[HalfEdgeId], is_held: bool) -> bool {
        let length_of = |side: &HalfEdgeId| self.mesh.length(*side);
        let length: f64 = line.iter().map(length_of).sum();
        let sharp: f64 = line.iter().filter(|side| self.bends[side.index()] > SHARP).map(length_of).sum();
        let is_kink = |pair: &&[HalfEdgeId]| self.mesh.vector(pair[0]).angle(&self.mesh.vector(pair[1])) > KINK;
        let kinks = line.windows(2).filter(is_kink).count();
        let shortest = if is_held { SMALLEST * self.tolerance } else { SHORTEST_LOOSE * self.size };
        length >= shortest && 2.0 * sharp > length && kinks as f64 * SHORTEST_RUN * self.size <= length
    }
}

fn ends(line: &[VertexId]) -> [VertexId; 2] {
    [line[0], line[line.len() - 1]]
}
