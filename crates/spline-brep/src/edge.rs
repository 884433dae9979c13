//! The edges of a model, and the curves that they lie on.

use std::f64::consts::TAU;

use analytic::across;
use bspline_core::Curve;
use nalgebra::{Point3, Similarity3, Vector3};

use crate::Error;
use crate::trim::breaks;

/// A circle or ellipse is sampled at least this often, in radians. A quintic through such samples is within 5e-7.
pub(crate) const ANGLE_STEP: f64 = TAU / 24.0;
pub(crate) const QUINTIC: usize = 5;

/// A curve in space, with its parameter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum EdgeCurve {
    /// `origin + direction * t`.
    Line {
        /// A point of the line.
        origin: Point3<f64>,
        /// A unit vector.
        direction: Vector3<f64>,
    },
    /// Anticlockwise about its axis, by the angle from the first direction of [`analytic::across`].
    Circle {
        /// The centre.
        centre: Point3<f64>,
        /// The unit normal of its plane.
        axis: Vector3<f64>,
        /// The radius.
        radius: f64,
    },
    /// `centre + major * cos(t) + minor * sin(t)`.
    Ellipse {
        /// The centre.
        centre: Point3<f64>,
        /// From the centre to an end of the longer axis.
        major: Vector3<f64>,
        /// From the centre to an end of the shorter axis, at right angles to that.
        minor: Vector3<f64>,
    },
    /// Any other curve.
    Spline(Curve),
}

/// A piece of a curve between two vertices, which one or two faces border on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// The curve.
    pub curve: EdgeCurve,
    /// The curve's parameters at the start and the end, rising.
    pub range: [f64; 2],
    /// The vertices there. They are the same if the edge is closed.
    pub ends: [usize; 2],
}

impl EdgeCurve {
    /// The point at parameter `t`.
    pub fn point_at(&self, t: f64) -> Point3<f64> {
        match (self, self.conic()) {
            (_, Some((centre, [x, y]))) => centre + (x * t.cos() + y * t.sin()),
            (Self::Line { origin, direction }, _) => origin + direction * t,
            (Self::Spline(curve), _) => curve.point_at(t),
            _ => unreachable!("circles and ellipses are conics"),
        }
    }

    /// The parameter of a point on or near a line, circle or ellipse; `None` for a spline.
    pub fn parameter_of(&self, point: &Point3<f64>) -> Option<f64> {
        if let Self::Line { origin, direction } = self {
            return Some((point - origin).dot(direction));
        }
        let (centre, axes) = self.conic()?;
        let [cos, sin] = axes.map(|axis| (point - centre).dot(&axis) / axis.norm_squared());
        Some(sin.atan2(cos))
    }

    /// The centre of a circle or ellipse, and the vectors from it to the points at 0 and at a right angle.
    pub(crate) fn conic(&self) -> Option<(Point3<f64>, [Vector3<f64>; 2])> {
        match *self {
            Self::Circle { centre, axis, radius } => Some((centre, across(&axis).map(|way| way * radius))),
            Self::Ellipse { centre, major, minor } => Some((centre, [major, minor])),
            _ => None,
        }
    }

    /// Whether its numbers are finite, and its vectors as their fields ask.
    pub(crate) fn is_valid(&self) -> bool {
        let is_small = |value: f64| value.abs() < f64::EPSILON.sqrt();
        let is_sound = match self {
            Self::Line { direction, .. } => is_small(direction.norm() - 1.0),
            Self::Circle { axis, radius, .. } => is_small(axis.norm() - 1.0) && *radius > 0.0,
            Self::Ellipse { major, minor, .. } => is_small(major.normalize().dot(&minor.normalize())),
            Self::Spline(_) => true,
        };
        is_sound && self.point_at(1.0).coords.sum().is_finite()
    }
}

impl Edge {
    pub(crate) fn of_spline(curve: Curve, ends: [usize; 2]) -> Self {
        Self { range: curve.knots().domain(), curve: EdgeCurve::Spline(curve), ends }
    }

    /// Parameters from start to end between which the curve bends little, with each gap cut into `parts`.
    pub(crate) fn steps(&self, parts: usize) -> Vec<f64> {
        let [start, end] = self.range;
        let coarse = match &self.curve {
            EdgeCurve::Line { .. } => vec![start, end],
            EdgeCurve::Spline(curve) => breaks(curve.knots()),
            _ => even_steps(self.range, ((end - start) / ANGLE_STEP).ceil() as usize),
        };
        let fine = coarse.windows(2).flat_map(|gap| even_steps([gap[0], gap[1]], parts).into_iter().skip(1));
        std::iter::once(start).chain(fine).collect()
    }

    /// A spline over the same parameters: exact for a line or spline, and otherwise within 5e-7 of the radius.
    pub(crate) fn as_spline(&self) -> Result<Curve, Error> {
        let (parameters, degree) = match &self.curve {
            EdgeCurve::Spline(curve) => return Ok(curve.clone()),
            EdgeCurve::Line { .. } => (self.range.to_vec(), 1),
            _ => (angle_steps(self.range), QUINTIC),
        };
        let points: Vec<_> = parameters.iter().map(|&t| self.curve.point_at(t)).collect();
        Ok(Curve::interpolate_at(&points, &parameters, degree)?)
    }

    /// The part over a range of its parameters.
    pub(crate) fn part(&self, range: [f64; 2], ends: [usize; 2]) -> Result<Self, Error> {
        Ok(match &self.curve {
            EdgeCurve::Spline(curve) => Self::of_spline(curve.restricted(range)?, ends),
            curve => Self { curve: curve.clone(), range, ends },
        })
    }

    pub(crate) fn moved(&self, motion: &Similarity3<f64>) -> Self {
        let [start, end] = self.range;
        let mut range = self.range;
        let curve = match &self.curve {
            EdgeCurve::Line { origin, direction } => {
                range = range.map(|t| t * motion.scaling());
                EdgeCurve::Line { origin: motion * origin, direction: motion.isometry * direction }
            }
            EdgeCurve::Circle { centre, axis, radius } => {
                let radius = radius * motion.scaling();
                let circle = EdgeCurve::Circle { centre: motion * centre, axis: motion.isometry * axis, radius };
                let first = circle.parameter_of(&(motion * self.curve.point_at(start))).unwrap_or(start);
                range = [first, first + (end - start)];
                circle
            }
            EdgeCurve::Ellipse { centre, major, minor } => {
                EdgeCurve::Ellipse { centre: motion * centre, major: motion * major, minor: motion * minor }
            }
            EdgeCurve::Spline(curve) => EdgeCurve::Spline(curve.mapped(|point| motion * point)),
        };
        Self { curve, range, ends: self.ends }
    }
}

/// `count` equal steps, at least one, with both ends exact.
pub(crate) fn even_steps([start, end]: [f64; 2], count: usize) -> Vec<f64> {
    let count = count.max(1);
    (0..count).map(|k| start + (end - start) * k as f64 / count as f64).chain([end]).collect()
}

/// The angles at which a quintic is put through an arc.
pub(crate) fn angle_steps(range: [f64; 2]) -> Vec<f64> {
    even_steps(range, (((range[1] - range[0]) / ANGLE_STEP).ceil() as usize).max(QUINTIC))
}
