//! Uniform B-splines on one cell. `N` is their order: the degree plus one.

use nalgebra::Vector3;

/// The highest degree of a spline.
pub const MAX_DEGREE: usize = 7;

/// The coefficients that act on one cell, indexed by z, y and x.
pub(crate) type Block<const N: usize> = [[[f64; N]; N]; N];

/// Evaluates an expression with the constant `$n` set to the order, so that its loops unroll.
macro_rules! with_order {
    ($order:expr, $n:ident => $body:expr) => {
        with_order!($order, $n, $body, 3 4 5 6 7 8)
    };
    ($order:expr, $n:ident, $body:expr, $($value:literal)*) => {
        match $order {
            $($value => {
                const $n: usize = $value;
                $body
            })*
            _ => unreachable!("the degree is checked on entry"),
        }
    };
}
pub(crate) use with_order;

/// `[r][i][k]` is the factor of tᵏ in derivative `r` of B-spline `i`, by the recurrence of Cox and de Boor.
pub(crate) const fn polynomials<const N: usize>() -> [[[f64; N]; N]; 3] {
    let mut table = [[[0.0; N]; N]; 3];
    table[0][0][0] = 1.0;
    let mut degree = 1;
    while degree < N {
        let lower = table[0];
        let mut entry = 0;
        while entry < (degree + 1) * N {
            let (i, k) = (entry / N, entry % N);
            let mut sum = (i + 1) as f64 * lower[i][k] - if k > 0 { lower[i][k - 1] } else { 0.0 };
            if i > 0 {
                sum += (degree - i) as f64 * lower[i - 1][k] + if k > 0 { lower[i - 1][k - 1] } else { 0.0 };
            }
            table[0][i][k] = sum / degree as f64;
            entry += 1;
        }
        degree += 1;
    }
    let mut entry = 0;
    while entry < 2 * N * (N - 1) {
        let (r, i, k) = (entry / (N * (N - 1)), entry / (N - 1) % N, entry % (N - 1));
        table[r + 1][i][k] = (k + 1) as f64 * table[r][i][k + 1];
        entry += 1;
    }
    table
}

/// Derivative `R` of each B-spline at `t`, from 0 to 1.
#[inline(always)]
pub(crate) fn weights<const N: usize, const R: usize>(t: f64) -> [f64; N] {
    let table = &const { polynomials::<N>() }[R];
    let mut values = [0.0; N];
    for i in 0..N {
        values[i] = table[i][N - 1 - R];
        for k in (0..N - 1 - R).rev() {
            values[i] = values[i] * t + table[i][k];
        }
    }
    values
}

/// The sum of the rows, each times its weight.
#[inline(always)]
pub(crate) fn blend<const N: usize>(rows: &[[f64; N]; N], weights: &[f64; N]) -> [f64; N] {
    let mut sum = rows[0];
    sum.iter_mut().for_each(|entry| *entry *= weights[0]);
    for j in 1..N {
        for i in 0..N {
            sum[i] += rows[j][i] * weights[j];
        }
    }
    sum
}

/// The sum of the layers, each times its weight.
#[inline(always)]
pub(crate) fn blend_layers<const N: usize>(block: &Block<N>, weights: &[f64; N]) -> [[f64; N]; N] {
    let mut sum = [[0.0; N]; N];
    for k in 0..N {
        sum.as_flattened_mut().iter_mut().zip(block[k].as_flattened()).for_each(|(sum, c)| *sum += c * weights[k]);
    }
    sum
}

#[inline(always)]
pub(crate) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    (1..N).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i])
}

/// The tensor product of weights for x, y and z, applied to a block.
#[inline(always)]
pub(crate) fn contract<const N: usize>(block: &Block<N>, [x, y, z]: [&[f64; N]; 3]) -> f64 {
    dot(&blend(&blend_layers(block, z), y), x)
}

/// The B-splines and their slopes along each axis, at one place in a cell.
pub(crate) struct Stencil<const N: usize> {
    pub values: [[f64; N]; 3],
    pub slopes: [[f64; N]; 3],
}

impl<const N: usize> Stencil<N> {
    #[inline(always)]
    pub fn at(place: &Vector3<f64>) -> Self {
        Self {
            values: [weights::<N, 0>(place.x), weights::<N, 0>(place.y), weights::<N, 0>(place.z)],
            slopes: [weights::<N, 1>(place.x), weights::<N, 1>(place.y), weights::<N, 1>(place.z)],
        }
    }

