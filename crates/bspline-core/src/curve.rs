use nalgebra::{Point3, Vector3};

use crate::error::{check_count, check_finite};
use crate::rebase::rebase;
use crate::{Error, KnotVector};

/// A clamped, non-rational B-spline curve in space. A plane curve has z = 0.
///
/// Parameters outside the domain are clamped to it.
///
/// ```
/// use bspline_core::{Curve, Point3};
///
/// let arch = Curve::bezier([[0.0, 0.0, 0.0], [1.0, 2.0, 0.0], [2.0, 0.0, 0.0]].map(Point3::from).to_vec())?;
/// assert_eq!(arch.point_at(0.5), Point3::new(1.0, 1.0, 0.0));
/// # Ok::<(), bspline_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    knots: KnotVector,
    points: Vec<Point3<f64>>,
}

impl Curve {
    /// Needs one finite control point for each basis function.
    ///
    /// # Errors
    ///
    /// [`Error::Count`] or [`Error::NotFinite`] otherwise.
    pub fn new(knots: KnotVector, control_points: Vec<Point3<f64>>) -> Result<Self, Error> {
        check_count(knots.count(), control_points.len())?;
        check_finite(&control_points)?;
        Ok(Self::from_parts(knots, control_points))
    }

    pub(crate) fn from_parts(knots: KnotVector, points: Vec<Point3<f64>>) -> Self {
        Self { knots, points }
    }

    /// The knot vector.
    #[inline]
    pub fn knots(&self) -> &KnotVector {
        &self.knots
    }

    /// The control points. The first and last are the curve's ends.
    #[inline]
    pub fn control_points(&self) -> &[Point3<f64>] {
        &self.points
    }

    /// The point at parameter `t`.
    pub fn point_at(&self, t: f64) -> Point3<f64> {
        let (origin, offset) = self.offset_at(t, 0);
        origin + offset
    }

    /// The derivative of the given order at `t`; order 0 is the position vector.
    pub fn derivative_at(&self, t: f64, order: usize) -> Vector3<f64> {
        if order == 0 { self.point_at(t).coords } else { self.offset_at(t, order).1 }
    }

    /// Sums relative to a nearby control point, which keeps the digits of curves far from the origin.
    fn offset_at(&self, t: f64, order: usize) -> (Point3<f64>, Vector3<f64>) {
        let (first, [basis]) = self.knots.bases(t, [order]);
        let active = &self.points[first..=first + self.knots.degree()];
        (active[0], active.iter().zip(basis).map(|(point, weight)| (point - active[0]) * weight).sum())
    }

    /// The same curve with more knots.
    ///
    /// # Errors
    ///
    /// If a knot is not strictly inside the domain, or would repeat more often than the degree.
    pub fn with_knots(&self, extra: &[f64]) -> Result<Self, Error> {
        Ok(self.over(self.knots.with_knots(extra)?))
    }

    /// The same curve at a degree of at least `degree`.
    ///
    /// # Errors
    ///
    /// [`Error::Degree`] above [`MAX_DEGREE`](crate::MAX_DEGREE).
    pub fn elevated_to(&self, degree: usize) -> Result<Self, Error> {
        (self.knots.degree()..degree).try_fold(self.clone(), |curve, _| Ok(curve.over(curve.knots.elevated()?)))
    }

    /// The part over `range`, with its parameters unchanged.
    ///
    /// # Errors
    ///
    /// [`Error::Parameter`] if a range is empty or leaves the domain.
    pub fn restricted(&self, range: [f64; 2]) -> Result<Self, Error> {
        Ok(self.over(self.knots.restricted(range)?))
    }

    /// The same path over a new domain, running from parameter `from` to `to`. With `from > to` it is reversed.
    ///
    /// # Errors
    ///
    /// [`Error::Knot`] if the new domain is empty or not finite.
    pub fn reparameterized(&self, from: f64, to: f64) -> Result<Self, Error> {
        let mut points = self.points.clone();
        if from > to {
            points.reverse();
        }
        Ok(Self { knots: self.knots.mapped(from, to)?, points })
    }

    /// The curve with each control point moved; exact for affine maps.
    pub fn mapped(&self, map: impl FnMut(&Point3<f64>) -> Point3<f64>) -> Self {
        Self { knots: self.knots.clone(), points: self.points.iter().map(map).collect() }
    }

    pub(crate) fn over(&self, knots: KnotVector) -> Self {
        Self { points: rebase(&self.points, &self.knots, &knots), knots }
    }
}
