//! The curve in space that a trim curve traces on its surface.

use bspline_core::{Curve, KnotVector, Projector};
use nalgebra::{Point3, Vector3};

use crate::Error;
use crate::trim::subdivide;

const MOST_HALVINGS: u32 = 20;
/// No halving brings an error below this share of the coordinates.
pub(crate) const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// A cubic spline within `tolerance` of the surface's image of `trim`, at equal parameters.
///
/// The exact image has a far higher degree than CAD systems take. This is its Hermite interpolant, halved until
/// three samples in each span agree: C1 except at the trim's corners.
pub(crate) fn trace(surface: &Projector, trim: &Curve, tolerance: f64) -> Result<Curve, Error> {
    let domain = trim.knots().domain();
    let mut interior = Vec::new();
    let mut points = Vec::new();
    for (piece, (_, repeats)) in trim.bezier_pieces().iter().zip(trim.knots().distinct()) {
        let sample = |t: f64| -> (Point3<f64>, Vector3<f64>) {
            let at = surface.derivatives_at(piece.point_at(t).xy());
            let speed = piece.derivative_at(t, 1);
            (at.point, at.du * speed.x + at.dv * speed.y)
        };
        let hermite = |start: f64, end: f64| {
            let (a, leaving) = sample(start);
            let (d, arriving) = sample(end);
            let third = (end - start) / 3.0;
            [a, a + leaving * third, d - arriving * third, d]
        };
        let is_fine = |start: f64, end: f64| {
            let [a, b, c, d] = hermite(start, end);
            [0.25, 0.5, 0.75].into_iter().all(|s: f64| {
                let blend = ((b - a) * (1.0 - s) + (c - a) * s) * (3.0 * s * (1.0 - s)) + (d - a) * s.powi(3);
                (sample(start + s * (end - start)).0 - a - blend).norm() <= tolerance + ROUNDING * a.coords.amax()
            })
        };
        for (k, span) in subdivide(&piece.knots().domain(), MOST_HALVINGS, is_fine).windows(2).enumerate() {
            let is_corner = k == 0 && repeats >= trim.knots().degree();
            if span[0] > domain[0] {
                interior.extend(std::iter::repeat_n(span[0], 2 + usize::from(is_corner)));
            }
            points.extend(&hermite(span[0], span[1])[usize::from(!is_corner)..3]);
        }
    }
    points.push(surface.derivatives_at(trim.point_at(domain[1]).xy()).point);
    Ok(Curve::new(KnotVector::clamped(3, domain, &interior)?, points)?)
}
