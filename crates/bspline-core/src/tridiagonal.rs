use crate::Error;
use crate::error::check_count;

/// Solves a symmetric positive definite tridiagonal system in O(n), without allocating.
///
/// `off_diagonal` is one shorter than `diagonal`. The solution replaces `values`, and `diagonal` is overwritten.
///
/// ```
/// let mut values = [3.0, 3.0];
/// bspline_core::solve_tridiagonal(&mut [2.0, 2.0], &[1.0], &mut values)?;
/// assert_eq!(values, [1.0, 1.0]);
/// # Ok::<(), bspline_core::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Count`] if the lengths disagree, and [`Error::Singular`] if the matrix is not positive definite.
pub fn solve_tridiagonal(diagonal: &mut [f64], off_diagonal: &[f64], values: &mut [f64]) -> Result<(), Error> {
    check_lengths(1, diagonal, off_diagonal, values)?;
    let mut inverse = 0.0;
    let mut value = 0.0;
    let mut coupling = 0.0;
    for row in 0..diagonal.len() {
        let pivot = diagonal[row] - coupling * coupling * inverse;
        if !is_usable(pivot) {
            return Err(Error::Singular(row));
        }
        inverse = pivot.recip();
        value = (values[row] - coupling * value) * inverse;
        coupling = off_diagonal.get(row).copied().unwrap_or(0.0);
        diagonal[row] = coupling * inverse;
        values[row] = value;
    }
    for (solution, multiplier) in values.iter_mut().zip(diagonal).rev().skip(1) {
        value = *solution - *multiplier * value;
        *solution = value;
    }
    Ok(())
}

/// Solves many systems of one size at once, one in each SIMD lane; otherwise as [`solve_tridiagonal`].
///
/// The systems are interleaved: row `i` of system `k` is at `i * systems + k` in all three slices.
///
/// # Errors
///
/// As [`solve_tridiagonal`], for any one of the systems.
pub fn solve_tridiagonal_batch(
    systems: usize,
    diagonal: &mut [f64],
    off_diagonal: &[f64],
    values: &mut [f64],
) -> Result<(), Error> {
    check_lengths(systems, diagonal, off_diagonal, values)?;
    if diagonal.is_empty() {
        return Ok(());
    }
    crate::vectorized(
        #[inline(always)]
        || {
            let rows = diagonal.len() / systems;
            for row in 0..rows {
                let (inverses, pivots) = diagonal.split_at_mut(row * systems);
                let (above, current) = values.split_at_mut(row * systems);
                let pivots = &mut pivots[..systems];
                let current = &mut current[..systems];
                if let Some(start) = row.checked_sub(1).map(|previous| previous * systems) {
                    let couplings = &off_diagonal[start..][..systems];
                    let (inverses, above) = (&inverses[start..][..systems], &above[start..][..systems]);
                    for k in 0..systems {
                        pivots[k] -= couplings[k] * couplings[k] * inverses[k];
                        current[k] -= couplings[k] * above[k];
                    }
                }
                if !pivots.iter().fold(true, |all, &pivot| all & is_usable(pivot)) {
                    return Err(Error::Singular(row));
                }
                for k in 0..systems {
                    pivots[k] = pivots[k].recip();
                    current[k] *= pivots[k];
                }
            }
            for start in (0..rows - 1).rev().map(|row| row * systems) {
                let (current, below) = values[start..][..2 * systems].split_at_mut(systems);
                let couplings = &off_diagonal[start..][..systems];
                let inverses = &diagonal[start..][..systems];
                for k in 0..systems {
                    current[k] -= couplings[k] * inverses[k] * below[k];
                }
            }
            Ok(())
        },
    )
}

#[inline(always)]
fn is_usable(pivot: f64) -> bool {
    (f64::MIN_POSITIVE..=f64::MAX).contains(&pivot)
}

fn check_lengths(systems: usize, diagonal: &[f64], off_diagonal: &[f64], values: &[f64]) -> Result<(), Error> {
    check_count(diagonal.len().checked_next_multiple_of(systems).unwrap_or(0), diagonal.len())?;
    check_count(diagonal.len().saturating_sub(systems), off_diagonal.len())?;
    check_count(diagonal.len(), values.len())
}
