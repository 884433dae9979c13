//! Turns the edge between two polygons where that makes their corners more regular (Tarini et al., 2010).

use rayon::prelude::*;
use scan_mesh::HalfEdgeId;

use super::shape::{Corner, quad_cost};
use crate::base::{Base, Mark};

/// An edge is not flipped if that would stretch the map more.
const MOST_STRETCH: f64 = 1.25;
/// Nor if the worst witness would get further away by this share of its squared length.
const MOST_DAMAGE: f64 = 0.03;
/// Shapes count for little beside valences, since a turn always spoils them until the corners are relaxed.
const SHAPE_WEIGHT: f64 = 0.15;
/// A diagonal is flipped if the worse of its triangles gains this factor.
const BETTER_DIAGONAL: f64 = 1.3;
const SWEEPS: usize = 3;

pub(super) fn turn_edges(base: &mut Base) {
    for _ in 0..SWEEPS {
        let inner: Vec<_> = base.edges().filter(|&side| base.mark(side) == Mark::Plain).collect();
        let priced = |side| Some((best_turn(base, side)?.0, [base.tail(side), base.head(side)]));
        let mut turns: Vec<_> = inner.into_par_iter().filter_map(priced).collect();
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, ends) in turns {
            if let Some((_, new_ends)) = base.side(ends[0], ends[1]).and_then(|side| best_turn(base, side)) {
                turn(base, ends, new_ends);
            }
        }
    }
    for side in base.edges().filter(|&side| base.mark(side) == Mark::Diagonal).collect::<Vec<_>>() {
        let worst = |pair: [[u32; 3]; 2]| base.quality(pair[0]).min(base.quality(pair[1]));
        let old = [side, base.twin(side).unwrap_or(side)].map(|side| base.corners(side.face()));
        if base.flipped(side).is_some_and(|new| worst(new) > BETTER_DIAGONAL * worst(old)) {
            flip_gently(base, side);
        }
    }
}

/// The change in cost of the better turn of an edge between two quads, if it is a gain, and the edge's new ends.
fn best_turn(base: &Base, side: HalfEdgeId) -> Option<(f64, [u32; 2])> {
    let both = [side, base.twin(side)?].into_iter().flat_map(|side| base.polygon(side).skip(1));
    let hexagon: [HalfEdgeId; 6] = both.collect::<Vec<_>>().try_into().ok()?;
    let cost = |start: usize| {
        let quad = |first: usize| quad_cost([0, 1, 2, 3].map(|k| base.point(base.tail(hexagon[(first + k) % 6]))));
        let more = |k: usize| isize::from(k % 3 == start) - isize::from(k.is_multiple_of(3));
        (0..6).map(|k| Corner::at(base, hexagon[k]).cost(more(k))).sum::<f64>()
            + SHAPE_WEIGHT * (quad(start) + quad(start + 3))
    };
    let turns = [1, 2].map(|start| (cost(start) - cost(0), [start, start + 3].map(|k| base.tail(hexagon[k]))));
    turns.into_iter().filter(|turn| turn.0 < 0.0).min_by(|a, b| a.0.total_cmp(&b.0))
}

/// Flips the two diagonals until the new ends are opposite the edge, and then the edge.
fn turn(base: &mut Base, [from, to]: [u32; 2], new_ends: [u32; 2]) -> Option<()> {
    for (from, to, apex) in [(from, to, new_ends[0]), (to, from, new_ends[1])] {
        let side = base.side(from, to)?;
        if base.apex(side) != apex {
            let diagonal = side.face().half_edges().into_iter().find(|&side| base.mark(side) == Mark::Diagonal)?;
            flip_gently(base, diagonal)?;
        }
    }
    flip_gently(base, base.side(from, to)?)
}

/// Flips an edge unless that harms the map.
pub(super) fn flip_gently(base: &mut Base, side: HalfEdgeId) -> Option<()> {
    let [stretch, error] = base.flip_damage(side)?;
    (stretch < MOST_STRETCH && error < MOST_DAMAGE * base.vector(side).norm_squared()).then(|| base.flip(side))
}
