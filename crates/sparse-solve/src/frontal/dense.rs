//! The dense symmetric matrix of one front, and its partial Cholesky factor.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};

use super::Value;
use crate::Error;

const SUMS: usize = 4;

/// The lower triangle, by whole columns: first those of the unknowns to eliminate, and then the square of the rest.
pub(super) struct Dense<'a> {
    panel: &'a mut Panel,
    rest: Vec<f64>,
}

/// The first columns of a lower triangle.
pub(super) struct Panel {
    pub rows: usize,
    pub columns: usize,
    values: Vec<f64>,
}

impl<'a> Dense<'a> {
    /// Its first columns are kept in the panel.
    pub fn zeros(panel: &'a mut Panel) -> Self {
        panel.values.clear();
        panel.values.resize(panel.rows * panel.columns, 0.0);
        Self { rest: vec![0.0; (panel.rows - panel.columns).pow(2)], panel }
    }

    /// The entries of a column from the diagonal down.
    #[inline]
    fn column(&mut self, column: usize) -> &mut [f64] {
        let Panel { rows, columns, ref mut values } = *self.panel;
        let (values, first) = match column.checked_sub(columns) {
            None => (values, column * (rows + 1)),
            Some(later) => (&mut self.rest, later * (rows - columns + 1)),
        };
        &mut values[first..][..rows - column]
    }

    /// Adds a lower triangle that is given by rows, and whose unknowns have these places.
    pub fn add_rows(&mut self, lower: &[f64], places: &[u32]) {
        let mut by_place: Vec<_> = places.iter().enumerate().map(|(k, &place)| (place as usize, k)).collect();
        by_place.sort_unstable();
        for (first, &(column, j)) in by_place.iter().enumerate() {
            let sums = self.column(column);
            for &(row, i) in &by_place[first..] {
                sums[row - column] += lower[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
            }
        }
    }

    /// Adds what another's [elimination](Self::eliminate) has left, whose unknowns have these rising places.
    pub fn add_rest(&mut self, rest: &[f64], places: &[u32]) {
        // Most places follow each other, and such runs are added as vectors.
        let runs: Vec<_> = places.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0] as usize, run.len())).collect();
        let mut k = 0;
        for (first_run, &(first, length)) in runs.iter().enumerate() {
            for column in first..first + length {
                let sums = self.column(column);
                let mut entries = &rest[k * (places.len() + 1)..];
                let own = (column, first + length - column);
                for &(row, length) in [own].iter().chain(&runs[first_run + 1..]) {
                    let (run, later) = entries.split_at(length);
                    sums[row - column..][..length].iter_mut().zip(run).for_each(|(sum, entry)| *sum += entry);
                    entries = later;
                }
                k += 1;
            }
        }
    }

    /// Turns the panel into the first columns of the factor. Returns the matrix that is left for the other unknowns.
    pub fn eliminate(mut self) -> Result<Vec<f64>, Error> {
        let Panel { rows, columns, .. } = *self.panel;
        if columns > 0 {
            let panel = MatMut::from_column_major_slice_mut(&mut self.panel.values, rows, columns);
            let (mut top, mut below) = panel.split_at_row_mut(columns);
            let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(columns, Par::Seq, Default::default()));
            cholesky_in_place(
                top.rb_mut(),
                Default::default(),
                Par::Seq,
                MemStack::new(&mut scratch),
                Default::default(),
            )
            .map_err(|_| Error::Singular)?;
            solve_lower_triangular_in_place(top.rb(), below.rb_mut().transpose_mut(), Par::Seq);
            let rest = MatMut::from_column_major_slice_mut(&mut self.rest, rows - columns, rows - columns);
            let [lower, full] = [BlockStructure::TriangularLower, BlockStructure::Rectangular];
            matmul(rest, lower, Accum::Add, below.rb(), full, below.rb().transpose(), full, -1.0, Par::Seq);
        }
        Ok(self.rest)
    }
}

impl Panel {
    pub fn empty(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: Vec::new() }
    }

    /// Forward substitution, with one value for each row.
    pub fn forward<const N: usize>(&self, values: &mut [Value<N>]) {
        for k in 0..self.columns {
            let column = &self.values[k * self.rows..][k..self.rows];
            let value = values[k] / column[0];
            values[k] = value;
            values[k + 1..].iter_mut().zip(&column[1..]).for_each(|(rest, &entry)| *rest -= value * entry);
        }
    }

    /// Back substitution. The values beyond its columns are known already.
    pub fn backward<const N: usize>(&self, values: &mut [Value<N>]) {
        for k in (0..self.columns).rev() {
            let column = &self.values[k * self.rows..][k..self.rows];
            values[k] = (values[k] - dot(&values[k + 1..], &column[1..])) / column[0];
        }
    }
}

/// In several sums, as each addition would otherwise wait for the last.
fn dot<const N: usize>(values: &[Value<N>], weights: &[f64]) -> Value<N> {
    let (values, last_values) = values.as_chunks::<SUMS>();
    let (weights, last_weights) = weights.as_chunks::<SUMS>();
    let mut sums = [Value::zeros(); SUMS];
    for (values, weights) in values.iter().zip(weights) {
        (0..SUMS).for_each(|k| sums[k] += values[k] * weights[k]);
    }
    last_values.iter().zip(last_weights).map(|(value, &weight)| value * weight).chain(sums).sum()
}
