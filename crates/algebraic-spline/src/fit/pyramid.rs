//! The coarser fits, from which a finer one inherits its start, and its shape where there are no points.

use nalgebra::Vector3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::winding::Winding;
use crate::basis::{block_from, with_order};
use crate::domain::Domain;
use crate::field::Field;
use crate::lattice::{Key, digits, sorted_set};
use crate::signs::Signs;

/// The blur of the winding number, in diagonals.
const BLUR: f64 = 0.01;
/// Fewer are not worth handing to a thread.
const NODES_PER_TASK: usize = 256;

/// A spline with cells of `size` diagonals.
#[derive(Clone)]
pub(super) struct Level {
    pub size: f64,
    pub field: Field,
}

pub(super) struct Pyramid {
    pub winding: Winding,
    pub order: usize,
    /// Coarsest first.
    pub levels: Vec<Level>,
}

impl Pyramid {
    /// The coefficient at `node`, for cells of `size`, of the finest level that reaches there.
    fn inherited(&self, node: Key, size: f64) -> f64 {
        // A B-spline is centred on its Greville point.
        let point = (node.corner() + Vector3::repeat(1.0 - self.order as f64 / 2.0)) * size;
        let from = |level: &Level| level.field.quasi_interpolant(&(point / level.size), size / level.size);
        self.levels.iter().rev().find_map(from).unwrap_or_else(|| self.winding.value_at(&point, BLUR) / size)
    }

    /// A level on `domain`, with the coefficients that `known` gives and the rest inherited.
    pub fn level(&self, size: f64, domain: Domain, known: impl Fn(Key) -> Option<f64> + Sync) -> Level {
        let coefficient = |&node: &Key| known(node).unwrap_or_else(|| self.inherited(node, size));
        let coefficients = domain.nodes.par_iter().with_min_len(NODES_PER_TASK).map(coefficient).collect();
        Level { size, field: Field { domain, coefficients } }
    }

    /// The level with more cells, and the same coefficients where it had them.
    pub fn extended(&self, level: &Level, cells: &[Key]) -> Level {
        let domain = Domain::new(self.order, sorted_set([&level.field.domain.cells, cells].concat()));
        self.level(level.size, domain, |node| level.coefficient(node))
    }

    /// Follows the zero set wherever it leaves a level's domain, through inherited coefficients, and returns the
    /// cells that close it. It does close, as the winding number is zero far away. `None` if it takes over `most`.
    pub fn missing_cells(&self, level: &Level, most: usize) -> Option<Vec<Key>> {
        let domain = &level.field.domain;
        let is_beyond = |cell: &Key| domain.find(*cell).is_none();
        let crossed = level.field.signs().into_par_iter().zip(&domain.cells).filter(|(signs, _)| signs.is_crossed());
        let mut cells =
            sorted_set(crossed.flat_map_iter(|(signs, &cell)| signs.exits(cell).filter(is_beyond)).collect());
        let mut seen: FxHashSet<Key> = cells.iter().copied().collect();
        let mut coefficients = FxHashMap::default();
        for next in 0..most {
            let Some(&cell) = cells.get(next) else { return Some(cells) };
            let coefficient = |m: usize| {
                let node = cell.offset(digits(m, self.order));
                let find = || level.coefficient(node).unwrap_or_else(|| self.inherited(node, level.size));
                *coefficients.entry(node).or_insert_with(find)
            };
            let signs = with_order!(self.order, N => Signs::of::<N>(&block_from(coefficient)));
            cells.extend(signs.exits(cell).filter(|exit| is_beyond(exit) && seen.insert(*exit)));
        }
        None
    }
}

impl Level {
    fn coefficient(&self, node: Key) -> Option<f64> {
        self.field.domain.nodes.binary_search(&node).ok().map(|index| self.field.coefficients[index])
    }
}
