use nalgebra_sparse::na::{DMatrix, Vector3};

use super::{Frontal, Tree, joined};

/// Squares of 5 x 5 cells in a row. Each cell has its corners as unknowns, and the third square touches no other.
fn row_of_squares(squares: usize) -> (Vec<Vec<usize>>, usize) {
    let corners = |k: usize| {
        let line = k / 5 + usize::from(k >= 50) + usize::from(k >= 75);
        [7, 0, 6, 1].map(|corner| 6 * line + k % 5 + corner).to_vec()
    };
    let unknowns: Vec<_> = (0..25 * squares).map(corners).collect();
    let count = unknowns.iter().flatten().max().map_or(0, |last| last + 1);
    (unknowns, count)
}

fn factored(
    unknowns: &[Vec<usize>],
    count: usize,
    matrix: impl Fn(usize) -> Vec<f64> + Sync,
) -> Result<Frontal, crate::Error> {
    let lists: Vec<_> = unknowns.iter().map(Vec::as_slice).collect();
    let regions = Vec::from_iter(0..lists.len()).chunks(3).map(|some| Tree::Elements(some.to_vec())).collect();
    Frontal::new(&joined(regions, &lists), &lists, count, matrix)
}

fn lower_rows(matrix: &DMatrix<f64>) -> Vec<f64> {
    (0..matrix.nrows()).flat_map(|i| (0..=i).map(move |j| matrix[(i, j)])).collect()
}

#[test]
fn it_solves_what_the_summed_matrix_does() {
    let mut random = fastrand::Rng::with_seed(1);
    for squares in [0, 1, 2, 3, 9] {
        let (unknowns, count) = row_of_squares(squares);
        let roots: Vec<_> = unknowns.iter().map(|_| DMatrix::from_fn(4, 6, |_, _| random.f64() - 0.5)).collect();
        let matrices: Vec<_> = roots.iter().map(|root| root * root.transpose()).collect();
        let wanted: Vec<_> = (0..count).map(|_| Vector3::from_fn(|_, _| random.f64())).collect();
        let side =
            |k: usize| (0..4).map(|i| (0..4).map(|j| wanted[unknowns[k][j]] * matrices[k][(i, j)]).sum()).collect();

        let found = factored(&unknowns, count, |k| lower_rows(&matrices[k])).unwrap().solve(side).unwrap();
        assert_eq!(found.len(), count);
        assert!(found.iter().zip(&wanted).all(|(found, wanted)| (found - wanted).norm() < 1e-10), "{squares} squares");
    }
}

#[test]
fn an_indefinite_sum_is_an_error() {
    let (unknowns, count) = row_of_squares(2);
    let matrix = |k: usize| lower_rows(&(DMatrix::identity(4, 4) * if k == 30 { -9.0 } else { 1.0 }));
    assert_eq!(factored(&unknowns, count, matrix).err(), Some(crate::Error::Singular));
}
