//! Exact changes of basis by blossoming: knot insertion, restriction and degree elevation.

use nalgebra::{Point3, Vector3};

use crate::{Error, KnotVector, MAX_DEGREE};

/// The control points over `to` of the spline with `points` over `from`.
///
/// `to` must span a space that contains the spline: the same degree or one more, and on its domain every knot of
/// `from` with no more continuity. This is the Oslo algorithm (Cohen, Lyche and Riesenfeld, 1980).
pub(crate) fn rebase(points: &[Point3<f64>], from: &KnotVector, to: &KnotVector) -> Vec<Point3<f64>> {
    let control_point = |i: usize| {
        let first = from.first_active(to.knots()[i]);
        let arguments = &to.knots()[i + 1..=i + to.degree()];
        if to.degree() == from.degree() {
            return blossom(points, from, first, arguments.iter());
        }
        let without =
            |skip: usize| blossom(points, from, first, arguments[..skip].iter().chain(&arguments[skip + 1..]));
        let base = without(0);
        base + (1..to.degree()).map(|skip| without(skip) - base).sum::<Vector3<f64>>() / to.degree() as f64
    };
    (0..to.count()).map(control_point).collect()
}

fn blossom<'a>(
    points: &[Point3<f64>],
    knots: &KnotVector,
    first: usize,
    arguments: impl DoubleEndedIterator<Item = &'a f64>,
) -> Point3<f64> {
    let degree = knots.degree();
    let knots = &knots.knots()[first..];
    let mut row = [Point3::origin(); MAX_DEGREE + 1];
    row[..=degree].copy_from_slice(&points[first..=first + degree]);
    for (level, t) in arguments.rev().enumerate() {
        for k in 0..degree - level {
            let (low, high) = (knots[k + level + 1], knots[k + degree + 1]);
            row[k] = if *t == high { row[k + 1] } else { row[k] + (row[k + 1] - row[k]) * ((t - low) / (high - low)) };
        }
    }
    row[0]
}

impl KnotVector {
    /// The knots of the part over `range`.
    pub(crate) fn restricted(&self, range: [f64; 2]) -> Result<Self, Error> {
        let [low, high] = self.domain();
        if !(range[0] >= low && range[0] < range[1]) {
            return Err(Error::Parameter(range[0]));
        }
        if range[1] > high {
            return Err(Error::Parameter(range[1]));
        }
        let interior: Vec<f64> = self.interior().iter().copied().filter(|&t| t > range[0] && t < range[1]).collect();
        Self::clamped(self.degree(), range, &interior)
    }

    /// The knots one degree up, with the same continuity.
    pub(crate) fn elevated(&self) -> Result<Self, Error> {
        let knots = self.distinct().flat_map(|(knot, repeats)| std::iter::repeat_n(knot, repeats + 1));
        Self::new(self.degree() + 1, knots.collect())
    }

    /// The smallest vector that holds both, which must share their degree and domain.
    pub(crate) fn union(&self, other: &Self) -> Result<Self, Error> {
        let held = |knot: f64| self.knots().iter().filter(|&&own| own == knot).count();
        let missing = other.distinct().flat_map(|(knot, n)| std::iter::repeat_n(knot, n.saturating_sub(held(knot))));
        self.with_knots(&missing.collect::<Vec<_>>())
    }
}
