//! Checks against brute force and against shapes whose answers are known.

mod cleaning;
mod normals;
mod outlines;
mod properties;
mod search;

use nalgebra::Point3;

/// `count` seeded random samples of a function over the unit square.
fn sample(count: usize, shape: impl Fn(f64, f64) -> [f64; 3]) -> Vec<Point3<f64>> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..count).map(|_| shape(random.f64(), random.f64()).into()).collect()
}

fn wavy(u: f64, v: f64) -> [f64; 3] {
    [100.0 * u, 60.0 * v, 8.0 * (4.0 * u).sin() * (3.0 * v).cos()]
}

/// Twenty lines whose points are forty times closer than the lines are.
fn scan_lines() -> Vec<Point3<f64>> {
    (0..20 * 1200).map(|i| wavy(f64::from(i % 1200) / 1199.0, f64::from(i / 1200) / 19.0).into()).collect()
}
