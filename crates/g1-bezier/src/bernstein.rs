//! Bernstein polynomials over 0 to 1.

/// `n` choose `k`.
pub(crate) const fn binomial(n: usize, k: usize) -> f64 {
    let mut product = 1.0;
    let mut i = 0;
    while i < k {
        product = product * (n - i) as f64 / (i + 1) as f64;
        i += 1;
    }
    product
}

/// The `N` polynomials of degree `N - 1`.
#[inline(always)]
pub(crate) fn basis<const N: usize>(t: f64) -> [f64; N] {
    let mut values = const {
        let mut row = [0.0; N];
        let mut k = 0;
        while k < N {
            row[k] = binomial(N - 1, k);
            k += 1;
        }
        row
    };
    let mut rising = 1.0;
    let mut falling = 1.0;
    for k in 1..N {
        rising *= t;
        falling *= 1.0 - t;
        values[k] *= rising;
        values[N - 1 - k] *= falling;
    }
    values
}

/// The quintic polynomials and their derivatives.
#[inline(always)]
pub(crate) fn quintic(t: f64) -> [[f64; 6]; 2] {
    let [a, b, c, d, e] = basis::<5>(t);
    let before = [0.0, a, b, c, d, e];
    let after = [a, b, c, d, e, 0.0];
    [
        std::array::from_fn(|k| t * before[k] + (1.0 - t) * after[k]),
        std::array::from_fn(|k| 5.0 * (before[k] - after[k])),
    ]
}

/// The quintic polynomials, and their first and second derivatives.
pub(crate) fn quintic_jet(t: f64) -> [[f64; 6]; 3] {
    let [values, slopes] = quintic(t);
    let [a, b, c, d] = basis::<4>(t);
    let padded = [0.0, 0.0, a, b, c, d, 0.0, 0.0];
    [values, slopes, std::array::from_fn(|k| 20.0 * (padded[k] - 2.0 * padded[k + 1] + padded[k + 2]))]
}

/// The coefficients of the same polynomial, run from `from` to `to`, which may be backwards.
pub(crate) fn restricted<const N: usize>(coefficients: [f64; N], [from, to]: [f64; 2]) -> [f64; N] {
    std::array::from_fn(|k| {
        let mut row = coefficients;
        for level in 1..N {
            let t = if level <= k { to } else { from };
            (0..N - level).for_each(|i| row[i] += t * (row[i + 1] - row[i]));
        }
        row[0]
    })
}

/// Row `k` holds the weights that give coefficient `k` of a [restricted] quintic.
pub(crate) fn restriction(range: [f64; 2]) -> [[f64; 6]; 6] {
    let columns: [_; 6] = std::array::from_fn(|j| restricted::<6>(std::array::from_fn(|i| f64::from(i == j)), range));
    std::array::from_fn(|k| columns.map(|column| column[k]))
}
