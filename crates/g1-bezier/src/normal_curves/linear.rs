//! Vector expressions with their derivatives, and the Gauss–Newton equations of a sum of their squares.

use std::ops::{Add, Mul, Sub};

use nalgebra::{Matrix3, Vector3};
use sparse_solve::{Cholesky, SymmetricMatrix};

use crate::Error;

/// The share of the diagonal that is added to it, to outweigh rounding.
const LEAST_DAMPING: f64 = 1e-14;

/// A value, and its derivative by each unknown vector that it depends on. A scalar uses the first component.
#[derive(Clone, Default)]
pub(super) struct Linear {
    pub value: Vector3<f64>,
    pub slopes: Vec<(usize, Matrix3<f64>)>,
}

impl Linear {
    pub fn unknown(values: &[Vector3<f64>], index: usize) -> Self {
        Self { value: values[index], slopes: vec![(index, Matrix3::identity())] }
    }

    pub fn constant(value: Vector3<f64>) -> Self {
        Self { value, slopes: Vec::new() }
    }

    pub fn dot(self, other: Self) -> Self {
        let onto_first = |vector: &Vector3<f64>| Vector3::x() * vector.transpose();
        let value = Vector3::x() * self.value.dot(&other.value);
        let factors = [onto_first(&other.value), onto_first(&self.value)];
        self.product(other, value, factors)
    }

    pub fn cross(self, other: Self) -> Self {
        let value = self.value.cross(&other.value);
        let factors = [-other.value.cross_matrix(), self.value.cross_matrix()];
        self.product(other, value, factors)
    }

    /// The value after a step, to first order.
    pub fn after(&self, step: &[Vector3<f64>]) -> Vector3<f64> {
        self.slopes.iter().fold(self.value, |value, (unknown, slope)| value + slope * step[*unknown])
    }

    /// A function of a scalar, given its value and slope here.
    pub fn composed(self, value: f64, slope: f64) -> Self {
        Self { value: Vector3::x() * value, ..self * slope }
    }

    /// The product rule, given the derivative by each operand.
    fn product(mut self, mut other: Self, value: Vector3<f64>, [first, second]: [Matrix3<f64>; 2]) -> Self {
        self.slopes.iter_mut().for_each(|(_, slope)| *slope = first * *slope);
        other.slopes.iter_mut().for_each(|(_, slope)| *slope = second * *slope);
        Self { value, ..self + other }
    }
}

impl Add for Linear {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.value += other.value;
        for (index, slope) in other.slopes {
            match self.slopes.iter_mut().find(|own| own.0 == index) {
                Some(own) => own.1 += slope,
                None => self.slopes.push((index, slope)),
            }
        }
        self
    }
}

impl Sub for Linear {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Sub<Vector3<f64>> for Linear {
    type Output = Self;

    fn sub(self, constant: Vector3<f64>) -> Self {
        Self { value: self.value - constant, ..self }
    }
}

impl Mul<f64> for Linear {
    type Output = Self;

    fn mul(mut self, factor: f64) -> Self {
        self.value *= factor;
        self.slopes.iter_mut().for_each(|(_, slope)| *slope *= factor);
        self
    }
}

/// JᵀJ, in blocks of 3 × 3. The pattern and its ordering are found once.
pub(super) struct Equations {
    /// For each unknown, those up to itself that share a term with it, rising.
    partners: Vec<Vec<usize>>,
    /// Where each unknown's three rows start among the matrix's values.
    offsets: Vec<usize>,
    matrix: SymmetricMatrix,
    factor: Option<Cholesky>,
}

impl Equations {
    pub fn new<'a>(unknowns: usize, terms: impl Iterator<Item = &'a Linear>) -> Result<Self, Error> {
        let mut partners: Vec<_> = (0..unknowns).map(|unknown| vec![unknown]).collect();
        for Linear { slopes, .. } in terms {
            for &(row, _) in slopes {
                for &(column, _) in slopes.iter().filter(|slope| slope.0 < row) {
                    if let Err(place) = partners[row].binary_search(&column) {
                        partners[row].insert(place, column);
                    }
                }
            }
        }
        let mut starts = vec![0];
        let mut columns = Vec::new();
        for row in 0..3 * unknowns {
            columns.extend(partners[row / 3].iter().flat_map(|&other| 3 * other..(3 * other + 3).min(row + 1)));
            starts.push(columns.len());
        }
        let offsets = starts.iter().step_by(3).copied().collect();
        let values = vec![0.0; columns.len()];
        Ok(Self { partners, offsets, matrix: SymmetricMatrix::from_lower_rows(starts, columns, values)?, factor: None })
    }

    /// Factors the matrix of terms with these weights. Each unknown's diagonal is raised by its share in `dampings`.
    pub fn factor<'a>(
        &mut self,
        terms: impl Iterator<Item = (&'a Linear, f64)>,
        dampings: &[f64],
    ) -> Result<(), Error> {
        let values = self.matrix.values_mut();
        values.fill(0.0);
        for (Linear { slopes, .. }, weight) in terms {
            for &(row, left) in slopes {
                let partners = &self.partners[row];
                let left = left.transpose() * weight;
                for (column, right) in slopes.iter().filter(|slope| slope.0 <= row) {
                    let mut block = left * right;
                    let mut place = self.offsets[row] + 3 * partners.partition_point(|other| other < column);
                    for i in 0..3 {
                        block[(i, i)] *= if *column == row { 1.0 + LEAST_DAMPING + dampings[row] } else { 1.0 };
                        (0..if *column == row { i + 1 } else { 3 }).for_each(|j| values[place + j] += block[(i, j)]);
                        place += 3 * partners.len() + i - 2;
                    }
                }
            }
        }
        match &mut self.factor {
            Some(factor) => factor.refactor(&self.matrix)?,
            None => self.factor = Some(Cholesky::new(&self.matrix)?),
        }
        Ok(())
    }

    /// The step that the last factored matrix gives for the gradient of these terms.
    pub fn step<'a>(&self, terms: impl Iterator<Item = (&'a Linear, f64)>) -> Result<Vec<Vector3<f64>>, Error> {
        let mut step = vec![[0.0; 3]; self.partners.len()];
        for (Linear { value, slopes }, weight) in terms {
            for (unknown, slope) in slopes {
                step[*unknown] = (Vector3::from(step[*unknown]) - slope.tr_mul(value) * weight).into();
            }
        }
        self.factor.as_ref().ok_or(sparse_solve::Error::Singular)?.solve(step.as_flattened_mut())?;
        Ok(step.into_iter().map(Vector3::from).collect())
    }
}
