//! What one patch minimizes: squared distances both ways, and its own bending. Both constructions use it.

mod fairing;
mod opening;
mod weights;

use std::array::from_fn;
use std::sync::LazyLock;

use bspline_core::{Point2, Vector3};

use crate::bernstein::{basis, binomial};
use crate::feet::Foot;
use crate::forest::Cell;
use crate::net::Net;
use crate::samples::Samples;
use crate::work::Work;
use fairing::even_out;
use opening::open_up;
pub(crate) use weights::{Evening, Weights};

/// A quadratic form over a patch's control points.
pub(crate) type Matrix = [[f64; 36]; 36];

/// With fewer points than this, a patch's points weigh less than its samples. Small patches have to follow sparse
/// points out to the tips of twigs, whereas a spline would ripple between them.
const FEW_ON_PATCH: f64 = 4.0;
const FEW_ON_SPLINE: f64 = 15.0;

/// The [gram] matrices of orders 0 to 3.
static GRAMS: LazyLock<[[[f64; 6]; 6]; 4]> = LazyLock::new(|| [0, 1, 2, 3].map(gram));

/// The integrals of the products of the quintic polynomials' derivatives of one order.
fn gram(order: usize) -> [[f64; 6]; 6] {
    let degree = 5 - order;
    let scale: f64 = (degree + 1..=5).map(|k| k as f64).product();
    let weight = |k: usize| scale * binomial(order, k) * if k.is_multiple_of(2) { 1.0 } else { -1.0 };
    let mut gram = [[0.0; 6]; 6];
    for (i, j) in (0..=degree).flat_map(|i| (0..=degree).map(move |j| (i, j))) {
        let integral =
            binomial(degree, i) * binomial(degree, j) / binomial(2 * degree, i + j) / (2 * degree + 1) as f64;
        for (k, l) in (0..=order).flat_map(|k| (0..=order).map(move |l| (k, l))) {
            gram[i + k][j + l] += weight(k) * weight(l) * integral;
        }
    }
    gram
}

/// Products of two bi-quintic polynomials are of degree 10 × 10, so 121 sums hold a whole normal matrix.
type Moments = [[f64; 11]; 11];

/// Those of a cell's samples, which together weigh as much as the cell.
fn sample_moments(cell: &Cell) -> Moments {
    let [along_u, along_v] = Samples::of(cell).0.map(|line| {
        let add = |sums: [f64; 11], values: [f64; 11]| from_fn(|k| sums[k] + values[k] / line.len() as f64);
        line.iter().map(|&t| basis::<11>(t)).fold([0.0; 11], add)
    });
    along_u.map(|first| along_v.map(|second| cell.mass() * first * second))
}

fn add_moments(moments: &mut Moments, uv: Point2<f64>, weight: f64) {
    let along_v = basis::<11>(uv.y);
    for (row, along_u) in moments.iter_mut().zip(basis::<11>(uv.x)) {
        row.iter_mut().zip(along_v).for_each(|(sum, along_v)| *sum += weight * along_u * along_v);
    }
}

/// The sum of the squared derivatives of each order in u and in v, with these weights, as products of one matrix over
/// u with one over v.
fn smoothness(weights: [[f64; 4]; 4], cell: &Cell) -> impl Iterator<Item = [[[f64; 6]; 6]; 2]> + use<> {
    let weights: [[f64; 4]; 4] = from_fn(|in_u| from_fn(|in_v| weights[in_u][in_v] * scaling(cell, in_u, in_v)));
    let along_v = |row: [f64; 4]| from_fn(|j| from_fn(|l| (0..4).map(|order| row[order] * GRAMS[order][j][l]).sum()));
    GRAMS.iter().zip(weights).map(move |(along_u, row)| [*along_u, along_v(row)])
}

/// Turns the weight of a squared derivative from that for a quadtree's leaf into that for a cell.
fn scaling(cell: &Cell, in_u: usize, in_v: usize) -> f64 {
    cell.scale.x.powi(2 * in_u as i32 - 1) * cell.scale.y.powi(2 * in_v as i32 - 1)
}

impl Weights {
    /// Half the energy's second derivative.
    pub fn form(&self, work: &Work, leaf: usize, feet: &[&Foot]) -> Matrix {
        let cell = &work.forest.leaves[leaf];
        let mut moments = sample_moments(cell);
        weighted(work, leaf, feet).for_each(|(uv, weight, _)| add_moments(&mut moments, uv, weight));
        let shares: [[f64; 6]; 6] = from_fn(|i| from_fn(|k| binomial(5, i) * binomial(5, k) / binomial(10, i + k)));
        let products: Vec<_> = smoothness(self.on_step(), cell).collect();
        let mut form = [[0.0; 36]; 36];
        for (a, k) in (0..36).flat_map(|a| (0..6).map(move |k| (a, k))) {
            let i = a / 6;
            let j = a % 6;
            let mut entries: [f64; 6] = from_fn(|l| shares[i][k] * shares[j][l] * moments[i + k][j + l]);
            for [along_u, along_v] in &products {
                entries.iter_mut().zip(along_v[j]).for_each(|(entry, along_v)| *entry += along_u[i][k] * along_v);
            }
            form[a][6 * k..6 * k + 6].copy_from_slice(&entries);
        }
        form
    }

    /// Half the energy's gradient, reversed.
    pub fn force(&self, work: &Work, leaf: usize, feet: &[&Foot]) -> Net {
        let cell = &work.forest.leaves[leaf];
        let mut force = Net::ZERO;
        let share = cell.mass() / work.anchors[leaf].len() as f64;
        let samples = work.samples(leaf).all().zip(work.sample_gaps(leaf)).map(|(uv, gap)| (uv, share, gap));
        for (uv, weight, gap) in samples.chain(weighted(work, leaf, feet)) {
            let along_v = basis::<6>(uv.y).map(|share| gap * (weight * share));
            for (row, along_u) in force.0.chunks_exact_mut(6).zip(basis::<6>(uv.x)) {
                row.iter_mut().zip(&along_v).for_each(|(sum, pull)| *sum += pull * along_u);
            }
        }
        if self.is_damped() {
            open_up(work, leaf, self.damping, &mut force);
        }
        if self.on_curvature != [0.0; 4] {
            even_out(
                &work.nets[leaf],
                from_fn(|in_u| self.on_curvature[in_u] * scaling(cell, in_u, 3 - in_u)),
                &mut force,
            );
        }
        let net = &work.nets[leaf].0;
        for [along_u, along_v] in smoothness(self.on_shape(), cell) {
            let half: [Vector3<f64>; 36] =
                from_fn(|a| (0..6).map(|l| (net[a - a % 6 + l] - net[0]) * along_v[a % 6][l]).sum());
            for (a, force) in force.0.iter_mut().enumerate() {
                (0..6).for_each(|k| *force -= half[6 * k + a % 6] * along_u[a / 6][k]);
            }
        }
        force
    }
}

/// Each foot's parameters in its patch, weight and gap.
fn weighted(work: &Work, leaf: usize, feet: &[&Foot]) -> impl Iterator<Item = (Point2<f64>, f64, Vector3<f64>)> {
    let cell = work.forest.leaves[leaf];
    let few = if work.forest.has_splines() { FEW_ON_SPLINE } else { FEW_ON_PATCH };
    let share = (feet.len() as f64 / cell.mass()).max(few).recip();
    let lift = work.records[leaf].lift;
    feet.iter().map(move |foot| (cell.local(foot.site.uv), share * foot.boost, foot.gap + foot.normal * lift))
}
