//! Fits to shapes whose truth is known.

mod fitting;
mod options;
mod properties;
mod trimming;

use bspline_core::{Parameterization, Point2, Point3};
use lsq_fit::{Options, Outcome};

fn wave(at: &Point2<f64>) -> Point3<f64> {
    Point3::new(100.0 * at.x, 60.0 * at.y, 8.0 * (4.0 * at.x).sin() * (3.0 * at.y).cos())
}

fn scattered(count: usize) -> Vec<Point2<f64>> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| Point2::new(random.f64(), random.f64())).collect()
}

fn fitted(points: &[Point3<f64>], uv: &[Point2<f64>], set: impl FnOnce(&mut Options)) -> Outcome {
    let mut options = Options::default();
    set(&mut options);
    lsq_fit::fit(points, &Parameterization::new(uv.to_vec(), None), &options, None).unwrap()
}
