use bspline_core::{BandedMatrix, Error, solve_tridiagonal, solve_tridiagonal_batch};
use fastrand::Rng;

#[test]
fn all_three_solvers_invert_the_same_systems() {
    let mut random = Rng::with_seed(10);
    for (systems, rows) in [(1, 1), (3, 2), (11, 30)] {
        let mut draw = |count: usize, base: f64| (0..count).map(|_| base + random.f64()).collect::<Vec<_>>();
        let (diagonal, off, truth) =
            (draw(systems * rows, 2.0), draw(systems * (rows - 1), -1.0), draw(systems * rows, 0.0));
        let mut values: Vec<f64> = diagonal.iter().zip(&truth).map(|(d, x)| d * x).collect();
        for (k, coupling) in off.iter().enumerate() {
            values[k] += coupling * truth[k + systems];
            values[k + systems] += coupling * truth[k];
        }
        let close = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-12);
        let first = |all: &[f64]| all.iter().step_by(systems).copied().collect::<Vec<_>>();

        let mut single = first(&values);
        solve_tridiagonal(&mut first(&diagonal), &first(&off), &mut single).unwrap();
        assert!(close(&single, &first(&truth)));

        let (mut matrix, mut banded) = (BandedMatrix::zeros(systems * rows, systems), values.clone());
        (0..diagonal.len()).for_each(|k| *matrix.entry_mut(k, k).unwrap() = diagonal[k]);
        for (k, &coupling) in off.iter().enumerate() {
            *matrix.entry_mut(k, k + systems).unwrap() = coupling;
            *matrix.entry_mut(k + systems, k).unwrap() = coupling;
        }
        matrix.solve(&mut banded).unwrap();
        solve_tridiagonal_batch(systems, &mut diagonal.clone(), &off, &mut values).unwrap();
        assert!(close(&banded, &truth) && close(&values, &truth));
    }
}

#[test]
fn singular_systems_name_their_row() {
    assert_eq!(solve_tridiagonal(&mut [1.0, 1.0], &[1.0], &mut [1.0, 1.0]), Err(Error::Singular(1)));
    assert_eq!(solve_tridiagonal_batch(1, &mut [1.0, 1.0], &[1.0], &mut [1.0, 1.0]), Err(Error::Singular(1)));
    assert_eq!(BandedMatrix::zeros(2, 1).solve(&mut [1.0, 1.0]), Err(Error::Singular(0)));
}
