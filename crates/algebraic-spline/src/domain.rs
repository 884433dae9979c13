//! The cells that a spline is defined on, and the coefficients that act on them (Eq. 5).

use rustc_hash::FxHashMap;

use crate::basis::Block;
use crate::lattice::{Key, dilate};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Domain {
    pub order: usize,
    /// Sorted.
    pub cells: Vec<Key>,
    /// The key of each coefficient, sorted. Those of a cell run from its own key to `order - 1` further each way.
    pub nodes: Vec<Key>,
    /// For each cell, the first coefficient of each of its `order²` rows along x. The rest of a row follows it.
    rows: Vec<u32>,
    index: FxHashMap<Key, u32>,
}

impl Domain {
    /// `cells` is a sorted set.
    pub fn new(order: usize, cells: Vec<Key>) -> Self {
        let nodes = dilate(&cells, 0..=order as i64 - 1);
        let mut cursors = vec![0; order * order];
        let mut rows = Vec::with_capacity(cells.len() * cursors.len());
        for cell in &cells {
            for (row, cursor) in cursors.iter_mut().enumerate() {
                let first = cell.offset([0, (row % order) as i64, (row / order) as i64]);
                while nodes[*cursor] < first {
                    *cursor += 1;
                }
                rows.push(*cursor as u32);
            }
        }
        Self { order, index: cells.iter().copied().zip(0..).collect(), cells, nodes, rows }
    }

    #[inline]
    pub fn find(&self, cell: Key) -> Option<usize> {
        self.index.get(&cell).map(|&index| index as usize)
    }

    /// The indices of a cell's coefficients, in the order of a block.
    pub fn nodes_of(&self, cell: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        let rows = &self.rows[cell * self.order.pow(2)..][..self.order.pow(2)];
        rows.iter().flat_map(|&row| row as usize..row as usize + self.order)
    }

    #[inline(always)]
    pub fn gather<const N: usize>(&self, cell: usize, values: &[f64]) -> Block<N> {
        let mut block = [[[0.0; N]; N]; N];
        for (row, &start) in block.as_flattened_mut().iter_mut().zip(&self.rows[cell * N * N..][..N * N]) {
            row.copy_from_slice(&values[start as usize..][..N]);
        }
        block
    }

    /// Adds a cell's block to `values`, which start at coefficient `first`.
    #[inline(always)]
    pub fn scatter<const N: usize>(&self, cell: usize, block: &Block<N>, first: usize, values: &mut [f64]) {
        for (row, &start) in block.as_flattened().iter().zip(&self.rows[cell * N * N..][..N * N]) {
            values[start as usize - first..][..N].iter_mut().zip(row).for_each(|(value, term)| *value += term);
        }
    }
}
