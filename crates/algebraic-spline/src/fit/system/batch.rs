//! The equations of sixteen cells, one in each SIMD lane.

use bspline_core::vectorized;

use super::Objective;
use super::wide::{LANES, Wide, WideBlock, WideStencil};
use crate::fit::samples::Sample;

/// Spare lanes have no tension and no samples, and so add nothing.
pub(super) struct Batch<const N: usize> {
    /// The first coefficient of each row along x.
    rows: [[[u32; LANES]; N]; N],
    tension: Wide,
    rounds: Vec<Round>,
    /// For each round; only the residual needs them.
    normals: Vec<[Wide; 3]>,
}

/// One sample of each cell, with weights of zero where a cell has no more.
#[derive(Clone, Default)]
struct Round {
    place: [Wide; 3],
    value_weight: Wide,
    normal_weight: Wide,
}

/// What to compute for each coefficient.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    /// The matrix times the coefficients.
    Product,
    /// That, less the right-hand side.
    Excess,
    /// The matrix's diagonal.
    Diagonal,
}

impl<const N: usize> Batch<N> {
    /// Of up to [`LANES`] cells. Coefficients are numbered from `first`.
    pub fn new(objective: &Objective, samples: &[&[Sample]], cells: &[usize], first: usize) -> Self {
        let most = cells.iter().map(|&cell| samples[cell].len()).max().unwrap_or_default();
        let mut batch = Self {
            rows: [[[0; LANES]; N]; N],
            tension: Wide::ZERO,
            rounds: vec![Round::default(); most],
            normals: vec![[Wide::ZERO; 3]; most],
        };
        for (lane, &cell) in cells.iter().enumerate() {
            for (row, start) in batch.rows.as_flattened_mut().iter_mut().zip(objective.domain.rows_of(cell)) {
                row[lane] = start - first as u32;
            }
            batch.tension.0[lane] = objective.tensions[cell] as f32;
            for ((round, normal), sample) in batch.rounds.iter_mut().zip(&mut batch.normals).zip(samples[cell]) {
                for axis in 0..3 {
                    round.place[axis].0[lane] = sample.place[axis] as f32;
                    normal[axis].0[lane] = sample.normal[axis] as f32;
                }
                round.value_weight.0[lane] = sample.weight as f32;
                round.normal_weight.0[lane] = objective.normal_weight as f32;
            }
        }
        batch
    }

    /// Adds the cells' shares to `sums`. `tension` is the matrix of one cell, and `blocks` is room to work in.
    pub fn add(&self, pass: Pass, tension: &[f32], x: &[f32], sums: &mut [f32], blocks: &mut [WideBlock<N>; 2]) {
        let [block, shares] = blocks;
        if pass == Pass::Diagonal {
            self.diagonal(tension, shares);
        } else {
            self.gather(x, block);
            self.stretch(tension, block, shares);
            self.pull(pass == Pass::Excess, block, shares);
        }
        self.scatter(shares, sums);
    }

    fn gather(&self, x: &[f32], block: &mut WideBlock<N>) {
        for (row, starts) in block.as_flattened_mut().iter_mut().zip(self.rows.as_flattened()) {
            for (lane, &start) in starts.iter().enumerate() {
                let source = &x[start as usize..start as usize + N];
                (0..N).for_each(|i| row[i].0[lane] = source[i]);
            }
        }
    }

    fn scatter(&self, shares: &WideBlock<N>, sums: &mut [f32]) {
        for (row, starts) in shares.as_flattened().iter().zip(self.rows.as_flattened()) {
            for (lane, &start) in starts.iter().enumerate() {
                let target = &mut sums[start as usize..start as usize + N];
                (0..N).for_each(|i| target[i] += row[i].0[lane]);
            }
        }
    }

    /// Sets the shares to those of the tension.
    fn stretch(&self, tension: &[f32], block: &WideBlock<N>, shares: &mut WideBlock<N>) {
        vectorized(
            #[inline(always)]
            || {
                // A layer at a time, whose sums fit in the registers.
                for (k, layer) in shares.iter_mut().enumerate() {
                    let mut sums = [[Wide::ZERO; N]; N];
                    let columns = tension.chunks_exact(N * N * N);
                    for (column, &coefficient) in columns.zip(block.as_flattened().as_flattened()) {
                        for (sum, &entry) in sums.as_flattened_mut().iter_mut().zip(&column[k * N * N..][..N * N]) {
                            *sum += Wide::splat(entry) * coefficient;
                        }
                    }
                    for (share, &sum) in layer.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
                        *share = sum * self.tension;
                    }
                }
            },
        );
    }

    /// Adds the shares of the samples.
    fn pull(&self, with_normals: bool, block: &WideBlock<N>, shares: &mut WideBlock<N>) {
        vectorized(
            #[inline(always)]
            || {
                for (round, normal) in self.rounds.iter().zip(&self.normals) {
                    let normal = if with_normals { normal } else { &[Wide::ZERO; 3] };
                    let stencil = WideStencil::at(&round.place);
                    let (value, mut gradient) = stencil.apply(block);
                    for axis in 0..3 {
                        gradient[axis] = (gradient[axis] - normal[axis]) * round.normal_weight;
                    }
                    stencil.spread(value * round.value_weight, gradient, shares);
                }
            },
        );
    }

    fn diagonal(&self, tension: &[f32], shares: &mut WideBlock<N>) {
        vectorized(
            #[inline(always)]
            || {
                let entries = tension.iter().step_by(N * N * N + 1);
                for (share, &entry) in shares.as_flattened_mut().as_flattened_mut().iter_mut().zip(entries) {
                    *share = Wide::splat(entry) * self.tension;
                }
                for round in &self.rounds {
                    WideStencil::at(&round.place).squared().spread(
                        round.value_weight,
                        [round.normal_weight; 3],
                        shares,
                    );
                }
            },
        );
    }
}
