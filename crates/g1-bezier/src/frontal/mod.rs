//! A multifrontal Cholesky solver (Duff and Reid, 1983) for a sum of small dense matrices, one for each patch.
//!
//! Patches are joined in pairs up a tree, and an unknown is eliminated at the first joint that has all its patches. No
//! whole matrix is formed. Branches run side by side, and each sum keeps its order on any number of threads.

mod dense;
mod front;
mod joining;
mod tree;

use bspline_core::Vector3;
use rayon::prelude::*;
use sparse_solve::Error;

use crate::forest::Cell;
use front::{Front, Lives};

/// A factored system. Each unknown is a point, whose three coordinates share the matrix.
pub(crate) struct Frontal {
    root: Front,
    /// The unknowns in the order of their elimination.
    order: Vec<u32>,
}

impl Frontal {
    /// Patch `k` covers `cells[k]` and depends on `unknowns[k]`, which together are all those below `count`. `matrix(k)`
    /// is the lower triangle of its matrix, by rows. The cells of a quad follow each other.
    pub fn new(
        cells: &[Cell],
        unknowns: &[&[usize]],
        count: usize,
        matrix: impl Fn(usize) -> Vec<f64> + Sync,
    ) -> Result<Self, Error> {
        let tree = joining::tree(cells, unknowns);
        let lives = Lives::new(&tree, unknowns, count);
        let root = Front::factored(&tree, &lives, &matrix)?.0;
        let mut order = Vec::with_capacity(count);
        root.list_eliminated(&mut order);
        Ok(Self { root, order })
    }

    /// `side(k)` is what patch `k` adds to the right-hand side, for each of its unknowns.
    pub fn solve(&self, side: impl Fn(usize) -> Vec<Vector3<f64>> + Sync) -> Result<Vec<Vector3<f64>>, Error> {
        let mut values = vec![Vector3::zeros(); self.order.len()];
        self.root.solve_upwards(&mut values, &side);
        self.root.solve_downwards(&mut values, &[]);
        if !values.par_iter().all(|value| value.iter().all(|x| x.is_finite())) {
            return Err(Error::Singular);
        }
        let mut solution = vec![Vector3::zeros(); values.len()];
        self.order.iter().zip(values).for_each(|(&unknown, value)| solution[unknown as usize] = value);
        Ok(solution)
    }
}

#[cfg(test)]
mod tests;
