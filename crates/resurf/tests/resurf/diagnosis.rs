use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use resurf::{Cause, Form, Input, Point3, Signs, Vector3, Warning, diagnose};

use crate::clouds::{ball, box_without_base, hollow_ball, lens, noisy, scan, tube, wave};

/// That of the box of `wave`.
const WAVE_DIAGONAL: f64 = 117.7;

#[test]
fn junk_is_counted_by_cause_and_does_not_set_the_diagonal() {
    let mut points = scan(3000, |u, v| wave(u, v) + Vector3::z() * 400.0);
    points.extend([Point3::origin(); 900]);
    points.extend(scan(60, |u, v| ball(u, v) * 5000.0));
    points.extend(scan(25, |u, v| wave(u, v) + Vector3::z() * 420.0));
    let opacities: Vec<_> = (0..points.len()).map(|index| if index < 3960 { 0.9 } else { 0.02 }).collect();
    let mut splats = Input::from(&points);
    splats.opacities = Some(&opacities);
    let found = diagnose(splats, None).unwrap();
    assert_eq!(found.junk, [(Cause::NoReturn, 900), (Cause::Faint, 25), (Cause::FarStray, 60)]);
    assert_abs_diff_eq!(found.diagonal, WAVE_DIAGONAL, epsilon = 0.5);

    let fitted = resurf::fit(splats, &Default::default(), None).unwrap();
    assert!(fitted.tolerance_met && fitted.tolerance < 0.12 && fitted.deviation.max < 1.0);
    assert!(fitted.warnings.contains(&Warning::Excluded(Cause::NoReturn, 900)));
    assert!(fitted.deviation.distances.len() == points.len() && fitted.excluded.len() == 985);
    let checked = resurf::check(splats, fitted.model, &Default::default()).unwrap();
    assert!(checked.excluded == fitted.excluded && checked.tolerance == fitted.tolerance);
    let labels = resurf::regions(splats, &Default::default(), None).unwrap().segmentation.labels;
    assert!(labels.len() == points.len() && labels[3000..].iter().all(Option::is_none));
}

#[test]
fn a_depth_image_may_be_nearly_empty() {
    let mut points = vec![Point3::origin(); 50_000];
    points.extend(scan(500, |u, v| wave(u, v) + Vector3::z() * 400.0));
    assert_eq!(diagnose(&points, None).unwrap().junk, [(Cause::NoReturn, 50_000)]);
}

#[test]
fn a_repeated_apex_and_a_distant_piece_of_surface_are_not_junk() {
    let dome = |k: u32| {
        let radius = f64::from(k / 90);
        let (sin, cos) = (TAU * f64::from(k % 90) / 90.0).sin_cos();
        Point3::new(radius * cos, radius * sin, -0.02 * radius * radius)
    };
    assert_eq!(diagnose(&(0..2700).map(dome).collect::<Vec<_>>(), None).unwrap().junk, []);
    let pieces = [scan(8000, wave), scan(70, |u, v| Point3::new(300.0 + 8.0 * u, 8.0 * v, 0.0))].concat();
    let found = diagnose(&pieces, None).unwrap();
    assert!(found.junk.is_empty() && found.diagonal > 300.0);
}

#[test]
fn crumbs_do_not_size_a_mesh() {
    let (mut points, mut triangles) = resurf::samples::double_torus().0.into_parts();
    let clean = diagnose(Input::mesh(&points, &triangles), None).unwrap();
    for distance in [0.1, 5.0] {
        let corner = clean.bounds[1] + Vector3::x() * distance * clean.diagonal;
        triangles.push([0, 1, 2].map(|k| points.len() as u32 + k));
        points.extend([Vector3::x(), Vector3::y(), Vector3::z()].map(|way| corner + way * 0.003 * clean.diagonal));
    }
    let found = diagnose(Input::mesh(&points, &triangles), None).unwrap();
    assert_eq!(found.junk, [(Cause::FarStray, 3), (Cause::Crumb, 3)]);
    assert!(found.diagonal == clean.diagonal && found.bodies == 1 && found.form == Form::Closed);
    assert_eq!(found.noise, 0.0, "facets are not noise");
}

#[test]
fn a_speck_of_few_triangles_is_a_crumb_though_it_is_not_tiny() {
    let (mut points, mut triangles) = resurf::samples::double_torus().0.into_parts();
    let clean = diagnose(Input::mesh(&points, &triangles), None).unwrap();
    triangles.push([0, 1, 2].map(|k| points.len() as u32 + k));
    points.extend([Vector3::x(), Vector3::y(), Vector3::z()].map(|way| clean.bounds[1] + way * 0.025 * clean.diagonal));
    assert_eq!(diagnose(Input::mesh(&points, &triangles), None).unwrap().junk, [(Cause::Crumb, 3)]);
}

#[test]
fn a_sparse_body_and_many_bodies_are_surfaces() {
    let mut random = fastrand::Rng::with_seed(1);
    let egg = |_| Point3::from(ball(random.f64(), random.f64()).coords.component_mul(&Vector3::new(3.0, 2.0, 1.5)));
    let sparse: Vec<_> = (0..150).map(egg).collect();
    let found = diagnose(&sparse, None).unwrap();
    assert!(found.form == Form::Closed && found.noise == 0.0, "{found:?}");
    let at = |k: u32| scan(700, |u, v| ball(u, v) + Vector3::new(f64::from(k % 5), f64::from(k / 5), 0.0) * 3.5);
    let many = diagnose(&(0..20).flat_map(at).collect::<Vec<_>>(), None).unwrap();
    assert!(many.form == Form::Closed && many.bodies == 20, "{many:?}");
}

