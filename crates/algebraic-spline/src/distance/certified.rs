//! A bound for one point, from the slope of the spline on the way to the surface.

use nalgebra::{Point3, Vector3};

use super::bezier::gradient_controls;
use crate::Spline;
use crate::basis::with_order;
use crate::field::Field;
use crate::lattice::Key;

/// The lengths of the segments tried, in Newton steps. A short one gives the tighter bound, if it gives one.
const LENGTHS: [f64; 2] = [1.25, 2.0];
/// Added to a value, in cells, to cover the rounding of its evaluation.
const ROUNDING: f64 = 1e-12;

impl Spline {
    /// A distance within which the surface certainly passes, or `None` if that cannot be shown.
    ///
    /// On a segment from the point along the gradient, the Bézier coefficients give a least slope μ. If it is positive
    /// and |f|/μ fits within the segment, f vanishes by then. The argument is exact; the arithmetic is floating point,
    /// with a margin of 1e-12 cells for rounding.
    pub fn distance_bound(&self, point: &Point3<f64>) -> Option<f64> {
        let start = self.to_cells(point);
        let (value, gradient) = self.field.slope(&start)?;
        let height = value.abs() + ROUNDING;
        let direction = gradient.try_normalize(0.0)?;
        LENGTHS.into_iter().find_map(|steps| {
            let length = steps * height / gradient.norm();
            let end = start - direction * length.copysign(value);
            let slope = least_slope(&self.field, [start.inf(&end), start.sup(&end)], &direction)?;
            (slope * length >= height).then(|| height / slope * self.cell)
        })
    }
}

/// A lower bound on the derivative along `direction` within a box, unless that leaves the domain.
fn least_slope(field: &Field, [low, high]: [Vector3<f64>; 2], direction: &Vector3<f64>) -> Option<f64> {
    let first = Key::locate(&low)?.0.coordinates();
    let last = Key::locate(&high)?.0.coordinates();
    let mut least = f64::INFINITY;
    for z in first[2]..=last[2] {
        for y in first[1]..=last[1] {
            for x in first[0]..=last[0] {
                let key = Key::new([x, y, z]);
                let cell = field.domain.find(key)?;
                let part = [low, high].map(|end| (end - key.corner()).map(|t| t.clamp(0.0, 1.0)));
                let visit = |control: Vector3<f64>| least = least.min(control.dot(direction));
                with_order!(field.domain.order, N => gradient_controls::<N>(&field.block(cell), part, visit));
            }
        }
    }
    Some(least)
}
