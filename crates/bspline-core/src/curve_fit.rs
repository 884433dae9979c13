use nalgebra::{Point3, Vector3};

use crate::error::{check_at_least, check_count, check_finite};
use crate::{BandedMatrix, Curve, Error, KnotVector};

/// A trace of bending stiffness, for each point per control point, that settles spans without data.
const LEAST_SMOOTHING: f64 = 1e-12;

impl Curve {
    /// The least-squares curve over `knots`, with its ends fixed at the first and last point.
    ///
    /// Each point is matched at its parameter; [`Spacing::parameters`](crate::Spacing::parameters) gives some.
    /// `smoothing` weighs the control polygon's squared second differences against the squared distances, scaled
    /// by the number of points per control point: 0 follows the data, and about 0.01 damps noise.
    ///
    /// # Errors
    ///
    /// If there are fewer than two points, one is not finite, or there is not one parameter for each.
    pub fn least_squares(
        points: &[Point3<f64>],
        parameters: &[f64],
        knots: KnotVector,
        smoothing: f64,
    ) -> Result<Self, Error> {
        check_at_least(2, points.len())?;
        check_count(points.len(), parameters.len())?;
        check_finite(points)?;
        let origin = points[0];
        let last = knots.count() - 1;
        let degree = knots.degree();
        let end = points[points.len() - 1] - origin;

        let mut matrix = BandedMatrix::zeros(last + 1, degree.max(2));
        let mut offsets = vec![Vector3::zeros(); last + 1];
        let mut add_equation = |first: usize, row: &[f64], target: Vector3<f64>, weight: f64| {
            for (i, a) in (first..).zip(row).filter(|&(i, _)| i != 0 && i != last) {
                offsets[i] += target * (weight * a);
                for (j, b) in (first..).zip(row) {
                    matrix.entry_mut(i, j).into_iter().for_each(|entry| *entry += weight * a * b);
                }
            }
        };
        for (point, &t) in points.iter().zip(parameters) {
            let (first, [basis]) = knots.bases(t, [0]);
            add_equation(first, &basis[..=degree], point - origin, 1.0);
        }
        let stiffness = smoothing.max(LEAST_SMOOTHING) * points.len() as f64 / knots.count() as f64;
        for (first, at) in knots.greville().windows(3).enumerate() {
            let share = (at[1] - at[0]) / (at[2] - at[0]);
            add_equation(first, &[2.0 * (1.0 - share), -2.0, 2.0 * share], Vector3::zeros(), stiffness);
        }
        for fixed in [0, last] {
            matrix.entry_mut(fixed, fixed).into_iter().for_each(|entry| *entry = 1.0);
        }
        offsets[last] = end;
        matrix.solve(&mut offsets)?;

        let mut control_points: Vec<_> = offsets.iter().map(|offset| origin + offset).collect();
        control_points[last] = points[points.len() - 1];
        Self::new(knots, control_points)
    }
}