    /// The value and the gradient.
    #[inline(always)]
    pub fn apply(&self, block: &Block<N>) -> (f64, Vector3<f64>) {
        let [x, y, z] = &self.values;
        let [dx, dy, dz] = &self.slopes;
        let layer = blend_layers(block, z);
        let rise = blend_layers(block, dz);
        let row = blend(&layer, y);
        (dot(&row, x), Vector3::new(dot(&row, dx), dot(&blend(&layer, dy), x), dot(&blend(&rise, y), x)))
    }

    /// Adds the transpose of [`Self::apply`] to a block.
    #[inline(always)]
    pub fn spread(&self, value: f64, gradient: &Vector3<f64>, block: &mut Block<N>) {
        let [x, y, z] = &self.values;
        let [dx, dy, dz] = &self.slopes;
        let mut layer = [[0.0; N]; N];
        let mut rise = [[0.0; N]; N];
        for j in 0..N {
            for i in 0..N {
                layer[j][i] = (value * x[i] + gradient.x * dx[i]) * y[j] + gradient.y * x[i] * dy[j];
                rise[j][i] = gradient.z * x[i] * y[j];
            }
        }
        for k in 0..N {
            for (m, entry) in block[k].as_flattened_mut().iter_mut().enumerate() {
                *entry += layer.as_flattened()[m] * z[k] + rise.as_flattened()[m] * dz[k];
            }
        }
    }
}

/// The matrix of Eq. 9 on one cell, a block for each column. The integrals are exact.
pub(crate) fn tension_matrix<const N: usize>() -> Vec<Block<N>> {
    let table = polynomials::<N>();
    let integral = |r: usize, i: usize, j: usize| -> f64 {
        (0..N * N).map(|m| table[r][i][m / N] * table[r][j][m % N] / (m / N + m % N + 1) as f64).sum()
    };
    let gram: [[[f64; N]; N]; 3] =
        std::array::from_fn(|r| std::array::from_fn(|i| std::array::from_fn(|j| integral(r, i, j))));
    let entry = |a: usize, b: usize| {
        let [x, y, z] = [1, N, N * N].map(|stride| [0, 1, 2].map(|r| gram[r][a / stride % N][b / stride % N]));
        let pure = x[2] * y[0] * z[0] + x[0] * y[2] * z[0] + x[0] * y[0] * z[2];
        pure + 2.0 * (x[1] * y[1] * z[0] + x[1] * y[0] * z[1] + x[0] * y[1] * z[1])
    };
    (0..N * N * N).map(|a| block_from(|b| entry(a, b))).collect()
}

/// A block from its entries in storage order.
#[inline(always)]
pub(crate) fn block_from<const N: usize>(mut entry: impl FnMut(usize) -> f64) -> Block<N> {
    let mut block = [[[0.0; N]; N]; N];
    block.as_flattened_mut().as_flattened_mut().iter_mut().enumerate().for_each(|(m, value)| *value = entry(m));
    block
}

#[inline(always)]
pub(crate) fn entries<const N: usize>(block: &Block<N>) -> &[f64] {
    block.as_flattened().as_flattened()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tension_is_the_integral_of_the_squared_hessian() {
        // The coefficients of x² + 3yz are those of its blossom; its Hessian has a squared norm of 4 + 2 × 9.
        let block: Block<4> = block_from(|m| {
            let [x, y, z] = [m % 4, m / 4 % 4, m / 16].map(|i| i as f64 - 1.0);
            x * x - 1.0 / 3.0 + 3.0 * y * z
        });
        let (value, gradient) = Stencil::at(&Vector3::new(0.3, 0.5, 0.8)).apply(&block);
        approx::assert_abs_diff_eq!(value, 1.29, epsilon = 1e-13);
        approx::assert_abs_diff_eq!(gradient, Vector3::new(0.6, 2.4, 1.5), epsilon = 1e-13);
        let product = |column: &Block<4>| entries(column).iter().zip(entries(&block)).map(|(g, c)| g * c).sum::<f64>();
        let energy: f64 = tension_matrix().iter().zip(entries(&block)).map(|(column, c)| c * product(column)).sum();
        approx::assert_abs_diff_eq!(energy, 22.0, epsilon = 1e-11);
    }
}
