//! A multifrontal Cholesky solver (Duff and Reid, 1983) for a sum of small dense matrices, the *elements*. It serves
//! the resurf crates, and may change in any release.
//!
//! Elements are joined in pairs up a tree, and an unknown is eliminated at the first joint that has all its elements. No
//! whole matrix is formed. Branches run side by side, and each sum keeps its order on any number of threads.

mod dense;
mod front;
mod joining;
#[cfg(test)]
mod tests;
mod tree;

use nalgebra_sparse::na::Vector3;

use crate::Error;
use front::{Front, Lives};
pub use joining::joined;
pub use tree::Tree;

/// An unknown's value for each of three right-hand sides.
type Value = Vector3<f64>;

/// A factored system.
pub struct Frontal {
    root: Front,
    /// The unknowns in the order of their elimination.
    order: Vec<u32>,
}

impl Frontal {
    /// Element `k` depends on `unknowns[k]`, which together are all those below `count`. `matrix(k)` is the lower
    /// triangle of its matrix, by rows.
    ///
    /// # Errors
    ///
    /// [`Error::Singular`] if the sum is not positive definite.
    pub fn new(
        tree: &Tree,
        unknowns: &[&[usize]],
        count: usize,
        matrix: impl Fn(usize) -> Vec<f64> + Sync,
    ) -> Result<Self, Error> {
        let root = Front::factored(tree, &Lives::new(tree, unknowns, count), &matrix)?.0;
        let mut order = Vec::with_capacity(count);
        root.list_eliminated(&mut order);
        Ok(Self { root, order })
    }

    /// `side(k)` is what element `k` adds to the right-hand sides, for each of its unknowns.
    ///
    /// # Errors
    ///
    /// [`Error::Singular`] if the solution is not finite.
    pub fn solve(&self, side: impl Fn(usize) -> Vec<Value> + Sync) -> Result<Vec<Value>, Error> {
        let mut values = vec![Value::zeros(); self.order.len()];
        self.root.solve_upwards(&mut values, &side);
        self.root.solve_downwards(&mut values, &[]);
        if !values.iter().flatten().all(|x| x.is_finite()) {
            return Err(Error::Singular);
        }
        let mut solution = vec![Value::zeros(); values.len()];
        self.order.iter().zip(values).for_each(|(&unknown, value)| solution[unknown as usize] = value);
        Ok(solution)
    }
}
