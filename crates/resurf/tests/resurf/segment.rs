use std::f64::consts::TAU;

use resurf::{Cut, Input, Length, Outcome, Point3, SegmentOptions, Tolerance, Vector3, Warning};

use crate::fit::{scan, wave};

fn faces<'a>(scan: impl Into<Input<'a>>) -> Outcome {
    let outcome = resurf::segment(scan, &SegmentOptions::default(), None).unwrap();
    assert!(outcome.tolerance_met, "{} {:?}", outcome.tolerance_reached / outcome.tolerance, outcome.warnings);
    outcome
}

/// The point of the unit cube's surface for two numbers from 0 to 1.
fn on_cube(u: f64, v: f64) -> Point3<f64> {
    let face = (6.0 * u) as usize;
    let mut point = Point3::origin();
    point[face / 2] = (face % 2) as f64;
    point[(face / 2 + 1) % 3] = (6.0 * u).fract();
    point[(face / 2 + 2) % 3] = v;
    point
}

#[test]
fn a_cube_is_six_planes_that_face_outwards_and_leave_no_bare_strip() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut points = scan(12_000, on_cube);
    points.iter_mut().for_each(|point| *point += Vector3::from_fn(|_, _| 0.001 * (random.f64() - 0.5)));
    let model = faces(&points).model;
    assert_eq!((model.faces().len(), model.control_point_count()), (6, 24));
    for face in model.faces() {
        let middle = face.surface().derivatives_at(0.5, 0.5);
        assert!(middle.normal().unwrap().dot(&(middle.point - Point3::new(0.5, 0.5, 0.5))) > 0.49);
    }
    // The scan's points are 0.02 apart, and none lies on an edge.
    let on_edges = scan(2000, |u, v| on_cube(u, v.round()));
    assert!(model.deviation(&on_edges, 1.0).unwrap().max < 0.001);
}

#[test]
fn a_whole_cylinder_is_split_again() {
    let tube = scan(6000, |u, v| Point3::new((TAU * u).cos(), (TAU * u).sin(), 5.0 * v));
    assert_eq!(resurf::regions(&tube, &SegmentOptions::default(), None).unwrap().segmentation.regions.len(), 1);
    assert_eq!(faces(&tube).model.faces().len(), 2);
}

#[test]
fn a_cloud_without_edges_is_one_face() {
    assert_eq!(faces(&scan(4000, wave)).model.faces().len(), 1);
}

#[test]
fn an_unwelded_tetrahedron_far_from_the_origin_is_four_planes() {
    let corner = |k: usize| Point3::new(5e5, 5e6, 0.0) + Vector3::from_fn(|axis, _| f64::from(axis == k));
    let points = [0, 1, 2, 0, 1, 3, 1, 2, 3, 0, 2, 3].map(corner);
    let mesh = Input::mesh(&points, &[[0, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11]]);
    assert_eq!(faces(mesh).model.control_point_count(), 16);
    let mut options = SegmentOptions::default();
    assert_eq!(resurf::regions(mesh, &options, None).unwrap().segmentation.labels, [None; 12]);
    options.cut = Cut::Spectrum;
    assert_eq!(resurf::regions(mesh, &options, None).unwrap().segmentation.labels, [Some(0); 12]);
}

#[test]
fn a_tolerance_below_the_noise_is_said_and_splits_nothing() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut points = scan(8000, wave);
    points.iter_mut().for_each(|point| point.z += 0.1 * random.f64());
    let mut options = SegmentOptions::default();
    options.tolerance = Tolerance::new(Length::Absolute(0.005));
    let outcome = resurf::segment(&points, &options, None).unwrap();
    assert!(!outcome.tolerance_met && outcome.warnings == [Warning::Noise] && outcome.model.faces().len() == 1);
}
