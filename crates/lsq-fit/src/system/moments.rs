//! The inner kernel of assembly: a cell's weighted sums of powers of its local coordinates.

use bspline_core::{Vector3, vectorized};

use super::Observation;

/// Points prepared at a time; few enough to stay in the first cache.
pub(super) const BLOCK: usize = 64;

/// Powers 0 to 7 of a number: one SIMD vector.
pub(super) type Powers = [f64; 8];

#[repr(C, align(64))]
pub(super) struct Block {
    s: [Powers; BLOCK],
    t: [Powers; BLOCK],
    /// The weighted metric, and the weighted gap.
    metric: [[f64; BLOCK]; 6],
    pull: [[f64; BLOCK]; 3],
    squared_gaps: [f64; BLOCK],
}

/// Entry `[c][a][b]` is the sum of component `c` times `s^a t^b`. Each starts a cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Moments<const C: usize> {
    pub metric: [[Powers; 7]; C],
    pub pull: [[[f64; 4]; 4]; 3],
}

impl Block {
    pub fn new() -> Self {
        let powers = [[1.0; 8]; BLOCK];
        let zeros = [0.0; BLOCK];
        Self { s: powers, t: powers, metric: [zeros; 6], pull: [zeros; 3], squared_gaps: zeros }
    }

    #[inline(always)]
    pub fn set<const C: usize>(&mut self, slot: usize, seen: &Observation, local: [f64; 2]) {
        for (powers, x) in [(&mut self.s[slot], local[0]), (&mut self.t[slot], local[1])] {
            let square = x * x;
            let cube = x * x * x;
            powers[1..7].copy_from_slice(&[x, square, cube, square * square, square * cube, cube * cube]);
        }
        let n = seen.normal;
        let (metric, gap) = if C == 1 || n == Vector3::zeros() {
            ([1.0, 1.0, 1.0, 0.0, 0.0, 0.0], seen.gap)
        } else {
            ([n.x * n.x, n.y * n.y, n.z * n.z, n.x * n.y, n.x * n.z, n.y * n.z], n * n.dot(&seen.gap))
        };
        (0..C).for_each(|c| self.metric[c][slot] = seen.weight * metric[c]);
        (0..3).for_each(|c| self.pull[c][slot] = seen.weight * gap[c]);
        self.squared_gaps[slot] = seen.weight * gap.norm_squared();
    }

    /// The weighted sum over the first `count` points.
    pub fn squared_gaps(&self, count: usize) -> f64 {
        self.squared_gaps[..count].iter().sum()
    }
}

impl<const C: usize> Moments<C> {
    pub fn zeros() -> Self {
        Self { metric: [[[0.0; 8]; 7]; C], pull: [[[0.0; 4]; 4]; 3] }
    }

    /// Adds the first `count` points of a block.
    pub fn add(&mut self, block: &Block, count: usize) {
        (0..C).for_each(|c| accumulate(&mut self.metric[c], block, &block.metric[c][..count]));
        (0..3).for_each(|c| accumulate(&mut self.pull[c], block, &block.pull[c][..count]));
    }

    pub fn joined(mut self, other: &Self) -> Self {
        let add = |sums: &mut [f64], terms: &[f64]| sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        add(self.metric.as_flattened_mut().as_flattened_mut(), other.metric.as_flattened().as_flattened());
        add(self.pull.as_flattened_mut().as_flattened_mut(), other.pull.as_flattened().as_flattened());
        self
    }
}

/// The sums stay in registers while the points stream past.
fn accumulate<const ROWS: usize, const COLUMNS: usize>(
    sums: &mut [[f64; COLUMNS]; ROWS],
    block: &Block,
    factors: &[f64],
) {
    vectorized(
        #[inline(always)]
        || {
            let mut held = *sums;
            for ((s, t), &factor) in block.s.iter().zip(&block.t).zip(factors) {
                let mut scaled = [0.0; COLUMNS];
                for b in 0..COLUMNS {
                    scaled[b] = t[b] * factor;
                }
                for a in 0..ROWS {
                    for b in 0..COLUMNS {
                        held[a][b] += s[a] * scaled[b];
                    }
                }
            }
            *sums = held;
        },
    );
}
