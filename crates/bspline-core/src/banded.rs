use std::ops::{Mul, SubAssign};

use crate::Error;
use crate::error::check_count;

/// A pivot below this share of its diagonal entry is rounding error.
const LEAST_PIVOT: f64 = 1e-14;

/// A square matrix whose entries lie within `bandwidth` of the diagonal.
///
/// ```
/// let mut matrix = bspline_core::BandedMatrix::zeros(2, 1);
/// for (row, column, value) in [(0, 0, 2.0), (0, 1, 1.0), (1, 1, 4.0)] {
///     *matrix.entry_mut(row, column).unwrap() = value;
/// }
/// let mut values = [4.0, 8.0];
/// matrix.solve(&mut values)?;
/// assert_eq!(values, [1.0, 2.0]);
/// # Ok::<(), bspline_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct BandedMatrix {
    size: usize,
    bandwidth: usize,
    entries: Vec<f64>,
}

impl BandedMatrix {
    /// A matrix of zeros.
    pub fn zeros(size: usize, bandwidth: usize) -> Self {
        let bandwidth = bandwidth.min(size);
        Self { size, bandwidth, entries: vec![0.0; size * (2 * bandwidth + 1)] }
    }

    /// The entry at a row and column, or `None` outside the band.
    #[inline]
    pub fn entry_mut(&mut self, row: usize, column: usize) -> Option<&mut f64> {
        let inside = row.max(column) < self.size && row.abs_diff(column) <= self.bandwidth;
        inside.then(|| self.position(row, column)).map(|position| &mut self.entries[position])
    }

    #[inline]
    fn position(&self, row: usize, column: usize) -> usize {
        (2 * row + 1) * self.bandwidth + column
    }

    /// Solves in O(size · bandwidth²) for right-hand sides stored one after another in `values`, which may be
    /// numbers or vectors.
    ///
    /// There is no pivoting, which is stable for positive definite, diagonally dominant and B-spline collocation
    /// matrices (de Boor and Pinkus, 1977).
    ///
    /// # Errors
    ///
    /// [`Error::Count`] if `values` is no whole number of right-hand sides, and [`Error::Singular`] at a vanishing
    /// pivot.
    pub fn solve<T: Copy + SubAssign + Mul<f64, Output = T>>(mut self, values: &mut [T]) -> Result<(), Error> {
        let size = self.size;
        check_count(values.len().next_multiple_of(size.max(1)), values.len())?;
        self.factor()?;
        for x in values.chunks_exact_mut(size.max(1)) {
            for row in 0..size {
                for column in row.saturating_sub(self.bandwidth)..row {
                    let term = x[column] * self.entries[self.position(row, column)];
                    x[row] -= term;
                }
            }
            for row in (0..size).rev() {
                for column in row + 1..size.min(row + self.bandwidth + 1) {
                    let term = x[column] * self.entries[self.position(row, column)];
                    x[row] -= term;
                }
                x[row] = x[row] * self.entries[self.position(row, row)].recip();
            }
        }
        Ok(())
    }

    fn factor(&mut self) -> Result<(), Error> {
        let diagonal: Vec<f64> = (0..self.size).map(|k| self.entries[self.position(k, k)].abs()).collect();
        for k in 0..self.size {
            let pivot = self.entries[self.position(k, k)];
            if !pivot.is_normal() || pivot.abs() < LEAST_PIVOT * diagonal[k] {
                return Err(Error::Singular(k));
            }
            let end = self.size.min(k + self.bandwidth + 1);
            for row in k + 1..end {
                let (target, source) = (self.position(row, k), self.position(k, k));
                let factor = self.entries[target] / pivot;
                self.entries[target] = factor;
                for offset in 1..end - k {
                    self.entries[target + offset] -= factor * self.entries[source + offset];
                }
            }
        }
        Ok(())
    }
}
