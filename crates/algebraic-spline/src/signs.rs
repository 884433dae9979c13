//! Where the zero set runs, judged by the signs on a grid of half cells.

use rayon::prelude::*;

use crate::basis::{Block, blend, blend_layers, dot, entries, weights, with_order};
use crate::field::Field;
use crate::lattice::Key;

/// One bit for each of a cell's 3 x 3 x 3 nodes, x fastest, set where the spline is negative.
#[derive(Clone, Copy)]
pub(crate) struct Signs(u32);

const ALL: u32 = (1 << 27) - 1;
/// The nodes on the low face across each axis.
const FACES: [u32; 3] = [0o111_111_111, 0o007_007_007, 0o777];
pub(crate) const STRIDES: [usize; 3] = [1, 3, 9];
/// Fewer are not worth handing to a thread.
const CELLS_PER_TASK: usize = 1024;

impl Signs {
    pub fn of<const N: usize>(block: &Block<N>) -> Self {
        // The spline lies within the range of its coefficients.
        match entries(block).iter().filter(|&&c| c < 0.0).count() {
            0 => Self(0),
            count if count == N * N * N => Self(ALL),
            _ => Self(node_values(block).iter().rev().fold(0, |bits, &value| bits << 1 | u32::from(value < 0.0))),
        }
    }

    /// The crossed grid edges that start in the cell, as bit `3 * corner + axis`.
    pub fn crossed_edges(self) -> u32 {
        let changes = STRIDES.map(|stride| self.0 ^ self.0 >> stride);
        (0..24).fold(0, |edges, edge| edges | (changes[edge % 3] >> node_of(edge / 3) & 1) << edge)
    }

    pub fn is_crossed(self) -> bool {
        self.0 != 0 && self.0 != ALL
    }

    /// The neighbours of `cell` that the zero set continues into.
    pub fn exits(self, cell: Key) -> impl Iterator<Item = Key> {
        (0..6).filter_map(move |face| {
            let axis = face / 2;
            let side = face % 2;
            let nodes = FACES[axis] << (2 * side * STRIDES[axis]);
            (self.0 & nodes != 0 && self.0 & nodes != nodes).then(|| cell.step(axis, 2 * side as i64 - 1))
        })
    }
}

/// The node of a cell at a corner of its first cube.
#[inline]
pub(crate) fn node_of(corner: usize) -> usize {
    (corner & 1) + 3 * (corner >> 1 & 1) + 9 * (corner >> 2)
}

/// The values at a cell's nodes. Cells that share a node get the same bits for it.
pub(crate) fn node_values<const N: usize>(block: &Block<N>) -> [f64; 27] {
    let mut low = weights::<N, 0>(0.0);
    low[N - 1] = 0.0;
    let mut high = [0.0; N];
    high[1..].copy_from_slice(&low[..N - 1]);
    let steps = [low, weights::<N, 0>(0.5), high];
    let mut values = [0.0; 27];
    for k in 0..3 {
        let layer = blend_layers(block, &steps[k]);
        for j in 0..3 {
            let row = blend(&layer, &steps[j]);
            for i in 0..3 {
                values[9 * k + 3 * j + i] = dot(&row, &steps[i]);
            }
        }
    }
    values
}

impl Field {
    pub fn signs(&self) -> Vec<Signs> {
        let cells = (0..self.domain.cells.len()).into_par_iter().with_min_len(CELLS_PER_TASK);
        with_order!(self.domain.order, N => cells.map(|cell| Signs::of::<N>(&self.block(cell))).collect())
    }
}
