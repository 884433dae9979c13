//! The fold test: a proof, cell by cell, that the normal neither vanishes nor reverses.

use bspline_core::{Point3, Vector3};
use rayon::prelude::*;

use crate::grid::Grid;

/// Every Bernstein coefficient of the normal must reach this share of their mean, along the mean.
const LEAST_SHARE: f64 = 0.04;
/// The least radius of a bend, as a share of the points' diagonal.
const LEAST_RADIUS: f64 = 1e-4;
/// Normals whose squared cosine with their mean exceeds this, about 25°, make no bend worth measuring.
const CALM: f64 = 0.82;
/// How often a cell may be quartered before it counts as folded.
const MOST_SPLITS: usize = 2;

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
    let is_folded = |cell: &usize| !is_regular(&bezier_patch(grid, net, *cell), MOST_SPLITS);
    cells.par_iter().with_min_len(64).copied().filter(is_folded).collect()
}

pub(crate) fn folded_cells(grid: &Grid, net: &[Point3<f64>]) -> Vec<usize> {
    folded_among(grid, net, &(0..grid.cell_count()).collect::<Vec<_>>())
}

fn bezier_patch(grid: &Grid, net: &[Point3<f64>], cell: usize) -> Patch {
    let (spans, nodes) = (grid.spans_of(cell), grid.nodes_of(cell));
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

fn is_regular(patch: &Patch, splits_left: usize) -> bool {
    const BINOMIALS: [&[f64]; 3] = [&[1.0, 2.0, 1.0], &[1.0, 3.0, 3.0, 1.0], &[1.0, 5.0, 10.0, 10.0, 5.0, 1.0]];
    let [quadratic, cubic, quintic] = BINOMIALS;
    let du: [[Vector3<f64>; 4]; 3] =
        std::array::from_fn(|i| std::array::from_fn(|j| (patch[i + 1][j] - patch[i][j]) * (quadratic[i] * cubic[j])));
    let dv: [[Vector3<f64>; 3]; 4] =
        std::array::from_fn(|i| std::array::from_fn(|j| (patch[i][j + 1] - patch[i][j]) * (cubic[i] * quadratic[j])));
    let mut normals = [Vector3::zeros(); 36];
    for (a, b) in (0..3).flat_map(|a| (0..4).map(move |b| (a, b))) {
        for (c, d) in (0..4).flat_map(|c| (0..3).map(move |d| (c, d))) {
            normals[6 * (a + c) + b + d] += du[a][b].cross(&dv[c][d]);
        }
    }
    normals.iter_mut().enumerate().for_each(|(k, normal)| *normal /= quintic[k / 6] * quintic[k % 6]);
    let mean = normals.iter().sum::<Vector3<f64>>() / 36.0;
    let least = LEAST_SHARE * mean.norm() * normals.iter().map(|normal| normal.norm()).sum::<f64>() / 36.0;
    // Tangents that are parallel to rounding error leave only noise in the normal.
    let has_area = mean.norm() > 1e-7 * (du[1][1].norm() * dv[1][1].norm());
    if has_area && normals.iter().all(|normal| normal.dot(&mean) > least) && !is_pleated(patch, &normals, &mean) {
        return true;
    }
    splits_left > 0 && halves(patch).iter().flat_map(halves).all(|quarter| is_regular(&quarter, splits_left - 1))
}

/// Whether the normal swings round within so short a distance that CAD would see a knife edge. It is an estimate.
fn is_pleated(patch: &Patch, normals: &[Vector3<f64>; 36], mean: &Vector3<f64>) -> bool {
    if normals.iter().all(|normal| normal.dot(mean).powi(2) > CALM * normal.norm_squared() * mean.norm_squared()) {
        return false;
    }
    let longest =
        |side: &dyn Fn(usize, usize) -> Vector3<f64>| (0..12).map(|k| side(k / 4, k % 4).norm()).fold(0.0, f64::max);
    let across = [longest(&|j, i| patch[i][j + 1] - patch[i][j]), longest(&|i, j| patch[i + 1][j] - patch[i][j])];
    let neighbours = (0..30).flat_map(|k| [(k, k + 6, across[0]), (k + k / 5, k + k / 5 + 1, across[1])]);
    // The area over the width across is the speed, and neighbouring coefficients are a fifth of the patch apart.
    neighbours.into_iter().any(|(a, b, across)| {
        let apart = 0.6 * normals[a].norm().min(normals[b].norm()) / across;
        apart < LEAST_RADIUS * normals[a].angle(&normals[b])
    })
}

/// Splits along the second index and transposes, so that two calls quarter the patch.
fn halves(patch: &Patch) -> [Patch; 2] {
    let points = patch.map(|[a, b, c, d]| {
        let (ab, bc, cd) = ((a + b) / 2.0, (b + c) / 2.0, (c + d) / 2.0);
        let (left, right) = ((ab + bc) / 2.0, (bc + cd) / 2.0);
        [a, ab, left, (left + right) / 2.0, right, cd, d]
    });
    [0, 3].map(|first| std::array::from_fn(|j| points.map(|row| row[first + j])))
}

#[cfg(test)]
mod tests {
    use bspline_core::Surface;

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
            let (t, square) = ([-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0], [1.0, -1.0 / 3.0, -1.0 / 3.0, 1.0]);
            let net: Vec<_> = (0..16)
                .map(|k| Point3::new(2.0 * radius * t[k / 4], (k % 4) as f64, 2.0 * radius * square[k / 4]))
                .collect();
            let grid = Grid::of(&Surface::bezier([3, 3], net.clone()).unwrap());
            assert_eq!(!folded_cells(&grid, &net).is_empty(), folds, "{radius}");
        }
    }
}
