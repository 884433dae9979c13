//! One patch at a time: freely, or within the curves of its four sides (section 4.2).

use std::array::from_fn;

use nalgebra::{SMatrix, SVector, Vector3};

use super::curves::Fence;
use super::graph::Graph;
use crate::bernstein::{binomial, restricted};
use crate::energy::Weights;
use crate::feet::Foot;
use crate::net::Net;
use crate::work::Work;

/// Added to the constraints' Gram matrix, relative to its size. The equations are dependent, as Eq. 16 says of four
/// pairs, and more so on planes and cylinders.
const SLACK: f64 = 1e-14;
const REFINEMENTS: usize = 3;
/// A patch with a side of no length would otherwise be damped without limit.
const MOST_UPHEAVAL: f64 = 10.0;

type Inner = SMatrix<f64, 16, 3>;

/// The control point that is inner point `k`.
fn inner(k: usize) -> usize {
    6 * (k / 4 + 1) + k % 4 + 1
}

/// How far a patch is asked to move, over its shortest side.
pub(super) fn upheaval(work: &Work, leaf: usize, feet: &[&Foot]) -> f64 {
    let gaps = work.sample_gaps(leaf).chain(feet.iter().map(|foot| foot.gap));
    let corner = |k: usize| work.nets[leaf].0[Net::index(k % 4, 0, 0)];
    let shortest = (0..4).map(|k| (corner(k + 1) - corner(k)).norm()).fold(f64::INFINITY, f64::min);
    (gaps.map(|gap| gap.norm()).fold(0.0, f64::max) / shortest).min(MOST_UPHEAVAL)
}

/// The best patch with no regard for its neighbours.
pub(super) fn fit_freely(work: &Work, leaf: usize, feet: &[&Foot], weights: Weights) -> Option<Net> {
    let form = weights.form(work, leaf, feet);
    let force = weights.force(work, leaf, feet);
    let factor = SMatrix::<f64, 36, 36>::from(form).cholesky()?;
    let step = factor.solve(&SMatrix::<f64, 36, 3>::from_fn(|k, axis| force.0[k][axis]));
    Some(Net(from_fn(|k| work.nets[leaf].0[k] + step.row(k).transpose())))
}

/// The curves round a patch, each running anticlockwise.
pub(super) struct Enclosure {
    /// The inner control points are unset.
    rim: Net,
    /// `None` on a border or crease.
    normals: [Option<[Vector3<f64>; 3]>; 4],
}

fn part<const N: usize>(points: &[Vector3<f64>; N], range: [f64; 2]) -> [Vector3<f64>; N] {
    let [x, y, z] = [0, 1, 2].map(|axis| restricted(points.map(|point| point[axis]), range));
    from_fn(|k| Vector3::new(x[k], y[k], z[k]))
}

impl Enclosure {
    pub fn new(graph: &Graph, fences: &[Fence], leaf: usize) -> Self {
        let mut rim = Net::ZERO;
        let normals = from_fn(|side| {
            let span = graph.spans[4 * leaf + side];
            let Fence { boundary, normal } = &fences[span.edge];
            part(boundary, span.range)
                .into_iter()
                .enumerate()
                .for_each(|(k, point)| rim.0[Net::index(side, k, 0)] = point);
            normal.as_ref().map(|normal| part(normal, span.range))
        });
        Self { rim, normals }
    }

    /// Eq. 9 under constraints 3.1 and 3.2.
    pub fn fit(&self, work: &Work, leaf: usize, feet: &[&Foot], weights: Weights) -> Option<Net> {
        let form = weights.form(work, leaf, feet);
        let force = weights.force(work, leaf, feet);
        let old = &work.nets[leaf];
        let mut net = self.rim.clone();
        (0..16).for_each(|k| net.0[inner(k)] = old.0[inner(k)]);
        let pull = |a: usize| (0..36).fold(force.0[a], |pull, b| pull - (net.0[b] - old.0[b]) * form[a][b]);
        let pulls: [_; 16] = from_fn(|k| pull(inner(k)));
        let inverse = SMatrix::<f64, 16, 16>::from_fn(|a, b| form[inner(a)][inner(b)]).cholesky()?.inverse();
        let advance = |net: &mut Net, step: Inner| (0..16).for_each(|k| net.0[inner(k)] += step.row(k).transpose());
        advance(&mut net, inverse * Inner::from_fn(|k, axis| pulls[k][axis]));

        // The least change, measured by the energy, that meets the constraints.
        let rows: [Net; 24] = from_fn(|row| self.constraint(row / 6, row % 6 + 1));
        let slopes = rows.each_ref().map(|row| Inner::from_fn(|k, axis| row.0[inner(k)][axis]));
        let responses = slopes.map(|slope| inverse * slope);
        let gram = SMatrix::<f64, 24, 24>::from_fn(|a, b| slopes[a].dot(&responses[b]));
        let factor = (gram + SMatrix::identity() * (SLACK * inverse.trace())).cholesky()?;
        for _ in 0..REFINEMENTS {
            let violation = |row: &Net| row.0.iter().zip(&net.0).map(|(weight, p)| weight.dot(&(p - net.0[0]))).sum();
            let multipliers = factor.solve(&SVector::from(rows.each_ref().map(violation)));
            advance(&mut net, responses.iter().zip(&multipliers).map(|(response, factor)| response * -*factor).sum());
        }
        Some(net)
    }

    /// Eqs. 10 to 13: coefficient `k` of the product of a side's normal curve and cross derivative, as a vector to
    /// multiply each control point by.
    fn constraint(&self, side: usize, k: usize) -> Net {
        let mut row = Net::ZERO;
        for (j, normal) in self.normals[side].iter().flatten().enumerate().filter(|&(j, _)| j <= k && k - j <= 5) {
            let weight = normal * (binomial(5, k - j) * binomial(2, j) / binomial(7, k));
            row.0[Net::index(side, k - j, 1)] = weight;
            row.0[Net::index(side, k - j, 0)] = -weight;
        }
        row
    }
}
