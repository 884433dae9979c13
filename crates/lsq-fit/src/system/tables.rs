//! The moments of every cell at once, for many points in any order over equal spans.
//!
//! Each point is added straight to its cell's entry of a table that stays in the cache, so nothing is sorted.

use std::ops::Range;

use bspline_core::{Spans, vectorized};
use rayon::prelude::*;

use super::Observation;
use super::moments::{BLOCK, Moments, Powers};
use crate::grid::Grid;

/// Clearing and merging a table costs as much as several points for each cell, so it must get many more.
const LEAST_PER_CELL: usize = 128;
/// Fewer are not worth handing to a thread.
const LEAST_PER_TABLE: usize = 2048;
/// Knots count as evenly spaced if they are off by no more than this share of a span, which is rounding.
const EVEN: f64 = 1e-12;
/// Adding it rounds to a whole number, which the low bits then hold.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The sums over one stretch of the points.
pub(super) struct Table {
    moments: Vec<Moments<1>>,
    is_occupied: Vec<bool>,
    pub squared_gaps: f64,
}

/// Equal spans, among which a parameter is located by arithmetic alone.
#[derive(Clone, Copy)]
struct EvenSpans {
    low: f64,
    per_unit: f64,
    count: f64,
}

/// A block of points with one array for each quantity, so that they are prepared a vector at a time.
#[repr(C, align(64))]
struct Columns {
    uv: [[f64; BLOCK]; 2],
    weight: [f64; BLOCK],
    /// The gap, and once prepared the weight times that.
    pull: [[f64; BLOCK]; 3],
    /// Powers 1 to 6 of the local u, and powers 1, 2 and 4 of the local v.
    s: [[f64; BLOCK]; 6],
    t: [[f64; BLOCK]; 3],
    cells: [u64; BLOCK],
    /// For each slot, over all blocks so far.
    squared_gaps: [f64; BLOCK],
    /// For bit 0, 1 and 2: 1 in the lanes whose number has it, and 1 in the others.
    masks: [[Powers; 2]; 3],
}

impl Table {
    /// A table for each of a number of equal stretches that does not depend on the threads. `None` if the points are
    /// too few for two, or the spans are not equal.
    pub fn all(grid: &Grid, count: usize, observe: &(impl Fn(usize) -> Observation + Sync)) -> Option<Vec<Self>> {
        let most = count / LEAST_PER_TABLE.max(LEAST_PER_CELL * grid.cell_count());
        // A power of two divides evenly among the usual numbers of threads.
        let tables = 1 << most.checked_ilog2().filter(|&power| power > 0)?;
        let spans = [EvenSpans::of(&grid.spans[0])?, EvenSpans::of(&grid.spans[1])?];
        let size = count.div_ceil(tables);
        let of_stretch = |k: usize| Self::of(spans, grid.cell_count(), k * size..count.min((k + 1) * size), observe);
        Some((0..tables).into_par_iter().map(of_stretch).collect())
    }

    fn of(spans: [EvenSpans; 2], cells: usize, points: Range<usize>, observe: &impl Fn(usize) -> Observation) -> Self {
        let mut moments = vec![Moments::zeros(); cells];
        let mut is_occupied = vec![false; cells];
        let mut columns = Columns::new();
        for first in points.clone().step_by(BLOCK) {
            let count = BLOCK.min(points.end - first);
            for slot in 0..count {
                let seen = observe(first + slot);
                (0..2).for_each(|k| columns.uv[k][slot] = seen.uv[k]);
                (0..3).for_each(|c| columns.pull[c][slot] = seen.gap[c]);
                columns.weight[slot] = seen.weight;
            }
            columns.weight[count..].fill(0.0);
            columns.prepare(spans);
            columns.cells[..count].iter().for_each(|&cell| is_occupied[cell as usize] = true);
            columns.add_to(&mut moments, count);
        }
        Self { moments, is_occupied, squared_gaps: columns.squared_gaps.iter().sum() }
    }

    /// A cell's moments, unless it has no point.
    pub fn moments(&self, cell: usize) -> Option<&Moments<1>> {
        self.is_occupied[cell].then(|| &self.moments[cell])
    }
}

