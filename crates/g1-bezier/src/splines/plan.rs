//! Which knots each face has.
//!
//! A knot halves a span, so that faces across an edge can share it. Near an irregular corner the slopes across an edge
//! must add up to a multiple of the one along it. That multiple falls to zero over the edge's *cap*, which ends in a
//! triple knot; all other knots are simple. An edge without a cap is one polynomial, and the multiple falls over all of it.

use std::collections::BTreeSet;

use quad_layout::{Layout, Side};

use crate::spans::Spans;

/// Parameters are counted in so many steps to a side.
pub(super) const WHOLE: u32 = 1 << 12;
/// At an irregular corner, the first span along one side is at most this many times as long as the cap of the other.
/// The shear within a cap would otherwise fold the face.
const LONGEST_BESIDE_CAP: f64 = 3.0;

/// A knot: its quad, the axis that it cuts, and where.
pub(super) type Knot = (usize, usize, u32);

#[derive(Clone, Default, PartialEq)]
pub(super) struct Plan {
    /// The gluing factor at each corner of each quad; 0 where it is regular.
    factors: Vec<[f64; 4]>,
    pub knots: BTreeSet<Knot>,
    /// The lengths of the caps at the start and the end of each side; [`WHOLE`] if there is none.
    pub caps: Vec<[[u32; 2]; 4]>,
    /// The faces that are C2 across those sides between them that [allow it](Self::can_tie).
    pub tied: BTreeSet<usize>,
}

/// The knot that lies so far along a side.
pub(super) fn knot_on(side: Side, along: u32) -> Knot {
    (side.quad, side.k % 2, if side.k < 2 { along } else { WHOLE - along })
}

pub(super) fn parameter(steps: u32) -> f64 {
    f64::from(steps) / f64::from(WHOLE)
}

pub(super) fn steps(parameter: f64) -> u32 {
    (parameter * f64::from(WHOLE)) as u32
}

/// The half of the span that a knot cuts in two.
pub(super) fn reach(at: u32) -> u32 {
    1 << at.trailing_zeros()
}

impl Plan {
    pub fn new(factors: Vec<[f64; 4]>) -> Self {
        Self { knots: BTreeSet::new(), caps: vec![[[WHOLE; 2]; 4]; factors.len()], factors, tied: BTreeSet::new() }
    }

    /// The gluing factors at the start and the end of a side; 0 if it is no smooth edge.
    pub fn factors(&self, layout: &Layout, side: Side) -> [f64; 2] {
        let at = |corner: Side| layout.smoothly_across(side).map_or(0.0, |_| self.factors[corner.quad][corner.k]);
        [at(side), at(side.turned(1))]
    }

    /// Whether a side is one polynomial for want of caps.
    pub fn is_stiff(&self, layout: &Layout, side: Side) -> bool {
        self.factors(layout, side) != [0.0; 2] && self.caps[side.quad][side.k] == [WHOLE; 2]
    }

    /// Whether the slopes near a side are free of gluing factors, so that its face can be C2 across it at no more cost
    /// than inside.
    pub fn can_tie(&self, layout: &Layout, side: Side) -> bool {
        self.tied.contains(&side.quad)
            && self.factors[side.quad][side.k] == 0.0
            && self.factors[side.quad][side.turned(1).k] == 0.0
            && [1, 3].into_iter().all(|turns| !self.is_stiff(layout, side.turned(turns)))
    }

    /// Adds a knot, and those that cut out the span which it halves.
    pub fn insert(&mut self, (quad, axis, mut at): Knot) {
        while at % WHOLE != 0 && self.knots.insert((quad, axis, at)) {
            at = (at - reach(at)) | (2 * reach(at));
        }
    }

    /// Lets the edge of a side bend at a knot: both faces get it, and caps make way.
    pub fn share(&mut self, layout: &Layout, side: Side, along: u32) {
        self.insert(knot_on(side, along));
        let Some(other) = layout.across(side) else { return };
        self.insert(knot_on(other, WHOLE - along));
        let factors = self.factors(layout, side);
        for (end, room) in [along, WHOLE - along].into_iter().enumerate().filter(|(end, _)| factors[*end] != 0.0) {
            let cap = self.caps[side.quad][side.k][end].min(1 << room.ilog2());
            self.caps[side.quad][side.k][end] = cap;
            self.caps[other.quad][other.k][1 - end] = cap;
        }
    }

    /// Whether the edge of a side can bend at a knot.
    pub fn is_shared(&self, layout: &Layout, side: Side, along: u32) -> bool {
        let is_clear = |(cap, room): (u32, u32)| cap == WHOLE || room >= cap;
        self.knots.contains(&knot_on(side, along))
            && layout.across(side).is_none_or(|other| self.knots.contains(&knot_on(other, WHOLE - along)))
            && !self.is_stiff(layout, side)
            && self.caps[side.quad][side.k].into_iter().zip([along, WHOLE - along]).all(is_clear)
    }

    /// Adds the knots that the caps need.
    pub fn balance(&mut self, layout: &Layout) {
        for side in (0..4 * self.caps.len()).map(|k| Side { quad: k / 4, k: k % 4 }) {
            let factors = self.factors(layout, side);
            for end in (0..2).filter(|&end| factors[end] != 0.0) {
                let cap = self.caps[side.quad][side.k][end];
                self.insert(knot_on(side, [cap, WHOLE - cap][end]));
                let extent = layout.extent(side.quad);
                let longest = LONGEST_BESIDE_CAP * f64::from(cap) * extent[side.k % 2] / extent[(side.k + 1) % 2];
                self.insert(knot_on(side.turned(1), (1 << (longest as u32).max(1).ilog2()).min(WHOLE)));
            }
        }
    }

    /// The knots of a face along u or along v.
    pub fn spans(&self, quad: usize, axis: usize) -> Spans {
        let triple = |k: usize| {
            let [start, end] = self.caps[quad][k];
            [start, WHOLE - end].map(|along| knot_on(Side { quad, k }, along))
        };
        let triples = [triple(axis), triple(axis + 2)].concat();
        let repeated = |knot: &Knot| vec![parameter(knot.2); if triples.contains(knot) { 3 } else { 1 }];
        Spans::new(&self.knots.range((quad, axis, 0)..(quad, axis, WHOLE)).flat_map(repeated).collect::<Vec<_>>())
    }
}
