//! Which knot cells fold. Each is handed to the proof of [`Surface::is_regular`] as a Bézier patch.

use bspline_core::{Point3, Surface, Vector3};
use rayon::prelude::*;

use crate::grid::Grid;

/// The least radius of a bend, as a share of the points' diagonal.
const LEAST_RADIUS: f64 = 1e-4;
/// Fewer are not worth handing to a thread.
const CELLS_PER_TASK: usize = 64;

/// The Bézier coefficients, over -1/2 to 1/2, of 1, s, s² and s³.
const POWERS_AS_BEZIER: [[f64; 4]; 4] = [
    [1.0; 4],
    [-0.5, -0.5 / 3.0, 0.5 / 3.0, 0.5],
    [0.25, -0.25 / 3.0, -0.25 / 3.0, 0.25],
    [-0.125, 0.125, -0.125, 0.125],
];

type Patch = [[Vector3<f64>; 4]; 4];

/// Those of `cells` in which the surface with this net cannot be shown to be regular.
pub(crate) fn folded_among(grid: &Grid, net: &[Point3<f64>], cells: &[usize]) -> Vec<usize> {
    let is_folded = |&cell: &usize| {
        let patch = bezier_patch(grid, net, cell).as_flattened().iter().map(|&offset| offset.into()).collect();
        !Surface::bezier([3, 3], patch).is_ok_and(|patch| patch.is_regular(LEAST_RADIUS))
    };
    cells.par_iter().with_min_len(CELLS_PER_TASK).copied().filter(is_folded).collect()
}

pub(crate) fn folded_cells(grid: &Grid, net: &[Point3<f64>]) -> Vec<usize> {
    folded_among(grid, net, &(0..grid.cell_count()).collect::<Vec<_>>())
}

/// A cell's Bézier points, from its first control point.
fn bezier_patch(grid: &Grid, net: &[Point3<f64>], cell: usize) -> Patch {
    let spans = grid.spans_of(cell);
    let nodes = grid.nodes_of(cell);
    let [along_u, along_v]: [[[f64; 4]; 4]; 2] = [0, 1].map(|axis| {
        let powers = grid.spans[axis].polynomials(spans[axis]);
        let share =
            |bezier: usize, node: usize| (0..4).map(|k| POWERS_AS_BEZIER[k][bezier] * powers[4 * k + node]).sum();
        std::array::from_fn(|bezier| std::array::from_fn(|node| share(bezier, node)))
    });
    let rows: Patch = std::array::from_fn(|i| {
        along_v.map(|shares| (0..4).map(|j| (net[nodes[4 * i + j]] - net[nodes[0]]) * shares[j]).sum())
    });
    along_u.map(|shares| std::array::from_fn(|j| (0..4).map(|i| rows[i][j] * shares[i]).sum()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fold_is_found_exactly_when_the_speed_changes_sign() {
        // x runs through 0, a, 1 - a, 1, and its speed at the middle is 3 (1 - a) / 2.
        for (a, folds) in [(0.33, false), (0.9, false), (1.01, true), (2.0, true)] {
            let net: Vec<_> =
                (0..16).map(|k| Point3::new([0.0, a, 1.0 - a, 1.0][k / 4], (k % 4) as f64, 0.0)).collect();
            let grid = Grid::of(&Surface::bezier([3, 3], net.clone()).unwrap());
            assert_eq!(!folded_cells(&grid, &net).is_empty(), folds, "{a}");
        }
    }

    #[test]
    fn a_hairpin_is_a_fold_only_if_it_is_tight() {
        // The parabola (t, t²) times twice a radius has that radius at its tip.
        for (radius, folds) in [(3e-4, false), (5e-5, true)] {
            let t = [-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0];
            let square = [1.0, -1.0 / 3.0, -1.0 / 3.0, 1.0];
            let net: Vec<_> = (0..16)
                .map(|k| Point3::new(2.0 * radius * t[k / 4], (k % 4) as f64, 2.0 * radius * square[k / 4]))
                .collect();
            let grid = Grid::of(&Surface::bezier([3, 3], net.clone()).unwrap());
            assert_eq!(!folded_cells(&grid, &net).is_empty(), folds, "{radius}");
        }
    }
}
