//! Readies a mesh for decimation.

use super::flips::flip_slivers;
use crate::base::Base;

const MOST_HALVINGS: usize = 12;

/// Halves longer edges, so that decimation has vertices to choose from, and triangles that are alone between two sharp
/// edges.
pub(super) fn refine(base: &mut Base, longest: f64) {
    for _ in 0..MOST_HALVINGS {
        flip_slivers(base);
        let lengths = base.edges().map(|side| (base.vector(side).norm(), side));
        let mut long: Vec<_> = lengths.filter(|edge| edge.0 > longest).collect();
        if long.is_empty() {
            break;
        }
        long.sort_by(|a, b| b.0.total_cmp(&a.0));
        let ends: Vec<_> = long.iter().map(|&(_, side)| [base.tail(side), base.head(side)]).collect();
        for [from, to] in ends {
            base.side(from, to).map(|side| base.split(side));
        }
    }
    split_ears(base);
}

/// Halves each triangle that is alone between the two sharp edges of a vertex.
pub(super) fn split_ears(base: &mut Base) {
    for vertex in base.vertices().collect::<Vec<_>>() {
        for _sector in 0..2 {
            let ear = base.outgoing(vertex).find(|&side| base.is_sharp(side) && base.is_sharp(side.previous()));
            ear.filter(|_| base.sharp_edges(vertex) == 2).map(|ear| base.split(ear.next()));
        }
    }
}

/// Halves each triangle that has two sharp edges, as a field could follow only one.
pub(super) fn split_corners(base: &mut Base) {
    for side in base.faces().flat_map(|face| face.half_edges()).collect::<Vec<_>>() {
        if base.atlas.is_alive(side.face().0) && base.is_sharp(side) && base.is_sharp(side.previous()) {
            base.split(side.next());
        }
    }
}
