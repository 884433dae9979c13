use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use nalgebra_sparse::{CooMatrix, CsrMatrix};

use crate::Error;

/// A sparse symmetric matrix: the lower triangle, as a [`CsrMatrix`].
///
/// ```
/// let matrix = sparse_solve::SymmetricMatrix::from_triplets(2, &[(0, 0, 2.0), (1, 0, 1.0), (1, 1, 3.0)])?;
/// let mut product = [0.0; 2];
/// matrix.multiply(&[1.0, 1.0], &mut product)?;
/// assert_eq!(product, [3.0, 4.0]);
/// # Ok::<(), sparse_solve::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SymmetricMatrix {
    lower: CsrMatrix<f64>,
}

impl SymmetricMatrix {
    /// Sums `(row, column, value)` entries. Those above the diagonal are ignored, so either the lower triangle or
    /// the whole matrix may be given.
    ///
    /// # Errors
    ///
    /// [`Error::Entry`] if one lies outside the matrix, and [`Error::TooLarge`] above 2³² rows.
    pub fn from_triplets(size: usize, triplets: &[(usize, usize, f64)]) -> Result<Self, Error> {
        u32::try_from(size).map_err(|_| Error::TooLarge)?;
        if let Some(&(row, column, _)) = triplets.iter().find(|entry| entry.0.max(entry.1) >= size) {
            return Err(Error::Entry(row, column));
        }
        let mut entries = CooMatrix::new(size, size);
        entries.reserve(triplets.len());
        for &(row, column, value) in triplets.iter().filter(|entry| entry.1 <= entry.0) {
            entries.push(row, column, value);
        }
        Ok(Self { lower: CsrMatrix::from(&entries) })
    }

    /// Takes compressed rows: row `i` has entries `starts[i]..starts[i + 1]`, with columns rising to at most `i`.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`] if the lists do not fit each other, and [`Error::Entry`] for a column out of place.
    pub fn from_lower_rows(starts: Vec<usize>, columns: Vec<usize>, values: Vec<f64>) -> Result<Self, Error> {
        let spans_entries = starts.first() == Some(&0) && starts.last() == Some(&columns.len());
        if !spans_entries || !starts.is_sorted() {
            return Err(Error::Shape);
        }
        for (row, range) in starts.windows(2).enumerate() {
            let entries = &columns[range[0]..range[1]];
            if let Some(k) = (0..entries.len()).find(|&k| entries[k] > row || (k > 0 && entries[k] <= entries[k - 1])) {
                return Err(Error::Entry(row, entries[k]));
            }
        }
        let size = starts.len() - 1;
        let lower = CsrMatrix::try_from_csr_data(size, size, starts, columns, values).map_err(|_| Error::Shape)?;
        Ok(Self { lower })
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.lower.nrows()
    }

    /// The lower triangle, diagonal included.
    pub fn lower(&self) -> &CsrMatrix<f64> {
        &self.lower
    }

    /// The stored values, row after row, to refill a matrix whose pattern stays.
    pub fn values_mut(&mut self) -> &mut [f64] {
        self.lower.values_mut()
    }

    /// Sets `product` to the matrix times `x`.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`] unless both are as long as the matrix is wide.
    pub fn multiply(&self, x: &[f64], product: &mut [f64]) -> Result<(), Error> {
        if x.len() != self.size() || product.len() != self.size() {
            return Err(Error::Shape);
        }
        for (row, entries) in self.lower.row_iter().enumerate() {
            product[row] = 0.0;
            for (&column, value) in entries.col_indices().iter().zip(entries.values()) {
                product[row] += value * x[column];
                if column < row {
                    product[column] += value * x[row];
                }
            }
        }
        Ok(())
    }

    /// The rows of the lower triangle are the columns of the upper one.
    pub(crate) fn upper(&self) -> SparseColMatRef<'_, usize, f64> {
        let (starts, columns, values) = self.lower.csr_data();
        SparseColMatRef::new(
            SymbolicSparseColMatRef::new_checked(self.size(), self.size(), starts, None, columns),
            values,
        )
    }
}

/// Takes the lower triangle of a square matrix.
impl TryFrom<&CsrMatrix<f64>> for SymmetricMatrix {
    type Error = Error;

    fn try_from(matrix: &CsrMatrix<f64>) -> Result<Self, Error> {
        if matrix.nrows() == matrix.ncols() { Ok(Self { lower: matrix.lower_triangle() }) } else { Err(Error::Shape) }
    }
}
