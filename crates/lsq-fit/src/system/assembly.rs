//! Normal equations from points.
//!
//! A product of two bicubic basis functions is a polynomial of degree six each way, so a cell's points enter only
//! through their 7 x 7 moments. A point costs a few SIMD operations, and the basis is applied once for each cell.

use bspline_core::{Point2, Spans, Vector3};
use rayon::prelude::*;

use super::gram::{Gram, PAIRS};
use crate::grid::{Bins, Grid};

/// The wish that the surface move by `gap` at `uv`.
#[derive(Clone, Copy)]
pub(crate) struct Observation {
    pub uv: Point2<f64>,
    pub weight: f64,
    pub gap: Vector3<f64>,
    /// The only direction that matters in the tangent distance; zero where all do.
    pub normal: Vector3<f64>,
}

/// With `C` = 1 for the point distance, and 6 for the tangent distance: xx, yy, zz, xy, xz and yz of its metric.
pub(crate) struct Equations<const C: usize> {
    pub gram: Gram<C>,
    pub pull: Vec<Vector3<f64>>,
    /// The weighted sum of the squared gaps.
    pub squared_gaps: f64,
    pub occupied: Vec<bool>,
}

/// One row of cells, with the basis along v applied and powers of the local u still standing.
struct Strip<const C: usize> {
    gram: [Vec<[f64; C]>; 7],
    pull: [Vec<Vector3<f64>>; 4],
    squared_gaps: f64,
}

struct Moments<const C: usize> {
    metric: [[[f64; 8]; 7]; C],
    pull: [[[f64; 4]; 4]; 3],
    squared_gaps: f64,
}

impl<const C: usize> Equations<C> {
    /// Each cell sums its own points in order, so the result is the same on any number of threads.
    pub fn assemble(grid: &Grid, bins: &Bins, observe: impl Fn(usize) -> Observation + Sync) -> Self {
        let v_products: Vec<_> = (0..grid.spans[1].count()).map(|j| pair_products(&grid.spans[1], j)).collect();

        let strips: Vec<Strip<C>> = (0..grid.spans[0].count())
            .into_par_iter()
            .map(|i| {
                bspline_core::vectorized(
                    #[inline(always)]
                    || Strip::sum(grid, bins, i, &v_products, &observe),
                )
            })
            .collect();

        let (mut gram, mut pull) = (Gram::zeros(grid.net), vec![Vector3::zeros(); grid.node_count()]);
        for (span, strip) in strips.iter().enumerate() {
            let (first, powers) = (grid.spans[0].first_active(span), grid.spans[0].polynomials(span));
            for ((i, k), product) in PAIRS.into_iter().zip(pair_products(&grid.spans[0], span)) {
                let start = gram.position((first + i, first + k), (0, 0));
                for (factor, source) in product.iter().zip(&strip.gram) {
                    let target = gram.entries[start..].as_flattened_mut();
                    target.iter_mut().zip(source.as_flattened()).for_each(|(sum, value)| *sum += factor * value);
                }
            }
            for (power, i) in (0..4).flat_map(|power| (0..4).map(move |i| (power, i))) {
                let target = pull[(first + i) * grid.net[1]..].iter_mut();
                target.zip(&strip.pull[power]).for_each(|(sum, value)| *sum += value * powers[4 * power + i]);
            }
        }
        let occupied = (0..grid.cell_count()).map(|cell| !bins.of(cell).is_empty()).collect();
        Self { gram, pull, squared_gaps: strips.iter().map(|strip| strip.squared_gaps).sum(), occupied }
    }
}

impl Equations<1> {
    /// The weighted sum of the squared gaps that remain after a move of the net.
    pub fn squared_gaps_after(&self, moves: &[Vector3<f64>]) -> f64 {
        let gain: f64 = self.pull.iter().zip(moves).map(|(pull, by)| pull.dot(by)).sum();
        (self.squared_gaps - 2.0 * gain + self.gram.form(moves)).max(0.0)
    }
}

