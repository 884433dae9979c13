use std::ops::ControlFlow;

use resurf::{Error, FitOptions, Length, Method, Outcome, Point3, Tolerance, Vector3, Warning};

pub fn scan(count: usize, surface: impl Fn(f64, f64) -> Point3<f64>) -> Vec<Point3<f64>> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| surface(random.f64(), random.f64())).collect()
}

pub fn wave(u: f64, v: f64) -> Point3<f64> {
    Point3::new(100.0 * u, 60.0 * v, 8.0 * (4.0 * u).sin() * (3.0 * v).cos())
}

/// The outcome of a fit that must meet its tolerance and stay over the data.
fn sound_fit(points: &[Point3<f64>], method: Method, stray: f64) -> Outcome {
    let mut options = FitOptions::default();
    options.method = method;
    let outcome = resurf::fit(points, &options, None).unwrap();
    assert!(outcome.tolerance_met, "{method:?}: {}", outcome.tolerance_reached / outcome.tolerance);
    let tree = resurf::pointcloud::KdTree::new(points);
    for vertex in outcome.model.tessellate(outcome.tolerance).unwrap().points {
        assert!(tree.nearest(&vertex).unwrap().distance_squared.sqrt() < stray, "{method:?} strays to {vertex}");
    }
    outcome
}

#[test]
fn every_method_fits_a_holed_sheet() {
    let mut points = scan(6000, wave);
    points.retain(|p| (p.x - 50.0).hypot(p.y - 30.0) > 15.0);
    for method in [Method::Auto, Method::Dbs, Method::Coons, Method::Isomap, Method::Geodesic] {
        assert_eq!(sound_fit(&points, method, 4.0).model.faces()[0].loops().len(), 2);
    }
}

#[test]
fn a_scroll_needs_no_options() {
    let scroll = |u: f64, v: f64| {
        let angle = 4.0 + 9.0 * u;
        Point3::new(angle * angle.cos(), angle * angle.sin(), 20.0 * v)
    };
    sound_fit(&scan(10_000, scroll), Method::Auto, 2.0);
}

#[test]
fn a_cloud_with_a_tall_ear_is_fitted_without_overlap() {
    let ear = |u: f64, v: f64| {
        let (radius, height) = if v < 0.6 {
            (10.0 * (v / 0.6).powf(0.25), 90.0 * (1.0 - v / 0.6))
        } else {
            (10.0 + 60.0 * (v - 0.6), 0.0)
        };
        let (sin, cos) = (std::f64::consts::TAU * u).sin_cos();
        Point3::new(radius * cos, 0.5 * radius * sin, height - 12.0 * (1.0 - radius / 34.0))
    };
    let mut options = FitOptions::default();
    options.tolerance = Tolerance::new(Length::Relative(3e-3));
    let outcome = resurf::fit(&scan(12_000, ear), &options, None).unwrap();
    assert!(outcome.tolerance_met && !outcome.warnings.contains(&Warning::Overlap), "{:?}", outcome.warnings);
    assert!(outcome.model.control_point_count() < 2000, "{}", outcome.model.control_point_count());
}

#[test]
fn strays_are_left_out_but_measured() {
    let mut points = scan(4000, wave);
    points.extend([Point3::new(50.0, 30.0, 40.0), Point3::new(130.0, 0.0, 0.0)]);
    let outcome = sound_fit(&points, Method::Auto, 5.0);
    assert!(outcome.warnings.contains(&Warning::LeftOut(2)));
    assert!(outcome.deviation.max > 25.0 && outcome.deviation.worst >= 4000);
}

#[test]
fn a_large_noisy_scan_far_from_the_origin_is_fitted_to_its_noise() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut points = scan(70_000, wave);
    points.iter_mut().for_each(|p| *p += Vector3::new(5e5, 5e6, 0.1 * random.f64()));
    let mut options = FitOptions::default();
    options.tolerance = Tolerance::new(Length::Absolute(0.005));
    let outcome = resurf::fit(&points, &options, None).unwrap();
    assert!(!outcome.tolerance_met && outcome.warnings.contains(&Warning::Noise));
    assert!((0.025..0.031).contains(&outcome.deviation.rms), "{}", outcome.deviation.rms);
}

#[test]
fn cancelling_at_any_stage_is_one_error() {
    for stage in ["prepare", "fit", "measure"] {
        let observer =
            |now: &str, _: f64| if now == stage { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        assert!(matches!(
            resurf::fit(&scan(500, wave), &FitOptions::default(), Some(&observer)),
            Err(Error::Cancelled)
        ));
    }
}

#[test]
fn a_wide_gap_is_named() {
    let gaps = |points: &[Point3<f64>]| {
        let warnings = resurf::fit(points, &FitOptions::default(), None).unwrap().warnings;
        warnings.into_iter().filter(|warning| matches!(warning, Warning::Gap { .. })).collect::<Vec<_>>()
    };
    let mut points = scan(4000, wave);
    assert_eq!(gaps(&points), []);
    points.retain(|point| (point.x - 50.0).abs() > 8.0);
    assert!(matches!(gaps(&points)[..], [Warning::Gap { pieces: 2, width: 16.0..19.0 }]));
}

#[test]
fn a_large_mesh_keeps_its_connectivity() {
    // The turns of this scroll lie closer together than the points of a sample would.
    const SIDE: u32 = 400;
    let point = |k: u32| {
        let angle = 9.0 * f64::from(k / SIDE) / f64::from(SIDE);
        let radius = 20.0 + 0.1 * angle;
        Point3::new(radius * angle.cos(), radius * angle.sin(), 100.0 * f64::from(k % SIDE) / f64::from(SIDE))
    };
    let points: Vec<_> = (0..SIDE * SIDE).map(point).collect();
    let cells = (0..SIDE * (SIDE - 1)).filter(|k| k % SIDE != SIDE - 1);
    let triangles: Vec<_> = cells.flat_map(|k| [[k, k + SIDE, k + SIDE + 1], [k, k + SIDE + 1, k + 1]]).collect();
    let mut options = FitOptions::default();
    options.method = Method::Isomap;
    let outcome = resurf::fit(resurf::Input::mesh(&points, &triangles), &options, None).unwrap();
    assert!(outcome.tolerance_met && outcome.is_sound(), "{:?}", outcome.warnings);
}

#[test]
fn the_repeated_apex_of_a_pole_is_on_the_face() {
    let dome = |k: u32| {
        let radius = 0.8 * f64::from(k / 90);
        let (sin, cos) = (std::f64::consts::TAU * f64::from(k % 90) / 90.0).sin_cos();
        Point3::new(radius * cos, 0.5 * radius * sin, 20.0 - 0.02 * radius * radius)
    };
    let outcome = sound_fit(&(0..2700).map(dome).collect::<Vec<_>>(), Method::Auto, 2.0);
    assert!(
        outcome.deviation.distances[0] < outcome.tolerance && outcome.warnings.is_empty(),
        "{:?}",
        outcome.warnings
    );
}

#[test]
fn a_fixed_net_on_a_large_scan_converges_at_the_order_of_a_cubic() {
    let points = scan(70_000, wave);
    let rms = |net: usize| {
        let mut options = FitOptions::default();
        options.least_squares.net = Some([net; 2]);
        let outcome = resurf::fit(&points, &options, None).unwrap();
        assert!(outcome.is_sound());
        outcome.deviation.rms
    };
    // Twice the spans would give a sixteenth of the error on an ideal parameterization.
    let (coarse, fine) = (rms(11), rms(19));
    assert!(fine < coarse / 4.0, "{coarse} and {fine}");
}
