//! The instructions are chosen once for a process, so the test runs itself again without them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::process::Command;

use bspline_core::{Point2, Point3, Projector, Spacing, Surface, solve_tridiagonal_batch};

use crate::sampled;

const SWITCH: &str = "RESURF_NO_SIMD";

fn digest_of_kernels() -> String {
    let wave = |u: f64, v: f64| Point3::new(u, v, 0.1 * (9.0 * u).sin() * (7.0 * v).cos());
    let surface = Surface::interpolate(&sampled(12, wave), [12, 12], [3, 3], Spacing::Uniform).unwrap();
    let points = sampled(50, wave);
    let start = |k: usize| Point2::new(points[k].x + 0.01, points[k].y);
    let feet = Projector::new(&surface).project_each_from(&points, start, |_, foot| [foot.uv.x, foot.distance]);

    let mut random = fastrand::Rng::with_seed(1);
    let mut numbers = |count: usize, least: f64| (0..count).map(|_| least + random.f64()).collect::<Vec<_>>();
    let mut values = numbers(37 * 20, 0.0);
    solve_tridiagonal_batch(37, &mut numbers(37 * 20, 2.0), &numbers(37 * 19, -1.0), &mut values).unwrap();

    let mut hasher = DefaultHasher::new();
    feet.as_flattened().iter().chain(&values).for_each(|number| number.to_bits().hash(&mut hasher));
    format!("digest {:016x}", hasher.finish())
}

#[test]
fn the_bits_are_the_same_without_simd() {
    let digest = digest_of_kernels();
    if std::env::var_os(SWITCH).is_some() {
        return println!("{digest}");
    }
    let mut again = Command::new(std::env::current_exe().unwrap());
    let output = again.args(["the_bits_are_the_same_without_simd", "--nocapture"]).env(SWITCH, "1").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains(&digest), "{output:?}");
}
