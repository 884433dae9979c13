//! Solves for the move of the net.

use std::ops::Range;

use bspline_core::Vector3;
use sparse_solve::{Cholesky, SymmetricMatrix, conjugate_gradients};

use super::gram::Gram;
use super::problem::load;
use super::{Energy, Problem};
use crate::{Error, Solver};

/// The tangent-distance system differs from the point-distance one only in sliding motions, so a few iterations
/// preconditioned by the latter do; stopping early damps the sliding further.
const COUPLED_ITERATIONS: usize = 10;
/// Added to the diagonal, relative to it, against rounding in nearly free control points.
const RIDGE: f64 = 1e-14;
/// They also end once the residual has fallen by this factor.
const COUPLED_REDUCTION: f64 = 1e-3;
/// The same where conjugate gradients are the only solver, and must match the direct ones.
const FULL_REDUCTION: f64 = 1e-9;
/// Beyond two for each control point, as rounding delays convergence on a small net too.
const SPARE_ITERATIONS: usize = 500;
/// Of the 7 × 7 control points that one is coupled to, those up to itself.
const LOWER_ENTRIES: usize = 25;
/// A narrower block would be mostly separator.
const SMALLEST_BLOCK: usize = 8;

/// Keeps the symbolic factorization for as long as the net's size stays.
#[derive(Default)]
pub(crate) struct Workspace {
    factored: Option<([usize; 2], Cholesky)>,
}

impl<const C: usize> Problem<'_, C> {
    pub fn solve(
        &self,
        fairness: &Energy,
        damping: &Energy,
        workspace: &mut Workspace,
    ) -> Result<Vec<Vector3<f64>>, Error> {
        if self.options.solver == Solver::Qr {
            return self.solve_by_qr(fairness, damping);
        }
        let mut springs = fairness.gram(self.grid);
        let resistance = springs.times(&self.net.iter().map(|point| point.coords).collect::<Vec<_>>());
        let pull: Vec<_> = self.equations.pull.iter().zip(resistance).map(|(pull, back)| pull - back).collect();
        springs.entries.iter_mut().zip(damping.gram(self.grid).entries).for_each(|([sum], [value])| *sum += value);

        let trace = |entry: &[f64; C]| entry.iter().take(3).sum::<f64>();
        let mut scalar = springs.clone();
        scalar.entries.iter_mut().zip(&self.equations.gram.entries).for_each(|([sum], entry)| *sum += trace(entry));
        let mut target = vec![0.0; 3 * pull.len()];
        self.store(&pull, &mut target);

        let mut product = vec![Vector3::zeros(); pull.len()];
        let mut coupled = self.equations.gram.clone();
        for (entry, [spring]) in coupled.entries.iter_mut().zip(&springs.entries) {
            let sliding = if C == 1 { 0.0 } else { self.sliding };
            let size = trace(entry);
            entry.iter_mut().for_each(|value| *value *= 1.0 - sliding);
            entry.iter_mut().take(3).for_each(|value| *value += sliding * size + spring);
        }
        let multiply = |x: &[f64], out: &mut [f64]| {
            coupled.multiply_with(&load(x), &mut product, |entry, x| match entry[..] {
                [xx, yy, zz, xy, xz, yz] => Vector3::new(
                    xx * x.x + xy * x.y + xz * x.z,
                    xy * x.x + yy * x.y + yz * x.z,
                    xz * x.x + yz * x.y + zz * x.z,
                ),
                _ => x * entry[0],
            });
            self.store(&product, out);
        };

        if self.options.solver == Solver::ConjugateGradients {
            let at = |node: usize| [node / self.grid.net[1], node % self.grid.net[1]].map(|k| (k, k));
            let diagonal: Vec<f64> =
                (0..pull.len()).map(at).map(|[i, j]| scalar.entries[scalar.position(i, j)][0]).collect();
            let scale =
                |residual: &mut [f64]| residual.iter_mut().zip(diagonal.iter().cycle()).for_each(|(r, d)| *r /= d);
            return Ok(load(
                &conjugate_gradients(multiply, scale, &target, FULL_REDUCTION, SPARE_ITERATIONS + 2 * pull.len()).0,
            ));
        }
        let cholesky = workspace.factor(self.grid.net, &self.lower_triangle(&scalar)?)?;
        if C == 1 {
            cholesky.solve(&mut target).map_err(|_| Error::Degenerate)?;
            return Ok(load(&target));
        }
        let precondition = |residual: &mut [f64]| cholesky.solve(residual).unwrap_or_else(|_| residual.fill(0.0));
        Ok(load(&conjugate_gradients(multiply, precondition, &target, COUPLED_REDUCTION, COUPLED_ITERATIONS).0))
    }

    fn lower_triangle(&self, gram: &Gram<1>) -> Result<SymmetricMatrix, Error> {
        let count = self.grid.node_count();
        let width = self.grid.net[1];
        let mut starts = vec![0];
        let mut columns = Vec::with_capacity(LOWER_ENTRIES * count);
        let mut values = Vec::with_capacity(LOWER_ENTRIES * count);
        for (node, i, j) in (0..count).map(|node| (node, node / width, node % width)) {
            for k in i.saturating_sub(3)..=i {
                for l in j.saturating_sub(3)..if k == i { j + 1 } else { width.min(j + 4) } {
                    let other = k * width + l;
                    let [value] = gram.entries[gram.position((i, k), (j, l))];
                    let is_cut = other != node && (self.is_fixed(node) || self.is_fixed(other));
                    columns.push(other);
                    values.push(if is_cut {
                        0.0
                    } else if other == node {
                        value * (1.0 + RIDGE)
                    } else {
                        value
                    });
                }
            }
            starts.push(columns.len());
        }
        SymmetricMatrix::from_lower_rows(starts, columns, values).map_err(|_| Error::Degenerate)
    }
}

impl Workspace {
    fn factor(&mut self, net: [usize; 2], matrix: &SymmetricMatrix) -> Result<&Cholesky, Error> {
        let cholesky = match self.factored.take() {
            Some((size, mut cholesky)) if size == net => cholesky.refactor(matrix).map(|()| cholesky),
            _ => {
                let mut order = Vec::with_capacity(matrix.size());
                dissect([0..net[0], 0..net[1]], net[1], &mut order);
                Cholesky::with_order(matrix, &order)
            }
        };
        Ok(&self.factored.insert((net, cholesky.map_err(|_| Error::Degenerate)?)).1)
    }
}

/// Nested dissection: three lines of control points separate those on either side.
fn dissect(block: [Range<usize>; 2], width: usize, order: &mut Vec<usize>) {
    let axis = usize::from(block[1].len() > block[0].len());
    let mut last = block.clone();
    if block[axis].len() > SMALLEST_BLOCK {
        let cut = block[axis].start + (block[axis].len() - 3) / 2;
        for side in [block[axis].start..cut, cut + 3..block[axis].end] {
            last[axis] = side;
            dissect(last.clone(), width, order);
        }
        last[axis] = cut..cut + 3;
    }
    order.extend(last[0].clone().flat_map(|i| last[1].clone().map(move |j| i * width + j)));
}
