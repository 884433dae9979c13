use approx::{assert_abs_diff_eq, assert_relative_eq};
use resurf::{ConvertOptions, Error, Length, Outcome, Point3, Vector3, convert};

use crate::clouds::{self, assert_solid, ball, noisy, scan, wave};

fn converted(points: &[Point3<f64>]) -> Outcome {
    convert(points, &ConvertOptions::default(), None).unwrap()
}

/// The vertices of a model that must be one sound, open shell within the tolerance.
fn open_shell(points: &[Point3<f64>]) -> Vec<Point3<f64>> {
    let outcome = converted(points);
    assert!(outcome.is_sound() && outcome.tolerance_met, "{:?}", outcome.warnings);
    assert_eq!(outcome.model.shells().iter().map(|shell| shell.closed).collect::<Vec<_>>(), [false]);
    outcome.tessellate(3.0).unwrap().points
}

#[test]
fn a_noisy_view_becomes_one_face_at_a_tolerance_that_its_noise_allows() {
    let points = noisy(scan(6000, wave), 0.15);
    let outcome = converted(&points);
    assert!(outcome.model.faces().len() == 1 && outcome.tolerance_met && outcome.is_sound());
    assert!((0.45..1.0).contains(&outcome.tolerance), "{}", outcome.tolerance);
    assert!(outcome.choices.iter().any(|choice| choice.setting == "tolerance" && choice.reason.contains("raised")));

    let mut options = ConvertOptions::default();
    options.tolerance = Some(Length::Absolute(2.0));
    let given = convert(&points, &options, None).unwrap();
    assert!(given.tolerance == 2.0 && given.choices.iter().all(|choice| choice.setting != "tolerance"));
}

#[test]
fn a_tube_gets_no_caps() {
    for point in open_shell(&clouds::tube()) {
        assert_abs_diff_eq!(point.xy().coords.norm(), 10.0, epsilon = 0.3);
    }
}

#[test]
fn a_long_pipe_stays_open() {
    let pipe: Vec<_> = clouds::scan(20_000, |u, v| {
        let (sin, cos) = (std::f64::consts::TAU * u).sin_cos();
        Point3::new(2.0 * cos, 2.0 * sin, 200.0 * v)
    });
    for point in open_shell(&pipe) {
        assert_abs_diff_eq!(point.xy().coords.norm(), 2.0, epsilon = 0.3);
    }
}

#[test]
fn sections_are_skinned() {
    let vertices = open_shell(&clouds::sections());
    assert!(vertices.iter().any(|point| (point.z - 7.5).abs() < 2.0));
    for point in vertices {
        let (sin, cos) = (0.06 * point.z / 15.0).sin_cos();
        let radius = ((point.x * cos + point.y * sin) / 20.0).hypot((point.y * cos - point.x * sin) / 5.0);
        assert_abs_diff_eq!(radius, 1.0, epsilon = 0.08);
    }
}

#[test]
fn a_thin_wall_keeps_both_sides() {
    assert_solid(&converted(&clouds::lens()), clouds::LENS_VOLUME, 0.1);
}

#[test]
fn a_cavity_stays_hollow() {
    let points = clouds::hollow_ball();
    let outcome = converted(&points);
    assert_solid(&outcome, clouds::HOLLOW_VOLUME, 0.02);
    assert_eq!(outcome.model.solids().len(), 1);
    let mesh = resurf::implicit(&points, &Default::default(), None).unwrap().mesh;
    assert_relative_eq!(clouds::volume(mesh.points(), mesh.triangles()), clouds::HOLLOW_VOLUME, max_relative = 0.02);
}

#[test]
fn an_unseen_base_is_closed_flat() {
    let mut options = ConvertOptions::default();
    options.fill_holes = true;
    assert_solid(&convert(&clouds::box_without_base(), &options, None).unwrap(), 40.0 * 30.0 * 20.0, 0.03);
}

#[test]
fn volumes_and_twigs_are_refused_by_name() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut anywhere = || Vector3::from_fn(|_, _| 100.0 * random.f64());
    let filled: Vec<Point3<f64>> = (0..5000).map(|_| anywhere().into()).collect();
    assert!(matches!(convert(&filled, &ConvertOptions::default(), None), Err(Error::Volume)));
    let mut twig = |way: &Point3<f64>| {
        let root = anywhere();
        scan(60, |along, _| way * 20.0 * along + root)
    };
    let twigs = noisy(scan(80, ball).iter().flat_map(&mut twig).collect(), 0.2);
    assert!(matches!(convert(&twigs, &ConvertOptions::default(), None), Err(Error::Scatter)));
}

#[test]
fn an_object_on_its_table_gets_no_bulge() {
    // The table cuts the ball at 41°.
    let mut points = scan(7000, |u, v| ball(u, v) * 20.0);
    points.retain(|point| point.z > -15.0);
    let table = scan(5000, |u, v| Point3::new(60.0 * u - 30.0, 60.0 * v - 30.0, -15.0));
    points.extend(table.into_iter().filter(|point| point.coords.norm() > 20.0));
    for vertex in open_shell(&noisy(points, 0.01)) {
        assert!((vertex.coords.norm() - 20.0).abs().min((vertex.z + 15.0).abs()) < 0.3, "{vertex}");
    }
}

#[test]
fn a_rough_cloud_in_pieces_gets_faces_that_keep_them_apart() {
    let mut points = noisy(scan(8000, wave), 0.05);
    points.retain(|point| (point.x - 50.0).abs() > 8.0);
    let outcome = converted(&points);
    assert!(outcome.is_sound() && outcome.tolerance_met && outcome.model.faces().len() < 10);
    assert!(outcome.tessellate(2.0).unwrap().points.iter().all(|point| (point.x - 50.0).abs() > 6.0));
}

#[test]
fn points_buried_where_bodies_overlap_are_counted_and_left_out() {
    let (mut points, mut triangles) = resurf::samples::double_torus().0.into_parts();
    let count = points.len() as u32;
    let [low, high] = resurf::diagnose(resurf::Input::mesh(&points, &triangles), None).unwrap().bounds;
    let shift = (high - low).component_mul(&Vector3::new(0.83, 0.11, 0.17));
    points.extend(points.clone().into_iter().map(|point| point + shift));
    triangles.extend(triangles.clone().into_iter().map(|corners| corners.map(|corner| corner + count)));
    let scan = resurf::Input::mesh(&points, &triangles);
    let outcome = convert(scan, &ConvertOptions::default(), None).unwrap();
    assert!(outcome.tolerance_met && outcome.model.solids().len() == 1, "{:?}", outcome.warnings);
    assert!(outcome.warnings.contains(&resurf::Warning::Excluded(resurf::Cause::Buried, outcome.excluded.len())));
    let checked = resurf::check(scan, outcome.model, &Default::default()).unwrap();
    assert!(checked.excluded == outcome.excluded && checked.deviation == outcome.deviation);
}
