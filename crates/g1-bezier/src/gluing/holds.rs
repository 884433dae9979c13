//! Keeps a patch's weak spots from getting weaker, and opens the weakest.
//!
//! A hairpin's radius is the square of the speed across it over the acceleration. A hold ties both to their present
//! values, or to those of a blunter bend, and leaves the rest of the patch free.

use std::array::from_fn;

use bspline_core::{Point2, Vector2, Vector3};
use nalgebra::Matrix2;

use crate::bernstein::quintic_jet;
use crate::energy::Matrix;
use crate::net::Net;
use crate::soundness::Floors;
use crate::work::Work;

/// Spots with less margin than the first are held, and those with less than the second are opened to it.
pub(super) const HELD_BELOW: f64 = 2.2;
const OPENED_TO: f64 = 1.6;
/// One round raises a margin by no more than this factor, as the step is linear.
const MOST_OPENING: f64 = 4.0;
/// The share of a bend's opening that comes from more speed. The rest comes from less acceleration.
const BY_SPEED: f64 = 0.7;
/// The weights of a first and of a second derivative: a few times what the samples oppose them with.
const WEIGHTS: [f64; 2] = [1e-2, 2e-4];
/// A patch gets no more new holds at a time, the weakest spots first, and none this close to another.
const MOST_SPOTS: usize = 16;
const APART: f64 = 0.06;

/// A derivative at one spot of a patch, and the value that it is drawn to.
#[derive(Clone)]
pub(super) struct Hold {
    pub shares: [f64; 36],
    pub weight: f64,
    pub target: Vector3<f64>,
}

impl Hold {
    pub fn add_form(&self, firmness: f64, form: &mut Matrix) {
        for (row, share) in form.iter_mut().zip(self.shares).filter(|(_, share)| *share != 0.0) {
            let weight = firmness * self.weight * share;
            row.iter_mut().zip(&self.shares).for_each(|(entry, other)| *entry += weight * other);
        }
    }

    pub fn add_force(&self, firmness: f64, net: &Net, force: &mut Net) {
        let pull = (self.target - value(&self.shares, net)) * (firmness * self.weight);
        force.0.iter_mut().zip(self.shares).for_each(|(force, share)| *force += pull * share);
    }
}

/// The holds for these spots, each given with its margin, of a patch that is not folded.
pub(super) fn holds(work: &Work, leaf: usize, mut spots: Vec<(Point2<f64>, f64)>) -> Vec<Hold> {
    if spots.is_empty() {
        return Vec::new();
    }
    spots.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut chosen: Vec<Point2<f64>> = Vec::new();
    for (uv, _) in spots {
        if chosen.len() < MOST_SPOTS
            && chosen.iter().all(|other| (other - uv).component_div(&work.forest.leaves[leaf].scale).amax() > APART)
        {
            chosen.push(uv);
        }
    }
    let net = &work.nets[leaf];
    let scale = work.forest.leaves[leaf].scale;
    let mean_area = net.mean_area();
    chosen.into_iter().flat_map(|uv| Jet::at(uv).holds(net, &work.floors, mean_area, scale)).flatten().collect()
}

/// The polynomials along u and along v at one spot, with their first and second derivatives.
struct Jet([[[f64; 6]; 3]; 2]);

impl Jet {
    fn at(uv: Point2<f64>) -> Self {
        Self([quintic_jet(uv.x), quintic_jet(uv.y)])
    }

    /// The share of each control point in the derivative of these orders.
    fn shares(&self, [in_u, in_v]: [usize; 2]) -> [f64; 36] {
        from_fn(|k| self.0[0][in_u][k / 6] * self.0[1][in_v][k % 6])
    }

    /// Holds the direction in which the patch bends most or, if its area is nearer the floor, is slowest.
    fn holds(&self, net: &Net, floors: &Floors, mean_area: f64, scale: Vector2<f64>) -> Option<[Hold; 2]> {
        let shares = [[1, 0], [0, 1], [2, 0], [1, 1], [0, 2]].map(|orders| self.shares(orders));
        let [du, dv, duu, duv, dvv] = shares.each_ref().map(|shares| value(shares, net));
        let normal = du.cross(&dv).try_normalize(0.0)?;
        let metric = Matrix2::new(du.dot(&du), du.dot(&dv), du.dot(&dv), dv.dot(&dv));
        let bending = Matrix2::new(duu.dot(&normal), duv.dot(&normal), duv.dot(&normal), dvv.dot(&normal));
        let (curvature, bent) = dominant(metric.try_inverse()? * bending);
        let radius_margin = (curvature.abs() * floors.radius).recip();
        let area_margin = du.cross(&dv).norm() / (mean_area * floors.area_share);
        let opening = |margin: f64| (OPENED_TO / margin).clamp(1.0, MOST_OPENING);
        let way = if radius_margin < area_margin { bent } else { dominant(metric.try_inverse()?).1 };

        let first: [f64; 36] = from_fn(|k| way.x * shares[0][k] + way.y * shares[1][k]);
        let second: [f64; 36] =
            from_fn(|k| way.x * (way.x * shares[2][k] + 2.0 * way.y * shares[3][k]) + way.y * way.y * shares[4][k]);
        let speeding = opening(radius_margin).powf(BY_SPEED / 2.0).max(opening(area_margin));
        let easing = 1.0 - opening(radius_margin).powf(BY_SPEED - 1.0);
        let acceleration = value(&second, net);
        let eased = acceleration - normal * (easing * acceleration.dot(&normal));
        let slowing = way.component_div(&scale).norm_squared();
        Some([
            Hold { shares: first, weight: WEIGHTS[0] / slowing, target: value(&first, net) * speeding },
            Hold { shares: second, weight: WEIGHTS[1] / slowing.powi(2), target: eased },
        ])
    }
}

pub(super) fn value(shares: &[f64; 36], net: &Net) -> Vector3<f64> {
    net.0.iter().zip(shares).map(|(point, &share)| point * share).sum()
}

/// The eigenvalue of the largest size, and its unit eigenvector, of a matrix whose eigenvalues are real.
fn dominant(matrix: Matrix2<f64>) -> (f64, Vector2<f64>) {
    let mean = matrix.trace() / 2.0;
    let spread = (mean * mean - matrix.determinant()).max(0.0).sqrt().copysign(mean);
    // Taking the other eigenvalue away leaves columns along the wanted vector.
    let rest = matrix - Matrix2::identity() * (mean - spread);
    let longer = usize::from(rest.column(1).norm_squared() > rest.column(0).norm_squared());
    (mean + spread, rest.column(longer).try_normalize(0.0).unwrap_or_else(Vector2::x))
}
