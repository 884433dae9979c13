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
        CurveFitter::new(parameters, knots, smoothing).fit(points)
    }
}

/// [`Curve::least_squares`] for many lists of points at the same parameters, with the basis evaluated once.
pub struct CurveFitter {
    knots: KnotVector,
    /// For each parameter, the first active basis function, and the values of all that are active.
    firsts: Vec<usize>,
    bases: Vec<f64>,
    matrix: BandedMatrix,
}

impl CurveFitter {
    /// Sets up the normal equations.
    pub fn new(parameters: &[f64], knots: KnotVector, smoothing: f64) -> Self {
        let last = knots.count() - 1;
        let degree = knots.degree();
        let mut matrix = BandedMatrix::zeros(last + 1, degree.max(2));
        let mut add_equation = |first: usize, row: &[f64], weight: f64| {
            for (i, a) in (first..).zip(row).filter(|&(i, _)| i != 0 && i != last) {
                for (j, b) in (first..).zip(row) {
                    matrix.entry_mut(i, j).into_iter().for_each(|entry| *entry += weight * a * b);
                }
            }
        };
        let mut firsts = Vec::with_capacity(parameters.len());
        let mut bases = Vec::with_capacity(parameters.len() * (degree + 1));
        for &t in parameters {
            let (first, [basis]) = knots.bases(t, [0]);
            add_equation(first, &basis[..=degree], 1.0);
            firsts.push(first);
            bases.extend(&basis[..=degree]);
        }
        let stiffness = smoothing.max(LEAST_SMOOTHING) * parameters.len() as f64 / knots.count() as f64;
        for (first, at) in knots.greville().windows(3).enumerate() {
            let share = (at[1] - at[0]) / (at[2] - at[0]);
            add_equation(first, &[2.0 * (1.0 - share), -2.0, 2.0 * share], stiffness);
        }
        for fixed in [0, last] {
            matrix.entry_mut(fixed, fixed).into_iter().for_each(|entry| *entry = 1.0);
        }
        Self { knots, firsts, bases, matrix }
    }

    fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.firsts.iter().copied().zip(self.bases.chunks_exact(self.knots.degree() + 1))
    }

    /// The curve for one point at each parameter.
    ///
    /// # Errors
    ///
    /// As [`Curve::least_squares`].
    pub fn fit(&self, points: &[Point3<f64>]) -> Result<Curve, Error> {
        check_at_least(2, points.len())?;
        check_count(self.firsts.len(), points.len())?;
        check_finite(points)?;
        let origin = points[0];
        let end = points[points.len() - 1];
        let last = self.knots.count() - 1;
        let mut offsets = vec![Vector3::zeros(); last + 1];
        for (point, (first, basis)) in points.iter().zip(self.rows()) {
            offsets[first..].iter_mut().zip(basis).for_each(|(offset, &weight)| *offset += (point - origin) * weight);
        }
        offsets[0] = Vector3::zeros();
        offsets[last] = end - origin;
        self.matrix.clone().solve(&mut offsets)?;

        let mut control_points: Vec<_> = offsets.iter().map(|offset| origin + offset).collect();
        control_points[last] = end;
        Curve::new(self.knots.clone(), control_points)
    }

    /// The point at each parameter of a curve over the same knots.
    pub fn points_of(&self, curve: &Curve) -> Vec<Point3<f64>> {
        let point = |(first, basis): (usize, &[f64])| {
            let active = &curve.control_points()[first..];
            active[0]
                + active.iter().zip(basis).map(|(point, &weight)| (point - active[0]) * weight).sum::<Vector3<f64>>()
        };
        self.rows().map(point).collect()
    }
}
