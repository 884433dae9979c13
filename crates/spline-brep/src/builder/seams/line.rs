//! The line of a surface that a seam follows.

use analytic::{Primitive, across};
use nalgebra::Point2;

use crate::face::nearest_turn;
use crate::{Edge, EdgeCurve};

/// Enough halvings to find a crossing to rounding error.
const BISECTIONS: usize = 50;

/// A line on which parameter `axis` has the value `level`.
#[derive(Clone, Copy)]
pub(super) struct Seam {
    pub surface: Primitive,
    pub axis: usize,
    pub level: f64,
}

impl Seam {
    /// The angle from the seam, within half a turn.
    pub fn beside(&self, uv: Point2<f64>) -> f64 {
        nearest_turn(&self.surface, uv, Point2::new(self.level, self.level))[self.axis] - self.level
    }

    pub fn bisect(&self, edge: &Edge, [mut from, mut to]: [f64; 2], starts_below: bool) -> f64 {
        for _ in 0..BISECTIONS {
            let middle = from.midpoint(to);
            let is_below = self.beside(self.surface.parameters_of(&edge.curve.point_at(middle))) < 0.0;
            *(if is_below == starts_below { &mut from } else { &mut to }) = middle;
        }
        from.midpoint(to)
    }

    /// The seam in space, running towards greater values of the other parameter.
    pub fn curve(&self) -> EdgeCurve {
        let Self { surface, level, .. } = self;
        let axis = surface.axis();
        if self.axis == 1 {
            let centre = surface.origin() + axis * (surface.radius() * level.sin());
            return EdgeCurve::Circle { centre, axis, radius: surface.ring_radius() + surface.radius() * level.cos() };
        }
        let [x, y] = across(&axis);
        let outwards = x * level.cos() + y * level.sin();
        if surface.has_angles()[1] {
            let centre = surface.origin() + outwards * surface.ring_radius();
            return EdgeCurve::Circle { centre, axis: outwards.cross(&axis), radius: surface.radius() };
        }
        let (sin, cos) = surface.half_angle().sin_cos();
        EdgeCurve::Line {
            origin: surface.origin() + outwards * surface.radius(),
            direction: outwards * sin + axis * cos,
        }
    }
}
