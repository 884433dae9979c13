use nalgebra_sparse::na::{DMatrix, Vector1, Vector3};

use super::{Frontal, Tree, by_least_degree, joined};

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

/// By each way of joining the elements.
fn plans(unknowns: &[Vec<usize>], count: usize) -> [Frontal; 2] {
    let lists: Vec<_> = unknowns.iter().map(Vec::as_slice).collect();
    let regions = Vec::from_iter(0..lists.len()).chunks(3).map(|some| Tree::Elements(some.to_vec())).collect();
    [joined(regions, &lists), by_least_degree(&lists, count).unwrap()]
        .map(|tree| Frontal::planned(&tree, &lists, count))
}

fn lower_rows(matrix: &DMatrix<f64>) -> Vec<f64> {
    (0..matrix.nrows()).flat_map(|i| (0..=i).map(move |j| matrix[(i, j)])).collect()
}

#[test]
fn one_plan_solves_what_each_summed_matrix_does() {
    let mut random = fastrand::Rng::with_seed(1);
    for squares in [0, 1, 2, 3, 9] {
        let (unknowns, count) = row_of_squares(squares);
        let mut plans = plans(&unknowns, count);
        for round in 0..4 {
            let roots: Vec<_> = unknowns.iter().map(|_| DMatrix::from_fn(4, 6, |_, _| random.f64() - 0.5)).collect();
            let matrices: Vec<_> = roots.iter().map(|root| root * root.transpose()).collect();
            let wanted: Vec<_> = (0..count).map(|_| Vector3::from_fn(|_, _| random.f64())).collect();
            let side =
                |k: usize| (0..4).map(|i| (0..4).map(|j| wanted[unknowns[k][j]] * matrices[k][(i, j)]).sum()).collect();

            let plan = &mut plans[round % 2];
            plan.factor(|k| lower_rows(&matrices[k])).unwrap();
            let found = plan.solve(side).unwrap();
            assert_eq!(found.len(), count);
            assert!(
                found.iter().zip(&wanted).all(|(found, wanted)| (found - wanted).norm() < 1e-10),
                "{squares} squares"
            );
        }
    }
}

#[test]
fn a_long_chain_of_springs_stretches_evenly() {
    let length = 100_000;
    let unknowns: Vec<_> = (0..length).map(|k| vec![k, k + 1]).collect();
    let lists: Vec<_> = unknowns.iter().map(Vec::as_slice).collect();
    let mut plan = Frontal::planned(&by_least_degree(&lists, length + 1).unwrap(), &lists, length + 1);
    // One more spring holds the first end, and a unit force pulls the other.
    plan.factor(|k| vec![if k == 0 { 2.0 } else { 1.0 }, -1.0, 1.0]).unwrap();
    let moves = plan.solve(|k| vec![Vector1::zeros(), Vector1::new(f64::from(k == length - 1))]).unwrap();
    assert!(moves.iter().zip(1..).all(|(found, springs)| (found.x / f64::from(springs) - 1.0).abs() < 1e-5));
}

#[test]
fn an_indefinite_sum_is_an_error_and_leaves_no_factor() {
    let (unknowns, count) = row_of_squares(2);
    for mut plan in plans(&unknowns, count) {
        plan.factor(|_| lower_rows(&DMatrix::identity(4, 4))).unwrap();
        let matrix = |k: usize| lower_rows(&(DMatrix::identity(4, 4) * if k == 30 { -9.0 } else { 1.0 }));
        assert_eq!(plan.factor(matrix), Err(crate::Error::Singular));
        assert_eq!(plan.solve(|_| vec![Vector1::zeros(); 4]), Err(crate::Error::Singular));
    }
}
