//! What a move of the net must achieve, and the layout of its unknowns.

use bspline_core::{Point3, Vector3};

use super::{Equations, Observation};
use crate::grid::Grid;
use crate::{Border, Options};

/// Minimize the squared gaps, plus the fairness of the moved net, plus the damping of the move.
pub(crate) struct Problem<'a, const C: usize> {
    pub grid: &'a Grid,
    pub net: &'a [Point3<f64>],
    pub equations: &'a Equations<C>,
    /// What the equations were assembled from, for the solver that does without them.
    pub observations: (usize, &'a (dyn Fn(usize) -> Observation + Sync)),
    /// The weight of sliding against that of motion along the normal: Levenberg–Marquardt's damping.
    pub sliding: f64,
    pub options: &'a Options,
}

impl<const C: usize> Problem<'_, C> {
    pub(super) fn is_fixed(&self, node: usize) -> bool {
        let [rows, columns] = self.grid.net;
        let on_side = |index: usize, count: usize| index == 0 || index + 1 == count;
        self.options.border == Border::Fixed && (on_side(node / columns, rows) || on_side(node % columns, columns))
    }

    /// Writes all x, then all y, then all z, with zeros for fixed control points.
    pub(super) fn store(&self, vectors: &[Vector3<f64>], columns: &mut [f64]) {
        for (node, vector) in vectors.iter().enumerate() {
            (0..3).for_each(|c| columns[c * vectors.len() + node] = if self.is_fixed(node) { 0.0 } else { vector[c] });
        }
    }
}

/// The inverse of `store`.
pub(super) fn load(columns: &[f64]) -> Vec<Vector3<f64>> {
    let count = columns.len() / 3;
    (0..count).map(|node| Vector3::from_fn(|c, _| columns[c * count + node])).collect()
}
