//! Comparison to within rounding, by the traits of the `approx` crate.
//!
//! Two splines compare equal if their degrees are the same and their knots and control points are close. The same
//! shape over other knots is not equal.

use approx::{AbsDiffEq, RelativeEq};

use crate::{Bounds, Curve, KnotVector, Surface};

/// A value as its sizes, which must be the same, and its numbers, which must be close.
trait Numbers {
    fn sizes(&self) -> impl PartialEq;
    fn numbers(&self) -> impl Iterator<Item = &f64>;

    fn agrees(&self, other: &Self, are_close: impl Fn(&f64, &f64) -> bool) -> bool {
        self.sizes() == other.sizes() && self.numbers().zip(other.numbers()).all(|(a, b)| are_close(a, b))
    }
}

impl Numbers for KnotVector {
    fn sizes(&self) -> impl PartialEq {
        [self.degree(), self.count()]
    }

    fn numbers(&self) -> impl Iterator<Item = &f64> {
        self.knots().iter()
    }
}

impl Numbers for Curve {
    fn sizes(&self) -> impl PartialEq {
        self.knots().sizes()
    }

    fn numbers(&self) -> impl Iterator<Item = &f64> {
        self.knots().numbers().chain(self.control_points().iter().flat_map(|point| point.iter()))
    }
}

impl Numbers for Surface {
    fn sizes(&self) -> impl PartialEq {
        [self.u_knots().sizes(), self.v_knots().sizes()]
    }

    fn numbers(&self) -> impl Iterator<Item = &f64> {
        let knots = self.u_knots().numbers().chain(self.v_knots().numbers());
        knots.chain(self.control_points().iter().flat_map(|point| point.iter()))
    }
}

impl Numbers for Bounds {
    fn sizes(&self) -> impl PartialEq {}

    fn numbers(&self) -> impl Iterator<Item = &f64> {
        self.low.iter().chain(self.high.iter())
    }
}

macro_rules! compare_by_numbers {
    ($($name:ty),*) => {$(
        impl AbsDiffEq for $name {
            type Epsilon = f64;

            fn default_epsilon() -> f64 {
                f64::EPSILON
            }

            fn abs_diff_eq(&self, other: &Self, epsilon: f64) -> bool {
                self.agrees(other, |a, b| a.abs_diff_eq(b, epsilon))
            }
        }

        impl RelativeEq for $name {
            fn default_max_relative() -> f64 {
                f64::EPSILON
            }

            fn relative_eq(&self, other: &Self, epsilon: f64, max_relative: f64) -> bool {
                self.agrees(other, |a, b| a.relative_eq(b, epsilon, max_relative))
            }
        }
    )*};
}

compare_by_numbers!(KnotVector, Curve, Surface, Bounds);
