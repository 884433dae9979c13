use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use crate::Error;

/// A sparse symmetric matrix, stored as the rows of its lower triangle.
#[derive(Debug, Clone, PartialEq)]
pub struct SymmetricMatrix {
    pub(crate) starts: Vec<usize>,
    pub(crate) columns: Vec<usize>,
    values: Vec<f64>,
}

impl SymmetricMatrix {
    /// Sums `(row, column, value)` entries. Those above the diagonal are ignored, so either the lower triangle or
    /// the whole matrix may be given.
    pub fn from_triplets(size: usize, triplets: &[(usize, usize, f64)]) -> Result<Self, Error> {
        if let Some(&(row, column, _)) = triplets.iter().find(|entry| entry.0.max(entry.1) >= size) {
            return Err(Error::Entry(row, column));
        }
        let lower = || triplets.iter().filter(|entry| entry.1 <= entry.0);
        let mut next = vec![0; size + 1];
        lower().for_each(|entry| next[entry.0 + 1] += 1);
        (0..size).for_each(|row| next[row + 1] += next[row]);
        let mut by_row = vec![(0, 0.0); next[size]];
        for &(row, column, value) in lower() {
            by_row[next[row]] = (column, value);
            next[row] += 1;
        }

        let mut matrix = Self { starts: vec![0], columns: Vec::new(), values: Vec::new() };
        let mut start = 0;
        for &end in &next[..size] {
            by_row[start..end].sort_by_key(|entry| entry.0);
            for repeats in by_row[start..end].chunk_by(|a, b| a.0 == b.0) {
                matrix.columns.push(repeats[0].0);
                matrix.values.push(repeats.iter().map(|entry| entry.1).sum());
            }
            matrix.starts.push(matrix.columns.len());
            start = end;
        }
        Ok(matrix)
    }

    /// Takes compressed rows: row `i` has entries `starts[i]..starts[i + 1]`, with columns rising to at most `i`.
    pub fn from_lower_rows(starts: Vec<usize>, columns: Vec<usize>, values: Vec<f64>) -> Result<Self, Error> {
        let spans_entries = starts.first() == Some(&0) && starts.last() == Some(&columns.len());
        if !spans_entries || !starts.is_sorted() || columns.len() != values.len() {
            return Err(Error::Shape);
        }
        for (row, range) in starts.windows(2).enumerate() {
            let entries = &columns[range[0]..range[1]];
            if let Some(k) = (0..entries.len()).find(|&k| entries[k] > row || (k > 0 && entries[k] <= entries[k - 1])) {
                return Err(Error::Entry(row, entries[k]));
            }
        }
        Ok(Self { starts, columns, values })
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// The stored values, row after row, to refill a matrix whose pattern stays.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// Sets `product` to the matrix times `x`.
    pub fn multiply(&self, x: &[f64], product: &mut [f64]) -> Result<(), Error> {
        if x.len() != self.size() || product.len() != self.size() {
            return Err(Error::Shape);
        }
        for (row, range) in self.starts.windows(2).enumerate() {
            product[row] = 0.0;
            for (&column, value) in self.columns[range[0]..range[1]].iter().zip(&self.values[range[0]..]) {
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
        let pattern = SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.starts, None, &self.columns);
        SparseColMatRef::new(pattern, &self.values)
    }
}
