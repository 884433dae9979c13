//! Global interpolation with averaged knots (Piegl and Tiller, 1997, section 9.2).

use nalgebra::{Point3, Vector3};

use crate::error::{check_at_least, check_count, check_finite};
use crate::surface::transpose;
use crate::{BandedMatrix, Curve, Error, KnotVector, Surface};

/// How parameters are spread over a sequence of points.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Spacing {
    /// In proportion to the distance between points.
    #[default]
    ChordLength,
    /// In proportion to its square root, which overshoots less at sharp turns (Lee, 1989).
    Centripetal,
    /// Equal steps.
    Uniform,
}

impl Spacing {
    /// A parameter for each point, rising from 0 to 1. If all points are the same, the steps are equal.
    pub fn parameters(self, points: &[Point3<f64>]) -> Vec<f64> {
        let mut total = 0.0;
        let mut sums = Vec::with_capacity(points.len());
        sums.extend(points.first().map(|_| 0.0));
        for chord in points.windows(2).map(|pair| (pair[1] - pair[0]).norm()) {
            total += match self {
                Self::ChordLength => chord,
                Self::Centripetal => chord.sqrt(),
                Self::Uniform => 1.0,
            };
            sums.push(total);
        }
        match points.len() {
            0 | 1 => sums,
            _ if total > 0.0 => sums.iter().map(|sum| sum / total).collect(),
            _ => Self::Uniform.parameters(points),
        }
    }

    /// The parameters of a grid's rows, which are `row_length` long and not empty, averaged over the rows.
    fn mean_parameters(self, grid: &[Point3<f64>], row_length: usize) -> Vec<f64> {
        let mut sums = vec![0.0; row_length];
        for row in grid.chunks(row_length) {
            sums.iter_mut().zip(self.parameters(row)).for_each(|(sum, t)| *sum += t);
        }
        sums.iter().map(|sum| sum / (grid.len() / row_length) as f64).collect()
    }
}

impl Curve {
    /// The curve through `points`, over 0 to 1. Needs more points than the degree.
    ///
    /// # Errors
    ///
    /// If the degree is out of range, or the points are too few, not finite or repeated.
    pub fn interpolate(points: &[Point3<f64>], degree: usize, spacing: Spacing) -> Result<Self, Error> {
        Self::interpolate_at(points, &spacing.parameters(points), degree)
    }

    /// The curve that passes through each point at its parameter. The parameters must rise strictly.
    ///
    /// # Errors
    ///
    /// As [`Self::interpolate`], or if there is not one rising parameter for each point.
    pub fn interpolate_at(points: &[Point3<f64>], parameters: &[f64], degree: usize) -> Result<Self, Error> {
        check_count(points.len(), parameters.len())?;
        let (knots, control_points) = interpolate_rows(points, parameters, degree)?;
        Self::new(knots, control_points)
    }
}

impl Surface {
    /// The surface through a grid of `size[0]` by `size[1]` points, v running fastest, over the unit square.
    ///
    /// # Errors
    ///
    /// As [`Self::grid_parameters`] and [`Curve::interpolate`].
    pub fn interpolate(
        grid: &[Point3<f64>],
        size: [usize; 2],
        degrees: [usize; 2],
        spacing: Spacing,
    ) -> Result<Self, Error> {
        let [u, v] = Self::grid_parameters(grid, size, spacing)?;
        Self::interpolate_at(grid, [&u, &v], degrees)
    }

    /// The u of each grid row and the v of each column at which [`Self::interpolate`] meets the grid.
    ///
    /// # Errors
    ///
    /// If the grid is not of this size, is under two points wide, or is not finite.
    pub fn grid_parameters(grid: &[Point3<f64>], size: [usize; 2], spacing: Spacing) -> Result<[Vec<f64>; 2], Error> {
        check_count(size[0].saturating_mul(size[1]), grid.len())?;
        check_at_least(2, size[0].min(size[1]))?;
        check_finite(grid)?;
        Ok([spacing.mean_parameters(&transpose(grid, size[1]), size[0]), spacing.mean_parameters(grid, size[1])])
    }

    /// The surface that passes through grid point `(i, j)` at `(parameters[0][i], parameters[1][j])`.
    ///
    /// # Errors
    ///
    /// As [`Curve::interpolate_at`], along either parameter.
    pub fn interpolate_at(grid: &[Point3<f64>], parameters: [&[f64]; 2], degrees: [usize; 2]) -> Result<Self, Error> {
        let [u, v] = parameters;
        check_count(u.len() * v.len(), grid.len())?;
        check_at_least(2, u.len())?;
        let (v_knots, rows) = interpolate_rows(grid, v, degrees[1])?;
        let (u_knots, columns) = interpolate_rows(&transpose(&rows, v.len()), u, degrees[0])?;
        Self::new(u_knots, v_knots, transpose(&columns, u.len()))
    }
}

/// Interpolates each row of `parameters.len()` points, with one factorization for all.
fn interpolate_rows(
    rows: &[Point3<f64>],
    parameters: &[f64],
    degree: usize,
) -> Result<(KnotVector, Vec<Point3<f64>>), Error> {
    let count = parameters.len();
    check_at_least(degree.max(1).saturating_add(1), count)?;
    check_finite(rows)?;
    if let Some(before) = parameters.windows(2).position(|pair| pair[1] <= pair[0]) {
        return Err(Error::RepeatedPoint(before + 1));
    }
    let means = parameters[1..count - 1].windows(degree.max(1)).map(|run| run.iter().sum::<f64>() / degree as f64);
    let knots = KnotVector::clamped(degree, [parameters[0], parameters[count - 1]], &means.collect::<Vec<_>>())?;

    let mut matrix = BandedMatrix::zeros(count, degree);
    for (row, &t) in parameters.iter().enumerate() {
        let (first, [basis]) = knots.bases(t, [0]);
        for k in 0..=degree {
            *matrix.entry_mut(row, first + k).ok_or(Error::Singular(row))? = basis[k];
        }
    }
    let mut offsets: Vec<Vector3<f64>> = rows.iter().map(|point| point - rows[0]).collect();
    matrix.solve(&mut offsets)?;
    Ok((knots, offsets.iter().map(|offset| rows[0] + offset).collect()))
}
