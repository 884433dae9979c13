//! Normal equations from points.
//!
//! A product of two bicubic basis functions is a polynomial of degree six each way, so a cell's points enter only
//! through their 7 x 7 moments. A point costs a few SIMD operations, and the basis is applied once for each cell.

use bspline_core::{Spans, Vector3};
use rayon::prelude::*;

use super::Observation;
use super::gram::{Gram, PAIRS};
use super::moments::{BLOCK, Block, Moments};
use crate::grid::{Bins, Grid};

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

impl<const C: usize> Equations<C> {
    /// Each cell sums its own points in order, so the result is the same on any number of threads.
    pub fn assemble(grid: &Grid, bins: &Bins, observe: impl Fn(usize) -> Observation + Sync) -> Self {
        let v_products: Vec<_> = (0..grid.spans[1].count()).map(|j| pair_products(&grid.spans[1], j)).collect();

        let strip = |i: usize| Strip::<C>::sum(grid, bins, i, &v_products, &observe);
        let strips: Vec<_> = (0..grid.spans[0].count()).into_par_iter().map(strip).collect();

        let mut gram = Gram::zeros(grid.net);
        let mut pull = vec![Vector3::zeros(); grid.node_count()];
        for (span, strip) in strips.iter().enumerate() {
            let first = grid.spans[0].first_active(span);
            let powers = grid.spans[0].polynomials(span);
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
        let mut block = Block::new();
        let mut fetched = Vec::with_capacity(BLOCK);
        for (j, products) in v_products.iter().enumerate() {
            let cell = i * v_products.len() + j;
            if bins.of(cell).is_empty() {
                continue;
            }
            let centre = grid.uv_in(cell, [0.5; 2]);
            let scale = [grid.length(0, i).recip(), grid.length(1, j).recip()];
            let mut moments = Moments::<C>::zeros();
            for members in bins.of(cell).chunks(BLOCK) {
                // A short loop of its own lets the processor wait for many cache misses at once.
                fetched.clear();
                fetched.extend(members.iter().map(|&index| observe(index as usize)));
                for (slot, seen) in fetched.iter().enumerate() {
                    block.set::<C>(slot, seen, [(seen.uv.x - centre.x) * scale[0], (seen.uv.y - centre.y) * scale[1]]);
                }
                moments.add(&block, members.len());
            }

            let first = grid.spans[1].first_active(j);
            let powers = grid.spans[1].polynomials(j);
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

/// The product of each pair of a span's basis functions, in powers of the local coordinate.
fn pair_products(spans: &Spans, span: usize) -> [[f64; 7]; 10] {
    let powers = spans.polynomials(span);
    PAIRS.map(|(i, k)| {
        let mut product = [0.0; 7];
        (0..16).for_each(|n| product[n / 4 + n % 4] += powers[n / 4 * 4 + i] * powers[n % 4 * 4 + k]);
        product
    })
}
