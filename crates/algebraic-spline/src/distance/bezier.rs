//! The gradient in Bézier form on a box within a cell (Eq. 23).

use nalgebra::Vector3;

use crate::basis::{Block, blend, blend_layers, dot, polynomials};

/// Visits the control points of the gradient on the box from `low` to `high`, whose convex hull holds it.
pub(super) fn gradient_controls<const N: usize>(
    block: &Block<N>,
    [low, high]: [Vector3<f64>; 2],
    mut visit: impl FnMut(Vector3<f64>),
) {
    let table = &const { polynomials::<N>() };
    let [[x, dx], [y, dy], [z, dz]] =
        [0, 1, 2].map(|axis| [0, 1].map(|r| restricted(&table[r], low[axis], high[axis] - low[axis])));
    for k in 0..N {
        let layer = blend_layers(block, &z[k]);
        let rise = blend_layers(block, &dz[k]);
        for j in 0..N {
            let row = blend(&layer, &y[j]);
            let across = blend(&layer, &dy[j]);
            let up = blend(&rise, &y[j]);
            (0..N).for_each(|i| visit(Vector3::new(dot(&row, &dx[i]), dot(&across, &x[i]), dot(&up, &x[i]))));
        }
    }
}

/// `[k][i]` is Bézier coefficient `k`, of degree N - 1, of polynomial `i` on an interval.
fn restricted<const N: usize>(polynomials: &[[f64; N]; N], start: f64, length: f64) -> [[f64; N]; N] {
    let mut rows: [[f64; N]; N] = std::array::from_fn(|k| std::array::from_fn(|i| polynomials[i][k]));
    let add = |rows: &mut [[f64; N]; N], to: usize, from: usize, factor: f64| {
        rows[to] = std::array::from_fn(|i| rows[to][i] + factor * rows[from][i]);
    };
    // Horner's scheme moves the origin to `start`.
    for pass in 0..N - 1 {
        (pass..N - 1).rev().for_each(|k| add(&mut rows, k, k + 1, start));
    }
    // Scaled by the binomials, the powers are the forward differences of the Bézier coefficients.
    let mut scale = 1.0;
    for k in 1..N {
        scale *= length * k as f64 / (N - k) as f64;
        rows[k] = rows[k].map(|entry| entry * scale);
    }
    for pass in 1..N {
        (pass..N).rev().for_each(|k| add(&mut rows, k, k - 1, 1.0));
    }
    rows
}
