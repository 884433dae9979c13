//! A multifrontal Cholesky solver (Duff and Reid, 1983) for a sum of small dense matrices, the *elements*. It serves
//! the resurf crates, and may change in any release.
//!
//! Elements are joined in pairs up a tree, and an unknown is eliminated at the first joint that has all its elements. No
//! whole matrix is formed. Branches run side by side, and each sum keeps its order on any number of threads.

mod dense;
mod front;
mod joining;
mod ordering;
#[cfg(test)]
mod tests;
mod tree;

use nalgebra_sparse::na::SVector;

use crate::Error;
use front::{Front, Lives};
pub use joining::joined;
pub use ordering::by_least_degree;
pub use tree::Tree;

/// An unknown's value for each right-hand side.
type Value<const N: usize> = SVector<f64, N>;

/// The plan of a system, and its latest factor.
pub struct Frontal {
    root: Front,
    /// The unknowns in the order of their elimination.
    order: Vec<u32>,
    is_factored: bool,
}

impl Frontal {
    /// Element `k` depends on `unknowns[k]`, which together are all those below `count`.
    pub fn planned(tree: &Tree, unknowns: &[&[usize]], count: usize) -> Self {
        let root = Front::planned(tree, &Lives::new(tree, unknowns, count));
        let mut order = Vec::with_capacity(count);
        root.list_eliminated(&mut order);
        Self { root, order, is_factored: false }
    }

    /// `matrix(k)` is the lower triangle of element `k`'s matrix, by rows. One plan serves any number of calls.
    ///
    /// # Errors
    ///
    /// [`Error::Singular`] if the sum is not positive definite.
    pub fn factor(&mut self, matrix: impl Fn(usize) -> Vec<f64> + Sync) -> Result<(), Error> {
        let rest = self.root.factor(&matrix);
        self.is_factored = rest.is_ok();
        rest.map(drop)
    }

    /// `side(k)` is what element `k` adds to the right-hand sides, for each of its unknowns.
    ///
    /// # Errors
    ///
    /// [`Error::Singular`] if it has no factor, or the solution is not finite.
    pub fn solve<const N: usize>(&self, side: impl Fn(usize) -> Vec<Value<N>> + Sync) -> Result<Vec<Value<N>>, Error> {
        if !self.is_factored {
            return Err(Error::Singular);
        }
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
