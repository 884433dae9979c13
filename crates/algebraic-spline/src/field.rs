//! The function of Eq. 4, with positions and values measured in cells.

use nalgebra::{Matrix3, Vector3};

use crate::basis::{Block, Stencil, contract, weights, with_order};
use crate::domain::Domain;
use crate::lattice::Key;

/// Newton's method stops at steps below this many cells.
pub(crate) const SETTLED: f64 = 1e-9;
/// Enough to cross the whole band of cells in the longest steps, and then converge.
const MOST_STEPS: usize = 30;
/// A longer step, in cells, could jump to another sheet.
const LONGEST_STEP: f64 = 0.5;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    pub domain: Domain,
    pub coefficients: Vec<f64>,
}

impl Field {
    #[inline(always)]
    pub fn block<const N: usize>(&self, cell: usize) -> Block<N> {
        self.domain.gather(cell, &self.coefficients)
    }

    /// The index of the cell that holds a point, and the place within it.
    #[inline]
    pub fn locate(&self, point: &Vector3<f64>) -> Option<(usize, Vector3<f64>)> {
        let (key, place) = Key::locate(point)?;
        Some((self.domain.find(key)?, place))
    }

    /// The value and the gradient at a place in a cell.
    pub fn slope_in(&self, cell: usize, place: &Vector3<f64>) -> (f64, Vector3<f64>) {
        with_order!(self.domain.order, N => Stencil::<N>::at(place).apply(&self.block(cell)))
    }

    pub fn slope(&self, point: &Vector3<f64>) -> Option<(f64, Vector3<f64>)> {
        self.locate(point).map(|(cell, place)| self.slope_in(cell, &place))
    }

    pub fn hessian(&self, point: &Vector3<f64>) -> Option<Matrix3<f64>> {
        let (cell, place) = self.locate(point)?;
        Some(with_order!(self.domain.order, N => hessian::<N>(&self.block(cell), &place)))
    }

    /// The coefficient that reproduces a quadratic at `point`, in a spline whose cells are `ratio` of these.
    pub fn quasi_interpolant(&self, point: &Vector3<f64>, ratio: f64) -> Option<f64> {
        let (cell, place) = self.locate(point)?;
        Some(with_order!(self.domain.order, N => quasi_interpolant::<N>(&self.block(cell), &place, ratio)))
    }

    /// Follows the gradient to the zero set, and returns the point and the unit normal there.
    pub fn descend(&self, mut point: Vector3<f64>) -> Option<(Vector3<f64>, Vector3<f64>)> {
        for _ in 0..MOST_STEPS {
            let (value, gradient) = self.slope(&point)?;
            let steepness = Some(gradient.norm()).filter(|&steepness| steepness > 0.0)?;
            let step = value / steepness;
            let normal = gradient / steepness;
            point -= normal * step.clamp(-LONGEST_STEP, LONGEST_STEP);
            // Convergence is quadratic, so what is left after this step is negligible.
            if step * step < SETTLED {
                return Some((point, normal));
            }
        }
        None
    }
}

fn quasi_interpolant<const N: usize>(block: &Block<N>, place: &Vector3<f64>, ratio: f64) -> f64 {
    let along = |t: f64| (weights::<N, 0>(t), weights::<N, 2>(t));
    let (x, xx) = along(place.x);
    let (y, yy) = along(place.y);
    let (z, zz) = along(place.z);
    let laplacian = contract(block, [&xx, &y, &z]) + contract(block, [&x, &yy, &z]) + contract(block, [&x, &y, &zz]);
    // A B-spline has a variance of N / 12.
    contract(block, [&x, &y, &z]) / ratio - N as f64 / 24.0 * ratio * laplacian
}

fn hessian<const N: usize>(block: &Block<N>, place: &Vector3<f64>) -> Matrix3<f64> {
    let table = [0, 1, 2].map(|axis| place[axis]).map(|t| [weights::<N, 0>(t), weights::<N, 1>(t), weights::<N, 2>(t)]);
    Matrix3::from_fn(|i, j| {
        contract(block, [0, 1, 2].map(|axis| &table[axis][usize::from(axis == i) + usize::from(axis == j)]))
    })
}
