//! The bracket from bare, noisy points.

use approx::assert_abs_diff_eq;
use resurf::analytic::{Kind, Primitive};
use resurf::nalgebra::Isometry3;
use resurf::{Error, Outcome, PartOptions, Point3, Vector3, Warning, samples};

/// 0.01% of the bracket's diagonal.
const NOISE: f64 = 0.0103;
const POINTS: usize = 50_000;

fn pose() -> Isometry3<f64> {
    Isometry3::new(Vector3::new(300.0, -70.0, 11.0), Vector3::new(0.4, -0.9, 0.5))
}

fn scan(is_seen: impl Fn(&Point3<f64>) -> bool) -> Vec<Point3<f64>> {
    samples::bracket_cloud(POINTS, NOISE).into_iter().filter(is_seen).map(|point| pose() * point).collect()
}

fn assert_is_the_bracket(outcome: &Outcome) {
    let design = outcome.design.as_ref().unwrap();
    let kinds = [Some(Kind::Plane), Some(Kind::Cylinder), Some(Kind::Cone), Some(Kind::Torus), None];
    assert_eq!(kinds.map(|kind| design.count(kind)), [9, 10, 2, 1, 0], "{:?}", outcome.warnings);
    assert!(outcome.is_sound() && outcome.tolerance_met && outcome.model.solids().len() == 1);
}

fn bore(outcome: &Outcome) -> Primitive {
    let hollows = outcome.design.iter().flat_map(|design| &design.faces).filter(|face| face.is_hollow);
    let cylinders = hollows.filter_map(|face| face.primitive).filter(|it| it.kind() == Kind::Cylinder);
    cylinders.max_by(|a, b| a.radius().total_cmp(&b.radius())).unwrap()
}

#[test]
fn a_bore_is_measured_to_a_third_of_the_noise() {
    let outcome = resurf::part(&scan(|_| true), &Default::default(), None).unwrap();
    assert_is_the_bracket(&outcome);
    assert_abs_diff_eq!(2.0 * bore(&outcome).radius(), 16.0, epsilon = NOISE / 3.0);
    assert_abs_diff_eq!(outcome.deviation.rms, NOISE, epsilon = NOISE / 20.0);
    assert_eq!(outcome.design.unwrap().faces.iter().map(|face| face.points).sum::<usize>(), POINTS);
}

#[test]
fn an_aligned_part_is_square_to_the_axes_and_its_motion_brings_the_scan_onto_it() {
    let points = scan(|_| true);
    let mut options = PartOptions::default();
    options.align = true;
    let outcome = resurf::part(&points, &options, None).unwrap();
    assert_is_the_bracket(&outcome);
    let design = outcome.design.as_ref().unwrap();
    for surface in design.faces.iter().filter_map(|face| face.primitive) {
        assert_abs_diff_eq!(surface.axis().amax(), 1.0, epsilon = 1e-12);
    }
    let moved: Vec<_> = points.iter().map(|point| design.alignment.unwrap() * point).collect();
    assert_abs_diff_eq!(outcome.model.deviation(&moved, 1.0).unwrap().rms, NOISE, epsilon = NOISE / 20.0);
    let lowest = moved.iter().map(|point| point.z).fold(f64::INFINITY, f64::min);
    assert_abs_diff_eq!(lowest, 0.0, epsilon = 6.0 * NOISE);
}

#[test]
fn unseen_stretches_stay_open_unless_the_faces_round_them_are_to_be_extended() {
    let on_a_face = Point3::new(28.0, 0.0, 0.0);
    let across_an_edge = Point3::new(30.0, 25.0, 8.0);
    let deep_in_the_bore = Point3::new(7.5, 0.0, 44.0);
    let points = scan(|point| {
        let is_in_bore = (point - deep_in_the_bore).yz().norm() < 8.5 && (point.x - deep_in_the_bore.x).abs() < 4.0;
        (point - on_a_face).norm() > 6.0 && (point - across_an_edge).norm() > 5.0 && !is_in_bore
    });
    let open = resurf::part(&points, &Default::default(), None).unwrap();
    assert!(open.method == "part" && open.model.solids().is_empty(), "{:?}", open.warnings);

    let mut options = PartOptions::default();
    options.fill_holes = true;
    let closed = resurf::part(&points, &options, None).unwrap();
    assert_is_the_bracket(&closed);
    assert!(closed.warnings.contains(&Warning::Filled(3)), "{:?}", closed.warnings);
    let unseen = [on_a_face, across_an_edge, deep_in_the_bore + Vector3::y() * 8.0].map(|point| pose() * point);
    assert!(closed.model.deviation(&unseen, 1.0).unwrap().max < NOISE);
}

#[test]
fn convert_takes_a_scanned_part_for_one_and_says_why_a_smooth_shape_is_none() {
    assert_is_the_bracket(&resurf::convert(&scan(|_| true), &Default::default(), None).unwrap());

    let on_pebble = |k: u32| {
        let z = (f64::from(k) + 0.5) / 3000.0 - 1.0;
        let (sin, cos) = (2.399_963 * f64::from(k)).sin_cos();
        let towards = Vector3::new(cos, sin, 0.0) * (1.0 - z * z).sqrt() + Vector3::z() * z;
        let radius = 1.0 + 0.15 * (3.0 * towards.x + 1.0).sin() * (2.0 * towards.y + z).cos();
        Point3::from(towards.component_mul(&Vector3::new(50.0, 35.0, 25.0)) * radius)
    };
    let pebble: Vec<_> = (0..6000).map(on_pebble).collect();
    let smooth = resurf::convert(&pebble, &Default::default(), None).unwrap();
    let why = smooth.choices.iter().find(|choice| choice.setting == "part").unwrap();
    assert!(smooth.design.is_none() && why.reason.contains("explain only"), "{why:?}");
    assert!(matches!(resurf::part(&pebble, &Default::default(), None), Err(Error::NotDesigned(_))));
}
