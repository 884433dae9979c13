//! Generated clouds, each with one condition that users meet.

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use resurf::{Outcome, Point3, Vector3};

pub use crate::fit::{scan, wave};

/// Evenly by area over the unit sphere.
pub fn ball(u: f64, v: f64) -> Point3<f64> {
    let z = 2.0 * u - 1.0;
    let radius = (1.0 - z * z).sqrt();
    Point3::new(radius * (TAU * v).cos(), radius * (TAU * v).sin(), z)
}

/// A ball of radius 30 round a cavity of radius 15.
pub fn hollow_ball() -> Vec<Point3<f64>> {
    [scan(4000, |u, v| ball(u, v) * 30.0), scan(1500, |u, v| ball(u, v) * 15.0)].concat()
}
pub const HOLLOW_VOLUME: f64 = 4.0 / 3.0 * PI * (27_000.0 - 3375.0);

/// A lens of radius 30 and 2 thick, with a sharp rim.
pub fn lens() -> Vec<Point3<f64>> {
    let side = |u: f64, v: f64| {
        let (sin, cos) = (2.0 * TAU * v).sin_cos();
        Point3::new(30.0 * u.sqrt() * cos, 30.0 * u.sqrt() * sin, (1.0 - u).copysign(v - 0.5))
    };
    scan(10_000, side)
}
pub const LENS_VOLUME: f64 = PI * 900.0;

/// The top and the four walls of a box of 40 x 30 x 20.
pub fn box_without_base() -> Vec<Point3<f64>> {
    let top = scan(1800, |u, v| Point3::new(40.0 * u, 30.0 * v, 20.0));
    let walls = scan(4200, |u, v| match 140.0 * u {
        along @ ..40.0 => Point3::new(along, 0.0, 20.0 * v),
        along @ ..80.0 => Point3::new(along - 40.0, 30.0, 20.0 * v),
        along @ ..110.0 => Point3::new(0.0, along - 80.0, 20.0 * v),
        along => Point3::new(40.0, along - 110.0, 20.0 * v),
    });
    [top, walls].concat()
}

pub fn tube() -> Vec<Point3<f64>> {
    scan(4000, |u, v| Point3::new(10.0 * (TAU * u).cos(), 10.0 * (TAU * u).sin(), 60.0 * v))
}

/// Seven ellipses, 15 apart and each turned further, in no order.
pub fn sections() -> Vec<Point3<f64>> {
    let point = |k: u32| {
        let level = f64::from(k / 100);
        let (sin, cos) = (TAU * f64::from(k % 100) / 100.0).sin_cos();
        let (turn_sin, turn_cos) = (0.06 * level).sin_cos();
        let [x, y] = [20.0 * cos, 5.0 * sin];
        Point3::new(x * turn_cos - y * turn_sin, x * turn_sin + y * turn_cos, 15.0 * level)
    };
    let mut points: Vec<_> = (0..700).map(point).collect();
    fastrand::Rng::with_seed(3).shuffle(&mut points);
    points
}

/// The points, each moved by Gaussian noise of this deviation.
pub fn noisy(mut points: Vec<Point3<f64>>, deviation: f64) -> Vec<Point3<f64>> {
    let mut random = fastrand::Rng::with_seed(2);
    for point in &mut points {
        *point += Vector3::from_fn(|_, _| (0..12).map(|_| random.f64()).sum::<f64>() - 6.0) * deviation;
    }
    points
}

pub fn volume(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> f64 {
    let cone = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| points[corner as usize].coords);
        a.dot(&b.cross(&c)) / 6.0
    };
    triangles.iter().map(cone).sum()
}

/// The model must be sound and closed, and have this volume to within a share.
pub fn assert_solid(outcome: &Outcome, expected: f64, share: f64) {
    assert!(outcome.is_sound() && outcome.model.shells().iter().all(|shell| shell.closed), "{:?}", outcome.warnings);
    let mesh = outcome.tessellate(f64::INFINITY).unwrap();
    let found = volume(&mesh.points, &mesh.triangles);
    assert_relative_eq!(found, expected, max_relative = share);
}