impl EvenSpans {
    fn of(spans: &Spans) -> Option<Self> {
        let low = spans.range(0)[0];
        let count = spans.count() as f64;
        let per_unit = count / (spans.range(spans.count() - 1)[1] - low);
        let is_in_place = |span: usize| ((spans.range(span)[0] - low) * per_unit - span as f64).abs() <= EVEN;
        (0..spans.count()).all(is_in_place).then_some(Self { low, per_unit, count })
    }

    /// As [`Spans::locate`]. At a knot it may give either span, where both have the same values.
    #[inline(always)]
    fn locate(self, t: f64) -> (f64, f64) {
        let from_first = (t - self.low) * self.per_unit - 0.5;
        let nearest = (from_first + ROUNDER) - ROUNDER;
        let span = if nearest > 0.0 { nearest } else { 0.0 };
        let span = if span < self.count { span } else { self.count - 1.0 };
        (span, from_first - span)
    }
}

impl Columns {
    fn new() -> Self {
        let zeros = [0.0; BLOCK];
        let masks =
            [0, 1, 2].map(|bit| [1, 0].map(|value| std::array::from_fn(|lane| f64::from(lane >> bit & 1 == value))));
        Self {
            uv: [zeros; 2],
            weight: zeros,
            pull: [zeros; 3],
            s: [zeros; 6],
            t: [zeros; 3],
            cells: [0; BLOCK],
            squared_gaps: zeros,
            masks,
        }
    }

    fn prepare(&mut self, [along_u, along_v]: [EvenSpans; 2]) {
        vectorized(
            #[inline(always)]
            move || {
                for slot in 0..BLOCK {
                    let (i, s) = along_u.locate(self.uv[0][slot]);
                    let (j, t) = along_v.locate(self.uv[1][slot]);
                    self.cells[slot] = (i * along_v.count + j + ROUNDER).to_bits() - ROUNDER.to_bits();
                    self.s[0][slot] = s;
                    for power in 1..6 {
                        self.s[power][slot] = self.s[power - 1][slot] * s;
                    }
                    self.t[0][slot] = t;
                    self.t[1][slot] = t * t;
                    self.t[2][slot] = (t * t) * (t * t);
                    for c in 0..3 {
                        let gap = self.pull[c][slot];
                        self.pull[c][slot] = gap * self.weight[slot];
                        self.squared_gaps[slot] += gap * self.pull[c][slot];
                    }
                }
            },
        );
    }

    fn add_to(&self, moments: &mut [Moments<1>], count: usize) {
        vectorized(
            #[inline(always)]
            move || {
                for slot in 0..count.min(BLOCK) {
                    self.add_point(slot, &mut moments[self.cells[slot] as usize]);
                }
            },
        );
    }

    #[inline(always)]
    fn add_point(&self, slot: usize, moments: &mut Moments<1>) {
        // A lane's power is the product of those that the bits of its number stand for.
        let mut metric = [0.0; 8];
        let mut cubic = [0.0; 8];
        for lane in 0..8 {
            let factor = |bit: usize, value: f64| self.masks[bit][0][lane] * value + self.masks[bit][1][lane];
            let low_powers = factor(0, self.t[0][slot]) * factor(1, self.t[1][slot]);
            metric[lane] = low_powers * factor(2, self.t[2][slot]) * self.weight[slot];
            cubic[lane] = low_powers * factor(2, self.s[0][slot]);
        }
        add_scaled(&mut moments.metric[0][0], &metric, 1.0);
        for power in 0..6 {
            add_scaled(&mut moments.metric[0][power + 1], &metric, self.s[power][slot]);
        }
        for c in 0..3 {
            let (low, high) = moments.pull[c].as_flattened_mut().split_at_mut(8);
            add_scaled(low, &cubic, self.pull[c][slot]);
            add_scaled(high, &cubic, self.pull[c][slot] * self.s[1][slot]);
        }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f64], terms: &Powers, factor: f64) {
    for lane in 0..8 {
        sums[lane] += terms[lane] * factor;
    }
}
