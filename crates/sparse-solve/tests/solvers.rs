//! The solvers against a problem with a known answer.

use sparse_solve::{Cholesky, Error, SymmetricMatrix, conjugate_gradients, least_squares};

const SIZE: usize = 50;

/// Second differences with both ends held at zero.
fn string() -> Vec<(usize, usize, f64)> {
    let couplings = (1..SIZE).flat_map(|i| [(i, i - 1, -1.0), (i - 1, i, -1.0)]);
    (0..SIZE).flat_map(|i| [(i, i, 0.5), (i, i, 1.5)]).chain(couplings).collect()
}

fn assert_parabola(values: &[f64]) {
    assert_eq!(values.len(), SIZE);
    assert!(values.iter().enumerate().all(|(i, x)| (x - ((i + 1) * (SIZE - i)) as f64 / 2.0).abs() < 1e-8));
}

#[test]
fn a_loaded_string_hangs_as_a_parabola() {
    let matrix = SymmetricMatrix::from_triplets(SIZE, &string()).unwrap();
    let order: Vec<usize> = (0..SIZE).map(|k| k * 7 % SIZE).collect();
    for cholesky in [Cholesky::new(&matrix), Cholesky::with_order(&matrix, &order)] {
        let mut values = [1.0; 2 * SIZE];
        cholesky.unwrap().solve(&mut values).unwrap();
        values.chunks(SIZE).for_each(assert_parabola);
    }
    assert_parabola(&least_squares([SIZE, SIZE], &string(), &[1.0; SIZE]).unwrap());
    let multiply = |x: &[f64], out: &mut [f64]| matrix.multiply(x, out).unwrap();
    assert_parabola(&conjugate_gradients(multiply, |_| (), &[1.0; SIZE], 1e-13, 200).0);
}

#[test]
fn bad_systems_are_refused() {
    assert_eq!(SymmetricMatrix::from_triplets(2, &[(2, 0, 1.0)]), Err(Error::Entry(2, 0)));
    assert_eq!(SymmetricMatrix::from_lower_rows(vec![0, 1, 2], vec![1, 1], vec![1.0; 2]), Err(Error::Entry(0, 1)));
    let mut matrix = SymmetricMatrix::from_triplets(SIZE, &string()).unwrap();
    let mut cholesky = Cholesky::new(&matrix).unwrap();
    matrix.values_mut()[0] = -1.0;
    assert_eq!(cholesky.refactor(&matrix), Err(Error::Singular));
    assert_eq!(cholesky.solve(&mut [1.0; SIZE]), Err(Error::Singular));
}
