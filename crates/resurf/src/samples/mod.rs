//! Generated scans, for trying the library without a scanner. They are the same on every run.

mod bracket;
mod double_torus;
mod drawing;
mod scatter;

use std::f64::consts::PI;

use bspline_core::Point3;

pub use bracket::{bracket, bracket_cloud};
pub use double_torus::double_torus;

/// How far points are drawn towards heel and toe. From 1 / 2π on they would pass each other.
const CROWDING: f64 = 0.11;
/// The deviation of each coordinate, in millimetres.
const NOISE: f64 = 0.03;

/// The outer half of a shoe last 260 mm long, as `count` points with 0.03 mm of noise.
///
/// Like the scan of Azariadis (2004), it is dense at the heel and toe, where it curves most, and sparse between.
pub fn half_shoe_last(count: usize) -> Vec<Point3<f64>> {
    let mut random = fastrand::Rng::with_seed(2004);
    let mut point = || {
        let even = random.f64();
        let along = even - CROWDING * (2.0 * PI * even).sin();
        let up = random.f64();
        last_surface(along, up) + NOISE * scatter::gaussian(&mut random)
    };
    (0..count).map(|_| point()).collect()
}

/// `along` runs from heel to toe, and `up` from the sole's edge to the ridge. The numbers only draw the shape.
fn last_surface(along: f64, up: f64) -> Point3<f64> {
    let bump = |at: f64, centre: f64, width: f64| (-((at - centre) / width).powi(2)).exp();
    let turn = PI * (0.04 + 0.92 * along);
    let x = (1.0 - turn.cos()) / 2.0;
    let half_width = turn.sin() * (33.0 + 15.0 * bump(x, 0.72, 0.25) + 14.0 * bump(x, 0.0, 0.15));
    let sole = 16.0 * bump(x, 0.0, 0.4) + 8.0 * bump(x, 1.0, 0.15);
    let height = 24.0 + 66.0 * bump(x, 0.2, 0.38);
    let angle = -0.3 + 1.6 * up;
    Point3::new(
        260.0 * x + 25.0 * up * up * (1.0 - 2.0 * x),
        half_width * angle.cos(),
        sole + height * (angle.sin() + 0.3) / 1.3,
    )
}
