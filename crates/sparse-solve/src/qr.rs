use faer::MatMut;
use faer::linalg::solvers::SolveLstsq;
use faer::sparse::{SparseColMat, Triplet};

use crate::Error;

/// Minimizes `|Ax - b|` by sparse QR, which does not square the condition number as normal equations do.
///
/// `A` is `shape[0]` rows by `shape[1]` independent columns, the sum of its `(row, column, value)` entries.
/// The right-hand sides are stored one after another, and so are the solutions.
///
/// ```
/// // The number nearest to both 1 and 3.
/// let solution = sparse_solve::least_squares([2, 1], &[(0, 0, 1.0), (1, 0, 1.0)], &[1.0, 3.0])?;
/// assert!((solution[0] - 2.0).abs() < 1e-12);
/// # Ok::<(), sparse_solve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Shape`] or [`Error::Entry`] if the arguments do not fit `shape`, and [`Error::Singular`] if a solution is
/// not finite.
pub fn least_squares(shape: [usize; 2], triplets: &[(usize, usize, f64)], targets: &[f64]) -> Result<Vec<f64>, Error> {
    let [rows, columns] = shape;
    if columns == 0 || rows < columns || !targets.len().is_multiple_of(rows) {
        return Err(Error::Shape);
    }
    u32::try_from(rows).map_err(|_| Error::TooLarge)?;
    if let Some(&(row, column, _)) = triplets.iter().find(|entry| entry.0 >= rows || entry.1 >= columns) {
        return Err(Error::Entry(row, column));
    }
    let entries: Vec<_> = triplets.iter().map(|&(row, column, value)| Triplet::new(row, column, value)).collect();
    let matrix =
        SparseColMat::<usize, f64>::try_new_from_triplets(rows, columns, &entries).map_err(|_| Error::TooLarge)?;
    let mut values = targets.to_vec();
    let sides = MatMut::from_column_major_slice_mut(&mut values, rows, targets.len() / rows);
    matrix.sp_qr().map_err(|_| Error::TooLarge)?.solve_lstsq_in_place(sides);
    let solutions: Vec<f64> = values.chunks(rows).flat_map(|side| &side[..columns]).copied().collect();
    if solutions.iter().all(|value| value.is_finite()) { Ok(solutions) } else { Err(Error::Singular) }
}
