//! Normal equations from points.
//!
//! A product of two bicubic basis functions is a polynomial of degree six each way, so a cell's points enter only
//! through their 7 x 7 moments. A point costs a few SIMD operations, and the basis is applied once for each cell.

use bspline_core::{Spans, Vector3};
use rayon::prelude::*;

use super::Observation;
use super::gram::{Gram, PAIRS};
use super::moments::{BLOCK, Block, Moments};
use super::tables::Table;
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
    occupied: Vec<bool>,
}

impl<const C: usize> Equations<C> {
    /// Each cell sums its own points in order, so the result is the same on any number of threads.
    pub fn assemble(grid: &Grid, bins: &Bins, observe: impl Fn(usize) -> Observation + Sync) -> Self {
        Self::from_moments(grid, |cell, block| moments_of(grid, cell, bins.of(cell), block, &observe))
    }

    /// `of_cell` gives the moments and the squared gaps of a cell that has points, and may use the block.
    fn from_moments(grid: &Grid, of_cell: impl Fn(usize, &mut Block) -> Option<(Moments<C>, f64)> + Sync) -> Self {
        let v_products: Vec<_> = (0..grid.spans[1].count()).map(|j| pair_products(&grid.spans[1], j)).collect();
        let strip = |i: usize| Strip::<C>::sum(grid, i, &v_products, &of_cell);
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
        let occupied = strips.iter().flat_map(|strip| &strip.occupied).copied().collect();
        Self { gram, pull, squared_gaps: strips.iter().map(|strip| strip.squared_gaps).sum(), occupied }
    }
}

impl Equations<1> {
    /// As [`Self::assemble`], for points that may be many and in any order.
    pub fn of_unsorted(grid: &Grid, count: usize, observe: impl Fn(usize) -> Observation + Sync) -> Self {
        let Some(tables) = Table::all(grid, count, &observe) else {
            return Self::assemble(grid, &grid.bin(count, |k| observe(k).uv), observe);
        };
        let merged = |cell: usize, _: &mut Block| {
            let mut parts = tables.iter().filter_map(|table| table.moments(cell));
            let first = *parts.next()?;
            Some((parts.fold(first, Moments::joined), 0.0))
        };
        Self { squared_gaps: tables.iter().map(|table| table.squared_gaps).sum(), ..Self::from_moments(grid, merged) }
    }

    /// The weighted sum of the squared gaps that remain after a move of the net.
    pub fn squared_gaps_after(&self, moves: &[Vector3<f64>]) -> f64 {
        let gain: f64 = self.pull.iter().zip(moves).map(|(pull, by)| pull.dot(by)).sum();
        (self.squared_gaps - 2.0 * gain + self.gram.form(moves)).max(0.0)
    }
}

impl<const C: usize> Strip<C> {
    fn sum(
        grid: &Grid,
        i: usize,
        v_products: &[[[f64; 7]; 10]],
        of_cell: &impl Fn(usize, &mut Block) -> Option<(Moments<C>, f64)>,
    ) -> Self {
        let mut strip = Self {
            gram: std::array::from_fn(|_| vec![[0.0; C]; 4 * grid.net[1]]),
            pull: std::array::from_fn(|_| vec![Vector3::zeros(); grid.net[1]]),
            squared_gaps: 0.0,
            occupied: vec![false; v_products.len()],
        };
        let mut block = Block::new();
        for (j, products) in v_products.iter().enumerate() {
            let Some((moments, squared_gaps)) = of_cell(i * v_products.len() + j, &mut block) else { continue };
            strip.occupied[j] = true;
            strip.squared_gaps += squared_gaps;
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
        }
        strip
    }
}

/// The moments and the squared gaps of a cell's members, unless it has none.
fn moments_of<const C: usize>(
    grid: &Grid,
    cell: usize,
    members: &[u32],
    block: &mut Block,
    observe: &impl Fn(usize) -> Observation,
) -> Option<(Moments<C>, f64)> {
    if members.is_empty() {
        return None;
    }
    let [i, j] = grid.spans_of(cell);
    let centre = grid.uv_in(cell, [0.5; 2]);
    let scale = [grid.length(0, i).recip(), grid.length(1, j).recip()];
    let mut moments = Moments::zeros();
    let mut squared_gaps = 0.0;
    let mut fetched = Vec::with_capacity(BLOCK.min(members.len()));
    for members in members.chunks(BLOCK) {
        // A short loop of its own lets the processor wait for many cache misses at once.
        fetched.clear();
        fetched.extend(members.iter().map(|&index| observe(index as usize)));
        for (slot, seen) in fetched.iter().enumerate() {
            block.set::<C>(slot, seen, [(seen.uv.x - centre.x) * scale[0], (seen.uv.y - centre.y) * scale[1]]);
        }
        moments.add(block, members.len());
        squared_gaps += block.squared_gaps(members.len());
    }
    Some((moments, squared_gaps))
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

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use bspline_core::{KnotVector, Point2, Point3, Surface};

    use super::*;

    /// The equations stand for the sum of the squared gaps from any surface over their knots.
    #[test]
    fn tables_and_bins_both_give_the_squared_gaps_of_any_net() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut vector = || Vector3::from_fn(|_, _| random.f64());
        let net: Vec<_> = (0..7 * 6).map(|_| vector()).collect();
        let [u, v] = [7, 6].map(|count| KnotVector::uniform(3, count).unwrap());
        let surface = Surface::new(u, v, net.iter().map(|&point| Point3::from(point)).collect()).unwrap();
        let grid = Grid::of(&surface);
        // On the knots and the borders too, and with one corner cell empty.
        let places = (0..121 * 121).map(|k| Point2::new(f64::from(k / 121), f64::from(k % 121)) / 120.0);
        let observation = |uv| Observation { uv, weight: vector().x, gap: vector(), normal: Vector3::zeros() };
        let seen: Vec<_> = places.filter(|at| at.x > 0.3 || at.y > 0.4).map(observation).collect();
        let gap = |it: &Observation| it.weight * (it.gap - surface.point_at(it.uv.x, it.uv.y).coords).norm_squared();
        let expected: f64 = seen.iter().map(gap).sum();

        assert!(Table::all(&grid, seen.len(), &|k| seen[k]).is_some());
        let bins = grid.bin(seen.len(), |k| seen[k].uv);
        for equations in
            [Equations::of_unsorted(&grid, seen.len(), |k| seen[k]), Equations::assemble(&grid, &bins, |k| seen[k])]
        {
            assert_abs_diff_eq!(equations.squared_gaps_after(&net), expected, epsilon = 1e-10 * expected);
            assert!(!equations.occupied[0] && equations.occupied[1..].iter().all(|&is_occupied| is_occupied));
        }
    }
}
