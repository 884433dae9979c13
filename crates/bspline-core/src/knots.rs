use crate::error::check_at_least;
use crate::{Error, MAX_DEGREE};

/// The values of the `degree + 1` basis functions of one span; the rest is padding.
pub(crate) type Basis = [f64; MAX_DEGREE + 1];

/// A clamped knot vector with its degree. Interior knots repeat at most `degree` times.
#[derive(Debug, Clone, PartialEq)]
pub struct KnotVector {
    degree: usize,
    knots: Vec<f64>,
}

impl KnotVector {
    /// Takes the full list, with each end knot `degree + 1` times.
    ///
    /// # Errors
    ///
    /// If the degree is out of range, or the knots are too few, not finite, out of order or repeated too often.
    pub fn new(degree: usize, knots: Vec<f64>) -> Result<Self, Error> {
        check_degree(degree)?;
        check_at_least(2 * degree + 2, knots.len())?;
        let count = knots.len() - degree - 1;
        let faulty = |i: usize| {
            let clamped = i <= degree || i > count;
            !knots[i].is_finite()
                || (i > 0 && if clamped { knots[i] != knots[i - 1] } else { knots[i] < knots[i - 1] })
                || (i > degree && i < count + degree && knots[i] == knots[i - degree])
        };
        match (0..knots.len()).find(|&i| faulty(i)) {
            Some(index) => Err(Error::Knot(index)),
            None => Ok(Self { degree, knots }),
        }
    }

    /// Equal spans over 0 to 1, for `count` control points. `count = degree + 1` is the Bézier case.
    ///
    /// # Errors
    ///
    /// If the degree is out of range, or `count` does not exceed it.
    pub fn uniform(degree: usize, count: usize) -> Result<Self, Error> {
        check_degree(degree)?;
        check_at_least(degree + 1, count)?;
        let spans = count - degree;
        Self::clamped(degree, [0.0, 1.0], &(1..spans).map(|i| i as f64 / spans as f64).collect::<Vec<_>>())
    }

    /// Clamps both ends of `domain` around the given interior knots.
    ///
    /// # Errors
    ///
    /// As [`Self::new`].
    pub fn clamped(degree: usize, domain: [f64; 2], interior: &[f64]) -> Result<Self, Error> {
        check_degree(degree)?;
        Self::new(degree, [&vec![domain[0]; degree + 1], interior, &vec![domain[1]; degree + 1]].concat())
    }

    /// The polynomial degree.
    #[inline]
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// All knots, repeats included.
    #[inline]
    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// The knots strictly inside the domain, repeats included.
    pub fn interior(&self) -> &[f64] {
        &self.knots[self.degree + 1..self.count()]
    }

    /// The number of basis functions, and so of control points.
    #[inline]
    pub fn count(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    /// The first and last parameter.
    #[inline]
    pub fn domain(&self) -> [f64; 2] {
        [self.knots[0], self.knots[self.knots.len() - 1]]
    }

    /// Each distinct knot with its multiplicity, ends included.
    pub fn distinct(&self) -> impl Iterator<Item = (f64, usize)> + '_ {
        self.knots.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
    }

    /// The Greville abscissae: control values that reproduce the function `t`.
    pub fn greville(&self) -> Vec<f64> {
        let [low, high] = self.domain();
        let mean = |window: &[f64]| (window.iter().sum::<f64>() / self.degree as f64).clamp(low, high);
        self.knots[1..self.knots.len() - 1].windows(self.degree).map(mean).collect()
    }

    /// The index of the first of the `degree + 1` basis functions that can be non-zero at `t`.
    #[inline]
    pub fn first_active(&self, t: f64) -> usize {
        self.interior().partition_point(|&knot| knot <= t)
    }

    /// Writes the `order`-th derivatives (0 for the values) of the active basis functions at `t`, which is
    /// clamped to the domain, into the first `degree + 1` of `values`. Returns [`Self::first_active`].
    pub fn basis(&self, t: f64, order: usize, values: &mut [f64]) -> usize {
        let (first, [basis]) = self.bases(t, [order]);
        values.iter_mut().zip(&basis[..=self.degree]).for_each(|(value, b)| *value = *b);
        first
    }

    /// The active basis functions' derivatives of each order at `t`, with the index of the first function.
    #[inline]
    pub(crate) fn bases<const N: usize>(&self, t: f64, orders: [usize; N]) -> (usize, [Basis; N]) {
        let [low, high] = self.domain();
        let t = t.clamp(low, high);
        let first = self.first_active(t);
        (first, orders.map(|order| self.basis_from(first, t, order)))
    }

    /// The Cox-de Boor recurrence, whose last `order` steps differentiate instead of blending.
    #[inline]
    pub(crate) fn basis_from(&self, first: usize, t: f64, order: usize) -> Basis {
        let mut values = [0.0; MAX_DEGREE + 1];
        if order > self.degree {
            return values;
        }
        let span = first + self.degree;
        values[0] = 1.0;
        for level in 1..=self.degree {
            let mut carried = 0.0;
            for k in 0..level {
                let low = self.knots[span + 1 + k - level];
                let high = self.knots[span + 1 + k];
                let share = values[k] / (high - low);
                let (left, right) =
                    if level + order > self.degree { (-(level as f64), level as f64) } else { (high - t, t - low) };
                values[k] = carried + left * share;
                carried = right * share;
            }
            values[level] = carried;
        }
        values
    }

    /// The same vector with more interior knots, given in any order.
    ///
    /// # Errors
    ///
    /// If a knot is not strictly inside the domain, or would repeat more often than the degree.
    pub fn with_knots(&self, extra: &[f64]) -> Result<Self, Error> {
        let [low, high] = self.domain();
        if let Some(&outside) = extra.iter().find(|&&t| !(t > low && t < high)) {
            return Err(Error::Parameter(outside));
        }
        let mut interior = [self.interior(), extra].concat();
        interior.sort_by(f64::total_cmp);
        Self::clamped(self.degree, [low, high], &interior)
    }

    /// The same spans over another domain; with `from > to`, in reverse order.
    pub(crate) fn mapped(&self, from: f64, to: f64) -> Result<Self, Error> {
        let [low, high] = self.domain();
        let mut interior: Vec<f64> =
            self.interior().iter().map(|knot| from + (knot - low) / (high - low) * (to - from)).collect();
        interior.sort_by(f64::total_cmp);
        Self::clamped(self.degree, [from.min(to), from.max(to)], &interior)
    }
}

fn check_degree(degree: usize) -> Result<(), Error> {
    if (1..=MAX_DEGREE).contains(&degree) { Ok(()) } else { Err(Error::Degree(degree)) }
}
