//! Least squares on the true distance, by Levenberg and Marquardt's method.
//!
//! On a narrow strip, a shift of the centre and a change of the radius are nearly the same step. As Lukács, Martin and
//! Marshall (1998) do, we therefore measure each step from a point of the strip, and settle the surface's offset anew
//! after it. What is left of the other unknowns is then curvature and tilt, which the points do determine.

use analytic::{Point3, Primitive, Vector3};
use bspline_core::Bounds;

use crate::Error;
use crate::error::check_points;
use crate::step::{Hessian, Linearized, Step, UNKNOWNS, offset, offset_unknown, stepped, unknowns};

/// The share of the diagonal that is added to it at first, and the factor by which that rises or falls.
const FIRST_DAMPING: f64 = 1e-6;
const DAMPING_FACTOR: f64 = 10.0;
/// With more damping than this, no step helps.
const MOST_DAMPING: f64 = 1e4;
/// The fit has settled when a step gains less than this share of the error,
const LEAST_GAIN: f64 = 1e-4;
/// or the error is below this share of the coordinates.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// Points further than this many deviations of the noise have no weight (Tukey's biweight, at 95% efficiency).
const CUT_OFF: f64 = 4.685;
/// The weights reach at least this many times the median distance, so that a poor start is drawn in.
const LEAST_REACH: f64 = 4.0;
/// A centre further than this many times the size of the points leaves their distances too few digits.
const FURTHEST: f64 = 1e6;

/// Settings of a fit.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Options {
    /// The standard deviation of the points' noise. If given, points far beyond it lose their weight.
    pub noise: Option<f64>,
    /// The limit on steps. Default 60.
    pub most_iterations: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { noise: None, most_iterations: 60 }
    }
}

/// A surface, and how near to its points it is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The surface, with its origin near the points where its kind allows.
    pub primitive: Primitive,
    /// The root mean square distance of all the points.
    pub rms: f64,
    /// The largest distance.
    pub max: f64,
    /// Whether it stopped because no step helped, and not at the limit on steps.
    pub has_settled: bool,
}

impl Fit {
    pub(crate) fn of(primitive: Primitive, points: &[Point3<f64>], has_settled: bool) -> Self {
        let mut squares = 0.0;
        let mut max = 0.0_f64;
        for distance in points.iter().map(|point| primitive.distance(point)) {
            squares += distance * distance;
            max = max.max(distance.abs());
        }
        Self { primitive, rms: (squares / points.len() as f64).sqrt(), max, has_settled }
    }
}

/// Moves a surface to the nearest minimum of the squared distances from the points.
///
/// ```
/// use primitive_fit::{Point3, Primitive};
///
/// let points = [[5.0, 0.0, 0.0], [0.0, 5.0, 0.0], [0.0, 0.0, 5.0], [-3.0, 4.0, 0.0]].map(Point3::from);
/// let guess = Primitive::sphere(Point3::new(1.0, 1.0, 0.0), 4.0);
/// let ball = primitive_fit::refine(&guess, &points, &Default::default())?.primitive;
/// assert!((ball.radius() - 5.0).abs() < 1e-9);
/// # Ok::<(), primitive_fit::Error>(())
/// ```
///
/// # Errors
///
/// If there are too few points or one is not finite, the noise is not positive, or the surface is or becomes invalid.
pub fn refine(start: &Primitive, points: &[Point3<f64>], options: &Options) -> Result<Fit, Error> {
    check_points(start.kind(), points)?;
    if options.noise.is_some_and(|noise| !(noise > 0.0 && noise.is_finite())) {
        return Err(Error::Tolerance);
    }
    let middle = centroid(points);
    let bounds = Bounds::of(points);
    let floor = (ROUNDING * bounds.low.coords.amax().max(bounds.high.coords.amax())).powi(2);
    let mut surface = start.centred_on(&middle);
    let mut weights = vec![1.0; points.len()];
    let mut damping = FIRST_DAMPING;
    let mut has_settled = false;
    let mut error = f64::NAN;
    for iteration in 0..options.most_iterations {
        if let Some(noise) = options.noise {
            weigh(&surface, points, noise, &mut weights);
        }
        if iteration == 0 || options.noise.is_some() {
            (surface, error) = levelled(&surface, points, &weights);
        }
        let better = if error > floor { descend(&surface, error, points, &weights, &mut damping) } else { None };
        has_settled = better.is_none_or(|(_, less)| less > (1.0 - LEAST_GAIN) * error);
        (surface, error) = better.unwrap_or((surface, error));
        if has_settled {
            break;
        }
    }
    let fit = Fit::of(surface.centred_on(&middle), points, has_settled);
    let reach = (fit.primitive.origin() - middle).norm().max(fit.primitive.radius());
    if fit.primitive.is_valid() && fit.rms.is_finite() && reach < FURTHEST * bounds.diagonal() {
        Ok(fit)
    } else {
        Err(Error::Undetermined(start.kind()))
    }
}