#[test]
fn patches_of_scan_lines_are_not_sections() {
    let mut lines: Vec<_> =
        (0..30_000).map(|k: u32| wave(f64::from(k % 500) / 500.0, f64::from(k / 500) / 60.0)).collect();
    lines.retain(|point| (point.x - 50.0).abs() > 10.0);
    let found = diagnose(&lines, None).unwrap();
    assert!(found.form == Form::Open && found.bodies == 2, "{found:?}");
}

#[test]
fn the_sections_of_a_thin_blade_make_one_body() {
    let point = |k: u32| {
        let (sin, cos) = (TAU * f64::from(k % 70) / 70.0).sin_cos();
        let level = f64::from(k / 70);
        let chord = 60.0 - 2.2 * level;
        // A NACA 0010 profile, with camber.
        let x = (1.0 + cos) / 2.0;
        let half = 0.5 * (0.2969 * x.sqrt() - x * (0.126 + x * (0.3516 - x * (0.2843 - x * 0.1036))));
        Point3::new(chord * x, chord * (half.copysign(sin) + 0.15 * x * (1.0 - x)), 12.0 * level)
    };
    let found = diagnose(&(0..630).map(point).collect::<Vec<_>>(), None).unwrap();
    assert!(found.form == Form::Open && found.bodies == 1, "{found:?}");
}

#[test]
fn spacing_and_noise_are_those_of_the_sampling() {
    let found = diagnose(&noisy(scan(24_000, wave), 0.1), None).unwrap();
    assert!((0.45..0.57).contains(&found.spacing), "{}", found.spacing);
    assert!((0.085..0.115).contains(&found.noise), "{}", found.noise);
    assert!(diagnose(&lens(), None).unwrap().noise < 0.01, "the other side of a wall is not noise");
}

#[test]
fn shapes_are_told_apart() {
    let shape = |points: Vec<Point3<f64>>| diagnose(&points, None).unwrap();
    let hollow = shape(hollow_ball());
    assert!(hollow.form == Form::Closed && hollow.bodies == 1 && hollow.cavities == 1 && hollow.sharp_edges == 0.0);
    assert_eq!(shape(tube()).form, Form::Open);
    let edged = shape(box_without_base());
    assert!(edged.form == Form::Open && (150.0..240.0).contains(&edged.sharp_edges), "{edged:?}");
    let voxels = (0..4096).map(|k: u32| Point3::from([k % 16, k / 16 % 16, k / 256].map(f64::from)));
    assert_eq!(shape(voxels.collect()).form, Form::Volume);
}

/// A tube about the z axis, with some six points to a unit of area.
fn wall(radius: f64, [low, high]: [f64; 2]) -> Vec<Point3<f64>> {
    let count = (6.0 * TAU * radius * (high - low)) as usize;
    scan(count, |u, v| Point3::new(radius * (TAU * u).cos(), radius * (TAU * u).sin(), low + (high - low) * v))
}

/// A ball of radius 20 as dense as `wall`, with a hole of radius 3 at its top.
fn pierced_ball() -> Vec<Point3<f64>> {
    let mut points = scan(30_000, |u, v| ball(u, v) * 20.0);
    points.retain(|point| point.z < 0.0 || point.xy().coords.norm() > 3.0);
    points
}

#[test]
fn a_bore_or_a_leg_whose_end_was_not_seen_leaves_a_body_closed() {
    for heights in [[10.0, 19.8], [19.8, 30.0]] {
        let points = [pierced_ball(), wall(3.0, heights)].concat();
        assert_eq!(diagnose(&points, None).unwrap().form, Form::Closed, "{heights:?}");
    }
}

#[test]
fn a_rod_is_open_only_without_its_ends() {
    let pipe = wall(3.0, [0.0, 150.0]);
    assert_eq!(diagnose(&pipe, None).unwrap().form, Form::Open);
    let end =
        |z: f64| scan(170, |u, v| Point3::new(3.0 * u.sqrt() * (TAU * v).cos(), 3.0 * u.sqrt() * (TAU * v).sin(), z));
    let mut rod = [pipe, end(0.0), end(150.0)].concat();
    assert_eq!(diagnose(&rod, None).unwrap().form, Form::Closed);
    rod.retain(|point| (point.z - 75.0).abs() > 2.0);
    assert_eq!(diagnose(&rod, None).unwrap().form, Form::Closed, "a band that was not seen makes no mouths");
}

#[test]
fn the_signs_of_normals_are_checked() {
    let points = scan(4000, ball);
    let signs = |turn: fn(Vector3<f64>) -> Vector3<f64>| {
        let normals: Vec<_> = points.iter().map(|point| turn(point.coords)).collect();
        let mut cloud = Input::from(&points);
        cloud.normals = Some(&normals);
        assert!(resurf::implicit(cloud, &Default::default(), None).unwrap().spline.contains(&Point3::origin()));
        diagnose(cloud, None).unwrap().signs
    };
    assert_eq!(signs(|normal| normal), Some(Signs::Outward));
    assert_eq!(signs(|normal| -normal), Some(Signs::Inward));
    assert_eq!(signs(|normal| normal * normal.z.signum()), Some(Signs::Mixed));
}
