//! Closed curves in a surface's parameters, and the region that they bound.

mod region;

use bspline_core::{Curve, KnotVector};
use nalgebra::{Point2, Point3};

use crate::Error;
pub(crate) use region::Region;

/// A loop's ends must agree to this share of its size.
const CLOSED: f64 = 1e-9;

/// A closed curve in (u, v), running either way round.
#[derive(Debug, Clone, PartialEq)]
pub struct TrimLoop {
    curve: Curve,
}

impl TrimLoop {
    /// Takes x and y of `curve` for u and v. Its ends must agree to 1e-9 of its size, and are made equal.
    ///
    /// # Errors
    ///
    /// [`Error::OpenLoop`] if they do not, or the curve has under four control points.
    pub fn new(curve: &Curve) -> Result<Self, Error> {
        let mut points: Vec<_> = curve.control_points().iter().map(|p| Point3::new(p.x, p.y, 0.0)).collect();
        let first = points[0];
        let last = points.len() - 1;
        let size = points.iter().map(|point| (point - first).norm()).fold(0.0, f64::max);
        if last < 3 || !size.is_normal() || (points[last] - first).norm() > CLOSED * size {
            return Err(Error::OpenLoop);
        }
        points[last] = first;
        Ok(Self { curve: Curve::new(curve.knots().clone(), points)? })
    }

    /// The polygon through at least three corners. The first need not be repeated at the end.
    ///
    /// # Errors
    ///
    /// If there are fewer, or one is not finite.
    pub fn polygon(corners: &[Point2<f64>]) -> Result<Self, Error> {
        let mut points = ring(corners)?;
        points.push(points[0]);
        Self::new(&Curve::new(KnotVector::uniform(1, points.len())?, points)?)
    }

    /// The periodic uniform cubic B-spline with this control polygon. It is C2, and rounds the corners off.
    ///
    /// # Errors
    ///
    /// As [`Self::polygon`].
    pub fn smooth(control_polygon: &[Point2<f64>]) -> Result<Self, Error> {
        let ring = ring(control_polygon)?;
        // Wrapping the polygon beyond both ends leaves a middle part that the clamped ends do not touch.
        let points: Vec<_> = ring.iter().cycle().skip(3 * ring.len() - 3).take(ring.len() + 7).copied().collect();
        let knots = KnotVector::uniform(3, points.len())?;
        let range = [knots.interior()[1], knots.interior()[ring.len() + 1]];
        Self::new(&Curve::new(knots, points)?.restricted(range)?.reparameterized(0.0, 1.0)?)
    }

    /// The curve, with z = 0. In a [`Face`](crate::Face) it has the face on its left.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    pub(crate) fn reverse(&mut self) -> Result<(), Error> {
        let [low, high] = self.curve.knots().domain();
        self.curve = self.curve.reparameterized(high, low)?;
        Ok(())
    }
}

/// The corners without repeats.
fn ring(corners: &[Point2<f64>]) -> Result<Vec<Point3<f64>>, Error> {
    let mut points: Vec<_> = corners.iter().map(|p| Point3::new(p.x, p.y, 0.0)).collect();
    points.dedup();
    if points.first() == points.last() {
        points.pop();
    }
    if points.len() < 3 { Err(Error::OpenLoop) } else { Ok(points) }
}

/// Parameters from the first of `breaks` to the last, each interval halved until `is_fine` or `depth` times.
pub(crate) fn subdivide(breaks: &[f64], depth: u32, mut is_fine: impl FnMut(f64, f64) -> bool) -> Vec<f64> {
    let mut parameters = vec![breaks[0]];
    let mut pending: Vec<(f64, u32)> = breaks[1..].iter().rev().map(|&end| (end, depth)).collect();
    while let Some((end, depth)) = pending.pop() {
        let start = parameters[parameters.len() - 1];
        let middle = start.midpoint(end);
        if depth == 0 || middle <= start || middle >= end || is_fine(start, end) {
            parameters.push(end);
        } else {
            pending.extend([(end, depth - 1), (middle, depth - 1)]);
        }
    }
    parameters
}

/// The distinct knots.
pub(crate) fn breaks(knots: &KnotVector) -> Vec<f64> {
    knots.distinct().map(|(knot, _)| knot).collect()
}

/// How far `curve` strays from its chord between two parameters, sampled at three of them.
pub(crate) fn chord_error(curve: &Curve, start: f64, end: f64) -> f64 {
    let a = curve.point_at(start);
    let b = curve.point_at(end);
    let error = |s: f64| (curve.point_at(start + s * (end - start)) - (a + (b - a) * s)).norm();
    [0.2, 0.5, 0.8].map(error).into_iter().fold(0.0, f64::max)
}