pub(crate) fn centroid(points: &[Point3<f64>]) -> Point3<f64> {
    points[0] + points.iter().map(|point| point - points[0]).sum::<Vector3<f64>>() / points.len() as f64
}

fn weigh(surface: &Primitive, points: &[Point3<f64>], noise: f64, weights: &mut [f64]) {
    weights.iter_mut().zip(points).for_each(|(weight, point)| *weight = surface.distance(point).abs());
    let reach = (CUT_OFF * noise).max(LEAST_REACH * bspline_core::support::quantile(&mut weights.to_vec(), 0.5));
    weights.iter_mut().for_each(|weight| *weight = (1.0 - (*weight / reach).powi(2)).max(0.0).powi(2));
}

/// The surface at its best offset, and the mean squared distance that is left.
fn levelled(surface: &Primitive, points: &[Point3<f64>], weights: &[f64]) -> (Primitive, f64) {
    // Distances are taken from the first, so that a large offset does not cost the variance its digits.
    let base = surface.distance(&points[0]);
    let [mut total, mut sum, mut squares] = [0.0; 3];
    for (point, weight) in points.iter().zip(weights) {
        let distance = surface.distance(point) - base;
        total += weight;
        sum += weight * distance;
        squares += weight * distance * distance;
    }
    let mean = sum / total;
    (offset(surface, base + mean), squares / total - mean * mean)
}

/// A surface with less error, if some damping finds one.
fn descend(
    surface: &Primitive,
    error: f64,
    points: &[Point3<f64>],
    weights: &[f64],
    damping: &mut f64,
) -> Option<(Primitive, f64)> {
    let kind = surface.kind();
    let linearized = Linearized::new(surface);
    let mut anchor = linearized.at(&points[points.len() / 2]).1;
    anchor[offset_unknown(kind)] = 0.0;
    let is_free = Step::from_fn(|unknown, _| f64::from(unknowns(kind).contains(&unknown)));
    let mut hessian = Hessian::zeros();
    let mut gradient = Step::zeros();
    for (point, &weight) in points.iter().zip(weights) {
        let (distance, row) = linearized.at(point);
        let row = (row - anchor).component_mul(&is_free);
        hessian += (row * weight) * row.transpose();
        gradient += row * (weight * distance);
    }
    while *damping <= MOST_DAMPING {
        let mut damped = hessian;
        for k in 0..UNKNOWNS {
            damped[(k, k)] = if hessian[(k, k)] > 0.0 { hessian[(k, k)] * (1.0 + *damping) } else { 1.0 };
        }
        let step = damped.cholesky().map(|factor| -factor.solve(&gradient));
        if step.is_some_and(|step| -step.dot(&gradient) < f64::EPSILON.sqrt() * error) {
            return None;
        }
        let next = step.map(|step| levelled(&stepped(surface, &step), points, weights));
        if let Some(next) = next.filter(|next| next.1 < error) {
            *damping = (*damping / DAMPING_FACTOR).max(f64::EPSILON);
            return Some(next);
        }
        *damping = (*damping * DAMPING_FACTOR).max(FIRST_DAMPING);
    }
    None
}
