use bspline_core::{Point2, Vector2, Vector3};
use nalgebra::DMatrix;

use super::Frontal;
use crate::forest::Cell;

/// Quads of 5 x 5 cells in a row. Each cell has its corners as unknowns, and the third quad touches no other.
fn row_of_quads(quads: usize) -> (Vec<Cell>, Vec<Vec<usize>>, usize) {
    let mut cells = Vec::new();
    let mut unknowns = Vec::new();
    for (quad, i, j) in (0..25 * quads).map(|k| (k / 25, k / 5 % 5, k % 5)) {
        let low = Point2::new(i as f64, j as f64) / 5.0;
        cells.push(Cell { quad, level: 0, low, size: Vector2::repeat(0.2), scale: Vector2::repeat(1.0) });
        let line = 5 * quad + i + usize::from(quad >= 2) + usize::from(quad >= 3);
        unknowns.push([7, 0, 6, 1].map(|corner| 6 * line + j + corner).to_vec());
    }
    let count = unknowns.iter().flatten().max().map_or(0, |last| last + 1);
    (cells, unknowns, count)
}

fn lower_rows(matrix: &DMatrix<f64>) -> Vec<f64> {
    (0..matrix.nrows()).flat_map(|i| (0..=i).map(move |j| matrix[(i, j)])).collect()
}

#[test]
fn it_solves_what_the_summed_matrix_does() {
    let mut random = fastrand::Rng::with_seed(1);
    for quads in [0, 1, 2, 3, 9] {
        let (cells, unknowns, count) = row_of_quads(quads);
        let roots: Vec<_> = cells.iter().map(|_| DMatrix::from_fn(4, 6, |_, _| random.f64() - 0.5)).collect();
        let matrices: Vec<_> = roots.iter().map(|root| root * root.transpose()).collect();
        let wanted: Vec<_> = (0..count).map(|_| Vector3::from_fn(|_, _| random.f64())).collect();
        let side =
            |k: usize| (0..4).map(|i| (0..4).map(|j| wanted[unknowns[k][j]] * matrices[k][(i, j)]).sum()).collect();

        let lists: Vec<_> = unknowns.iter().map(Vec::as_slice).collect();
        let found = Frontal::new(&cells, &lists, count, |k| lower_rows(&matrices[k])).unwrap().solve(side).unwrap();
        assert_eq!(found.len(), count);
        assert!(found.iter().zip(&wanted).all(|(found, wanted)| (found - wanted).norm() < 1e-10), "{quads} quads");
    }
}

#[test]
fn an_indefinite_sum_is_an_error() {
    let (cells, unknowns, count) = row_of_quads(2);
    let lists: Vec<_> = unknowns.iter().map(Vec::as_slice).collect();
    let matrix = |k: usize| lower_rows(&(DMatrix::identity(4, 4) * if k == 30 { -9.0 } else { 1.0 }));
    assert_eq!(Frontal::new(&cells, &lists, count, matrix).err(), Some(sparse_solve::Error::Singular));
}
