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
    /// For each [stretch](Key::stretch), the index of its first cell and a bit for each that it has. It is several times
    /// smaller than a map of the cells, and so stays in the cache.
    index: FxHashMap<u64, (u32, u32)>,
}

impl Domain {
    /// `cells` is a sorted set.
    pub fn new(order: usize, cells: Vec<Key>) -> Self {
        let nodes = dilate(&cells, 0..=order as i64 - 1);
        let mut cursors = vec![0_u32; order * order];
        let mut rows = Vec::with_capacity(cells.len() * cursors.len());
        let mut index = FxHashMap::default();
        for run in cells.chunk_by(|a, b| a.step(0, 1) == *b) {
            for (row, cursor) in cursors.iter_mut().enumerate() {
                let first = run[0].offset([0, (row % order) as i64, (row / order) as i64]);
                *cursor += nodes[*cursor as usize..].iter().take_while(|&&node| node < first).count() as u32;
            }
            for cell in run {
                let (stretch, place) = cell.stretch();
                index.entry(stretch).or_insert_with(|| ((rows.len() / cursors.len()) as u32, 0)).1 |= 1 << place;
                rows.extend(&cursors);
                cursors.iter_mut().for_each(|cursor| *cursor += 1);
            }
        }
        Self { order, cells, nodes, rows, index }
    }

    #[inline]
    pub fn find(&self, cell: Key) -> Option<usize> {
        let (stretch, place) = cell.stretch();
        let &(first, members) = self.index.get(&stretch)?;
        (members >> place & 1 == 1).then(|| (first + (members & ((1 << place) - 1)).count_ones()) as usize)
    }

    /// The indices of a cell's coefficients, in the order of a block.
    pub fn nodes_of(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.rows_of(cell).iter().flat_map(|&row| row as usize..row as usize + self.order)
    }

    /// The first coefficient of each of a cell's rows along x.
    #[inline]
    pub fn rows_of(&self, cell: usize) -> &[u32] {
        &self.rows[cell * self.order.pow(2)..][..self.order.pow(2)]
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
