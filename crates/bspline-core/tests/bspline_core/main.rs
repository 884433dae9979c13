//! Checks against mathematics, on seeded random splines.

mod basis;
mod construction;
mod crossing;
mod projection;
mod properties;
mod regularity;
mod simd;
mod solvers;

use bspline_core::{Curve, KnotVector, Point3, Surface};
use fastrand::Rng;

fn random_point(random: &mut Rng) -> Point3<f64> {
    Point3::new(random.f64(), random.f64(), random.f64())
}

/// Uneven knots, some of them repeated.
fn random_knots(random: &mut Rng, degree: usize) -> KnotVector {
    let mut interior = Vec::new();
    for k in 0..random.usize(0..5) {
        interior.extend(vec![0.05 + 0.18 * k as f64 + 0.15 * random.f64(); random.usize(1..=degree)]);
    }
    KnotVector::clamped(degree, [0.0, 1.0], &interior).unwrap()
}

fn random_curve(random: &mut Rng, degree: usize) -> Curve {
    let knots = random_knots(random, degree);
    let points = (0..knots.count()).map(|_| random_point(random)).collect();
    Curve::new(knots, points).unwrap()
}

fn random_surface(random: &mut Rng) -> Surface {
    let degrees = [random.usize(1..7), random.usize(1..7)];
    let [u, v] = degrees.map(|degree| random_knots(random, degree));
    let points = (0..u.count() * v.count()).map(|_| random_point(random)).collect();
    Surface::new(u, v, points).unwrap()
}

fn sampled(size: usize, shape: impl Fn(f64, f64) -> Point3<f64>) -> Vec<Point3<f64>> {
    let at = |k: usize| k as f64 / (size - 1) as f64;
    (0..size * size).map(|k| shape(at(k / size), at(k % size))).collect()
}
