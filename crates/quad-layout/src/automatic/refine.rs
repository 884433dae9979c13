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

/// Halves each edge that joins sharp lines without being on one. A map that straightens them would crush its triangles.
pub(super) fn split_chords(base: &mut Base) {
    let ends = base.edges().filter(|&side| !base.is_sharp(side)).map(|side| [base.tail(side), base.head(side)]);
    let chords: Vec<_> = ends.filter(|ends| ends.iter().all(|&end| base.sharp_edges(end) > 0)).collect();
    for [from, to] in chords {
        base.side(from, to).map(|side| base.split(side));
    }
}
