use std::f64::consts::{FRAC_PI_2, PI, TAU};

use dbs_param::{BoundarySource, DbsOptions, DbsOutcome, Stop, dynamic_base_surface};
use nalgebra::Vector3;

use crate::{Shape, flipped_triangles, wavy};

/// Fits with the true boundary and with an automatic one. Both must be one-to-one and within `limit`.
fn check(
    shape: Shape<impl Fn(f64, f64) -> [f64; 3]>,
    count: usize,
    grid: Option<[usize; 2]>,
    limit: f64,
) -> [DbsOutcome; 2] {
    let points = shape.sample(count);
    [Some(shape.boundary()), None].map(|boundary| {
        let mut options = DbsOptions::default();
        options.boundary = boundary;
        options.grid = grid;
        let outcome = dynamic_base_surface(&points, &options, None).unwrap();
        let summary = format!("{:?}: {:e} {:?}", outcome.boundary, outcome.mean_squared_error, outcome.stop);
        println!("{summary}");
        let surface = outcome.parameterization.surface.as_ref().unwrap();
        let feet = outcome.parameterization.uv.iter().map(|uv| surface.point_at(uv.x, uv.y));
        let error = feet.zip(&points).map(|(foot, point)| (foot - point).norm_squared()).sum::<f64>() / count as f64;
        assert!((error / outcome.mean_squared_error - 1.0).abs() < 1e-3, "{summary}");
        assert!(error < limit && outcome.stop == Stop::GridLimit, "{summary}");
        assert_eq!(flipped_triangles(&outcome.parameterization), 0, "{summary}");
        outcome
    })
}

/// Maps the unit square onto the unit disc.
fn disc(u: f64, v: f64) -> (f64, f64) {
    let (x, y) = (2.0 * u - 1.0, 2.0 * v - 1.0);
    (x * (1.0 - 0.5 * y * y).sqrt(), y * (1.0 - 0.5 * x * x).sqrt())
}

#[test]
fn torus() {
    let quadrant = Shape(|u: f64, v: f64| {
        let around = FRAC_PI_2 * (u - 0.5);
        let radius = 118.0 + 94.0 * (FRAC_PI_2 * v).cos();
        [radius * around.cos(), radius * around.sin(), 94.0 * (FRAC_PI_2 * v).sin()]
    });
    check(quadrant, 62_500, Some([17, 17]), 1e-5);
}

#[test]
fn barrel() {
    let barrel = Shape(|u: f64, v: f64| {
        let angle = TAU * u * 2.0 / 3.0;
        let radius = 50.0 + 20.0 * (PI * v).sin();
        [radius * angle.cos(), radius * angle.sin(), 150.0 * v]
    });
    assert_eq!(check(barrel, 20_000, Some([17, 17]), 1e-3)[1].boundary, BoundarySource::Corners);
}

#[test]
fn dome() {
    check(Shape(|u: f64, v: f64| [100.0 * u, 100.0 * v, 80.0 * (PI * u).sin() * (PI * v).sin()]), 20_000, None, 0.012);
}

#[test]
fn overhang() {
    let cap = Shape(|u, v| {
        let (x, y) = disc(u, v);
        let polar = 110f64.to_radians() * x.hypot(y);
        let around = y.atan2(x);
        [polar.sin() * around.cos(), polar.sin() * around.sin(), polar.cos()].map(|c| 50.0 * c)
    });
    // An automatic boundary leaves a few points just outside it.
    let [given, automatic] = check(cap, 20_000, None, 0.03);
    assert!(given.mean_squared_error < 1.3e-4);
    assert_eq!(automatic.boundary, BoundarySource::Quarters);
}

#[test]
fn a_round_cup_with_a_flange_is_enclosed() {
    let cup = Shape(|u, v| {
        let (x, y) = disc(u, v);
        [50.0 * x, 50.0 * y, 12.0 * (10.0 * (0.6 - x.hypot(y))).tanh()]
    });
    assert_eq!(check(cup, 20_000, None, 0.05)[1].boundary, BoundarySource::Enclosure);
}

#[test]
fn a_noisy_holed_sheet_is_bridged_fairly() {
    let mut points = Shape(wavy).sample(20_000);
    let mut random = fastrand::Rng::with_seed(1);
    let holes = [(60.0, 50.0), (140.0, 100.0)];
    points.retain(|p| holes.iter().all(|(x, y)| (p.x - x).hypot(p.y - y) > 20.0));
    points
        .iter_mut()
        .for_each(|p| *p += Vector3::from_fn(|_, _| 0.2 * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0)));
    let outcome = dynamic_base_surface(&points, &DbsOptions::default(), None).unwrap();
    // The noise alone gives 0.04.
    assert!(outcome.mean_squared_error < 0.08, "{}", outcome.mean_squared_error);
    let surface = bspline_core::Projector::new(&outcome.parameterization.surface.unwrap());
    assert!(holes.iter().all(|(x, y)| surface.project(&wavy(x / 200.0, y / 150.0).into()).distance < 1.5));
}

#[test]
fn an_l_shape_is_enclosed_without_clamping() {
    let mut points = Shape(wavy).sample(8000);
    points.retain(|p| p.x < 100.0 || p.y < 75.0);
    let outcome = dynamic_base_surface(&points, &DbsOptions::default(), None).unwrap();
    assert_eq!(outcome.boundary, BoundarySource::Enclosure);
    assert!(outcome.mean_squared_error < 1e-3);
    assert!(outcome.parameterization.uv.iter().filter(|uv| uv.iter().any(|t| [0.0, 1.0].contains(t))).count() <= 4);
}
