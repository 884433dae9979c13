//! The equations of Eq. 11, applied cell by cell without storing a matrix.

use std::ops::Range;

use bspline_core::vectorized;
use nalgebra::Vector3;
use rayon::prelude::*;
use sparse_solve::{Cholesky, SymmetricMatrix, conjugate_gradients};

use super::samples::Sample;
use crate::Error;
use crate::basis::{Block, Stencil, block_from, entries, tension_matrix, with_order};
use crate::domain::Domain;

/// Cholesky is used while the cells' matrices have at most this many entries, about 3,500 unknowns at degree 2.
const MOST_DIRECT_ENTRIES: usize = 1_200_000;
/// Conjugate gradients stop when the residual of the coarser level's solution has fallen by this factor.
const REDUCTION: f64 = 5e-3;
/// What is left after these is smooth, and far below the error of the level.
const MOST_ITERATIONS: usize = 150;
/// Cells in one parallel task.
const CHUNK: usize = 8192;

/// L + w₁M + w₂G of Eq. 10, plus springs that hold coefficients near their starting values.
pub(super) struct Objective<'a> {
    pub domain: &'a Domain,
    /// Sorted by cell.
    pub samples: &'a [Sample],
    pub normal_weight: f64,
    /// For each cell.
    pub tensions: &'a [f64],
    /// For each coefficient.
    pub springs: &'a [f64],
}

impl Objective<'_> {
    /// Moves the coefficients to the minimum, and returns the iterations that it took: 0 for a direct solve.
    pub fn minimize(&self, coefficients: &mut [f64]) -> Result<usize, Error> {
        let (step, iterations) = with_order!(self.domain.order, N => System::<N>::new(self).step(coefficients))?;
        coefficients.iter_mut().zip(step).for_each(|(coefficient, step)| *coefficient += step);
        Ok(iterations)
    }
}

struct System<'a, const N: usize> {
    objective: &'a Objective<'a>,
    /// Where each cell's samples start, and the last cell's end.
    starts: Vec<usize>,
    tension: Vec<Block<N>>,
}

impl<'a, const N: usize> System<'a, N> {
    fn new(objective: &'a Objective<'a>) -> Self {
        let mut starts = vec![0];
        for &cell in &objective.domain.cells {
            let start = starts[starts.len() - 1];
            starts.push(start + objective.samples[start..].iter().take_while(|sample| sample.cell == cell).count());
        }
        Self { objective, starts, tension: tension_matrix() }
    }

    fn step(&self, start: &[f64]) -> Result<(Vec<f64>, usize), Error> {
        let Objective { domain, springs, .. } = *self.objective;
        let mut residual = vec![0.0; start.len()];
        self.add_cells(&mut residual, |cell| {
            let product = self.product(cell, &domain.gather(cell, start));
            let target = self.target(cell);
            block_from(|m| entries(&target)[m] - entries(&product)[m])
        });
        if domain.cells.len() * N.pow(6) <= MOST_DIRECT_ENTRIES {
            Cholesky::new(&self.matrix()?)?.solve(&mut residual)?;
            return Ok((residual, 0));
        }
        let mut inverse = springs.to_vec();
        self.add_cells(&mut inverse, |cell| self.diagonal(cell));
        inverse.iter_mut().for_each(|entry| *entry = entry.recip());
        let multiply = |x: &[f64], product: &mut [f64]| {
            product.iter_mut().zip(springs.iter().zip(x)).for_each(|(entry, (spring, x))| *entry = spring * x);
            self.add_cells(
                product,
                #[inline(always)]
                |cell| self.product(cell, &domain.gather(cell, x)),
            );
        };
        let jacobi = |r: &mut [f64]| r.iter_mut().zip(&inverse).for_each(|(r, inverse)| *r *= inverse);
        let (step, convergence) = conjugate_gradients(multiply, jacobi, &residual, REDUCTION, MOST_ITERATIONS);
        Ok((step, convergence.iterations))
    }

    #[inline(always)]
    fn samples(&self, cell: usize) -> &[Sample] {
        &self.objective.samples[self.starts[cell]..self.starts[cell + 1]]
    }

    /// A cell's matrix times its coefficients.
    #[inline(always)]
    fn product(&self, cell: usize, block: &Block<N>) -> Block<N> {
        let mut product = [[[0.0; N]; N]; N];
        let sums = product.as_flattened_mut().as_flattened_mut();
        for (column, coefficient) in self.tension.iter().zip(entries(block)) {
            sums.iter_mut().zip(entries(column)).for_each(|(sum, entry)| *sum += entry * coefficient);
        }
        sums.iter_mut().for_each(|sum| *sum *= self.objective.tensions[cell]);
        for sample in self.samples(cell) {
            let stencil = Stencil::at(&sample.place);
            let (value, gradient) = stencil.apply(block);
            stencil.spread(sample.weight * value, &(gradient * self.objective.normal_weight), &mut product);
        }
        product
    }

    /// A cell's right-hand side.
    fn target(&self, cell: usize) -> Block<N> {
        let mut target = [[[0.0; N]; N]; N];
        for sample in self.samples(cell) {
            Stencil::at(&sample.place).spread(0.0, &(sample.normal * self.objective.normal_weight), &mut target);
        }
        target
    }

    fn diagonal(&self, cell: usize) -> Block<N> {
        let mut diagonal = block_from(|m| entries(&self.tension[m])[m] * self.objective.tensions[cell]);
        for sample in self.samples(cell) {
            let Stencil { values, slopes } = Stencil::<N>::at(&sample.place);
            let [values, slopes] = [values, slopes].map(|axes| axes.map(|weights| weights.map(|w| w * w)));
            let gradient = Vector3::repeat(self.objective.normal_weight);
            Stencil { values, slopes }.spread(sample.weight, &gradient, &mut diagonal);
        }
        diagonal
    }

    fn matrix(&self) -> Result<SymmetricMatrix, Error> {
        let Objective { domain, springs, .. } = *self.objective;
        let mut triplets: Vec<_> = springs.iter().enumerate().map(|(node, &spring)| (node, node, spring)).collect();
        for cell in 0..domain.cells.len() {
            for (m, row) in domain.nodes_of(cell).enumerate() {
                let product = self.product(cell, &block_from(|other| f64::from(other == m)));
                let lower = domain.nodes_of(cell).zip(entries(&product)).take(m + 1);
                triplets.extend(lower.map(|(column, &entry)| (row, column, entry)));
            }
        }
        Ok(SymmetricMatrix::from_triplets(springs.len(), &triplets)?)
    }

    /// Adds a block for each cell to `total`. Each task sums into a buffer of its own, so the order is fixed.
    fn add_cells(&self, total: &mut [f64], block: impl Fn(usize) -> Block<N> + Sync) {
        let domain = self.objective.domain;
        let sum = |cells: Range<usize>| {
            let first = domain.nodes_of(cells.start).next().unwrap_or_default();
            let mut sums = vec![0.0; domain.nodes_of(cells.end - 1).next_back().unwrap_or_default() + 1 - first];
            vectorized(
                #[inline(always)]
                || {
                    for cell in cells {
                        domain.scatter(cell, &block(cell), first, &mut sums);
                    }
                },
            );
            (first, sums)
        };
        let count = domain.cells.len();
        let starts = (0..count).into_par_iter().step_by(CHUNK);
        for (first, sums) in starts.map(|start| sum(start..count.min(start + CHUNK))).collect::<Vec<_>>() {
            total[first..].iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
        }
    }
}
