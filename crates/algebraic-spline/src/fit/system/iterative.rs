//! Conjugate gradients, with the equations applied cell by cell and no stored matrix.
//!
//! The cells work in single precision. A level only corrects the coarser one, and to far fewer digits than that has.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;
use sparse_solve::conjugate_gradients;

use super::Objective;
use super::batch::{Batch, Pass};
use super::wide::{LANES, Wide};
use crate::basis::{entries, tension_matrix};
use crate::fit::samples::Sample;

/// They stop when the residual of the coarser level's solution has fallen by this factor.
const REDUCTION: f64 = 1e-2;
/// What is left after these is smooth, and far below the error of the level.
const MOST_ITERATIONS: usize = 150;
/// The cells are cut into this many slabs, or into more where each would have over this many cells.
const FEWEST_SLABS: usize = 8;
const MOST_CELLS: usize = 12_000;
/// Coefficients in one parallel task.
const CHUNK: usize = 16_384;

/// The step from `start` towards the minimum, and the iterations that it took.
pub(super) fn step<const N: usize>(objective: &Objective, start: &[f64]) -> (Vec<f64>, usize) {
    let springs = objective.springs;
    let mut system = System::<N>::new(objective);
    let mut residual = vec![0.0; start.len()];
    system.compute(Pass::Excess, start, &mut residual, |_| 0.0);
    residual.iter_mut().for_each(|entry| *entry = -*entry);
    let mut inverse = vec![0.0; start.len()];
    system.compute(Pass::Diagonal, start, &mut inverse, |node| springs[node]);
    inverse.iter_mut().for_each(|entry| *entry = entry.recip());

    let multiply =
        |x: &[f64], product: &mut [f64]| system.compute(Pass::Product, x, product, |node| springs[node] * x[node]);
    let jacobi = |r: &mut [f64]| r.iter_mut().zip(&inverse).for_each(|(r, inverse)| *r *= inverse);
    let (step, convergence) = conjugate_gradients(multiply, jacobi, &residual, REDUCTION, MOST_ITERATIONS);
    (step, convergence.iterations)
}

struct System<const N: usize> {
    /// The matrix of one cell.
    tension: Vec<f32>,
    slabs: Vec<Slab<N>>,
}

/// Consecutive cells, for one parallel task. Each sums into a buffer of its own, so the order is fixed.
struct Slab<const N: usize> {
    batches: Vec<Batch<N>>,
    /// The coefficients that they act on, which are those of `x` and `sums`.
    nodes: Range<usize>,
    x: Vec<f32>,
    sums: Vec<f32>,
}

impl<const N: usize> System<N> {
    fn new(objective: &Objective) -> Self {
        let samples = objective.samples_by_cell();
        let size = samples.len().div_ceil(FEWEST_SLABS).min(MOST_CELLS);
        let slab = |first: usize| Slab::new(objective, &samples, first..samples.len().min(first + size));
        Self {
            tension: tension_matrix::<N>().iter().flat_map(entries).map(|&entry| entry as f32).collect(),
            slabs: (0..samples.len()).into_par_iter().step_by(size).map(slab).collect(),
        }
    }

    /// Sets each total to its `own` term plus the cells' shares.
    fn compute(&mut self, pass: Pass, x: &[f64], totals: &mut [f64], own: impl Fn(usize) -> f64 + Sync) {
        self.slabs.par_iter_mut().with_max_len(1).for_each(|slab| slab.compute(pass, &self.tension, x));
        totals.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, totals)| {
            let first = chunk * CHUNK;
            (first..).zip(&mut *totals).for_each(|(node, total)| *total = own(node));
            for slab in &self.slabs {
                let start = first.max(slab.nodes.start);
                if start < slab.nodes.end.min(first + totals.len()) {
                    let shared = totals[start - first..].iter_mut().zip(&slab.sums[start - slab.nodes.start..]);
                    shared.for_each(|(total, &sum)| *total += f64::from(sum));
                }
            }
        });
    }
}

impl<const N: usize> Slab<N> {
    fn new(objective: &Objective, samples: &[&[Sample]], cells: Range<usize>) -> Self {
        let domain = objective.domain;
        let first = domain.rows_of(cells.start)[0] as usize;
        let nodes = first..domain.rows_of(cells.end - 1)[N * N - 1] as usize + N;
        // The cells of a batch should be far apart, or each would wait for the sums of the last,
        let stride = cells.len().div_ceil(LANES);
        let mut order: Vec<_> = (0..stride).flat_map(|k| cells.clone().skip(k).step_by(stride)).collect();
        // and have equally many samples, or lanes would idle.
        order.sort_by_key(|&cell| Reverse(samples[cell].len()));
        Self {
            batches: order.chunks(LANES).map(|cells| Batch::new(objective, samples, cells, first)).collect(),
            x: vec![0.0; nodes.len()],
            sums: vec![0.0; nodes.len()],
            nodes,
        }
    }

    fn compute(&mut self, pass: Pass, tension: &[f32], x: &[f64]) {
        self.x.iter_mut().zip(&x[self.nodes.clone()]).for_each(|(own, &given)| *own = given as f32);
        self.sums.fill(0.0);
        let mut blocks = [[[[Wide::ZERO; N]; N]; N]; 2];
        for batch in &self.batches {
            batch.add(pass, tension, &self.x, &mut self.sums, &mut blocks);
        }
    }
}
