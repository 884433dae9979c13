//! Bézier curves and patches, which are the splines with a single span.

use nalgebra::Point3;

use crate::error::check_at_least;
use crate::{Curve, Direction, Error, KnotVector, Surface};

impl Curve {
    /// The Bézier curve of these control points, over 0 to 1.
    ///
    /// # Errors
    ///
    /// If there are fewer than two or too many for [`MAX_DEGREE`](crate::MAX_DEGREE), or one is not finite.
    pub fn bezier(control_points: Vec<Point3<f64>>) -> Result<Self, Error> {
        check_at_least(2, control_points.len())?;
        Self::new(KnotVector::uniform(control_points.len() - 1, control_points.len())?, control_points)
    }

    /// One Bézier curve for each span, with its parameters unchanged.
    pub fn bezier_pieces(&self) -> Vec<Self> {
        single_spans(self.knots()).into_iter().map(|knots| self.over(knots)).collect()
    }

    /// The parts before and after `t`. For a Bézier curve this is de Casteljau's algorithm.
    ///
    /// # Errors
    ///
    /// [`Error::Parameter`] unless `t` is strictly inside the domain.
    pub fn split_at(&self, t: f64) -> Result<[Self; 2], Error> {
        let [low, high] = self.knots().domain();
        Ok([self.restricted([low, t])?, self.restricted([t, high])?])
    }
}

impl Surface {
    /// The Bézier patch of these degrees and control points, over the unit square.
    ///
    /// # Errors
    ///
    /// If a degree is out of range, or as [`Self::new`].
    pub fn bezier(degrees: [usize; 2], control_points: Vec<Point3<f64>>) -> Result<Self, Error> {
        let [u, v] = degrees.map(|degree| KnotVector::uniform(degree, degree.saturating_add(1)));
        Self::new(u?, v?, control_points)
    }

    /// One Bézier patch for each pair of spans, v running fastest, with its parameters unchanged.
    pub fn bezier_pieces(&self) -> Vec<Self> {
        let v_spans = single_spans(self.v_knots());
        let mut pieces = Vec::new();
        for u in single_spans(self.u_knots()) {
            let strip = self.over(u.clone(), self.v_knots().clone());
            pieces.extend(v_spans.iter().map(|v| strip.over(u.clone(), v.clone())));
        }
        pieces
    }

    /// The parts before and after `t` along `direction`. For a Bézier patch this is de Casteljau's algorithm.
    ///
    /// # Errors
    ///
    /// [`Error::Parameter`] unless `t` is strictly inside the domain.
    pub fn split_at(&self, direction: Direction, t: f64) -> Result<[Self; 2], Error> {
        let (u, v) = (self.u_knots().domain(), self.v_knots().domain());
        Ok(match direction {
            Direction::U => [self.restricted([u[0], t], v)?, self.restricted([t, u[1]], v)?],
            Direction::V => [self.restricted(u, [v[0], t])?, self.restricted(u, [t, v[1]])?],
        })
    }
}

/// The clamped knots of each non-empty span on its own.
fn single_spans(knots: &KnotVector) -> Vec<KnotVector> {
    let span = |pair: &[f64]| KnotVector::clamped(knots.degree(), [pair[0], pair[1]], &[]).ok();
    knots.knots().windows(2).filter_map(span).collect()
}