impl<const C: usize> Strip<C> {
    #[inline(always)]
    fn sum(
        grid: &Grid,
        bins: &Bins,
        i: usize,
        v_products: &[[[f64; 7]; 10]],
        observe: &impl Fn(usize) -> Observation,
    ) -> Self {
        let gram = std::array::from_fn(|_| vec![[0.0; C]; 4 * grid.net[1]]);
        let mut strip =
            Self { gram, pull: std::array::from_fn(|_| vec![Vector3::zeros(); grid.net[1]]), squared_gaps: 0.0 };
        for (j, products) in v_products.iter().enumerate() {
            let cell = i * v_products.len() + j;
            if bins.of(cell).is_empty() {
                continue;
            }
            let (centre, scale) = (grid.uv_in(cell, [0.5; 2]), [grid.length(0, i).recip(), grid.length(1, j).recip()]);
            let mut moments = Moments { metric: [[[0.0; 8]; 7]; C], pull: [[[0.0; 4]; 4]; 3], squared_gaps: 0.0 };
            for &index in bins.of(cell) {
                let seen = observe(index as usize);
                moments.add(&seen, (seen.uv.x - centre.x) * scale[0], (seen.uv.y - centre.y) * scale[1]);
            }

            let (first, powers) = (grid.spans[1].first_active(j), grid.spans[1].polynomials(j));
            for (a, row) in strip.gram.iter_mut().enumerate() {
                for ((k, l), product) in PAIRS.into_iter().zip(products) {
                    for (sum, metric) in row[4 * (first + k) + l - k].iter_mut().zip(&moments.metric) {
                        *sum += (0..7).map(|b| product[b] * metric[a][b]).sum::<f64>();
                    }
                }
            }
            for (a, row) in strip.pull.iter_mut().enumerate() {
                for k in 0..4 {
                    row[first + k] +=
                        Vector3::from_fn(|c, _| (0..4).map(|b| powers[4 * b + k] * moments.pull[c][a][b]).sum());
                }
            }
            strip.squared_gaps += moments.squared_gaps;
        }
        strip
    }
}

impl<const C: usize> Moments<C> {
    #[inline(always)]
    fn add(&mut self, seen: &Observation, s: f64, t: f64) {
        let powers = |x: f64| {
            let (square, cube) = (x * x, x * x * x);
            [1.0, x, square, cube, square * square, square * cube, cube * cube, 0.0]
        };
        let (s, t, n) = (powers(s), powers(t), seen.normal);
        let is_isotropic = C == 1 || n == Vector3::zeros();
        let metric = if is_isotropic {
            [1.0, 1.0, 1.0, 0.0, 0.0, 0.0]
        } else {
            [n.x * n.x, n.y * n.y, n.z * n.z, n.x * n.y, n.x * n.z, n.y * n.z]
        };
        let gap = if is_isotropic { seen.gap } else { n * n.dot(&seen.gap) };
        for c in 0..C {
            let scaled = t.map(|power| power * (seen.weight * metric[c]));
            for a in 0..7 {
                for b in 0..8 {
                    self.metric[c][a][b] += s[a] * scaled[b];
                }
            }
        }
        for c in 0..3 {
            let scaled = [t[0], t[1], t[2], t[3]].map(|power| power * (seen.weight * gap[c]));
            for a in 0..4 {
                for b in 0..4 {
                    self.pull[c][a][b] += s[a] * scaled[b];
                }
            }
        }
        self.squared_gaps += seen.weight * gap.norm_squared();
    }
}

/// The product of each pair of a span's basis functions, in powers of the local coordinate.
fn pair_products(spans: &Spans, span: usize) -> [[f64; 7]; 10] {
    let powers = spans.polynomials(span);
    PAIRS.map(|(i, k)| {
        let mut product = [0.0; 7];
        (0..16).for_each(|n| product[n / 4 + n % 4] += powers[n / 4 * 4 + i] * powers[n % 4 * 4 + k]);
        product
    })
}
