use bspline_core::{Curve, Error, KnotVector, Point3, Spacing, Surface};
use fastrand::Rng;

use crate::{random_curve, random_point, sampled};

#[test]
fn interpolants_pass_through_their_points() {
    let mut random = Rng::with_seed(5);
    for spacing in [Spacing::ChordLength, Spacing::Centripetal] {
        let points: Vec<_> = (0..42).map(|_| random_point(&mut random)).collect();
        let curve = Curve::interpolate(&points, 5, spacing).unwrap();
        assert!(points.iter().zip(spacing.parameters(&points)).all(|(p, t)| (curve.point_at(t) - p).norm() < 1e-9));
        let surface = Surface::interpolate(&points, [6, 7], [3, 2], spacing).unwrap();
        let [u, v] = Surface::grid_parameters(&points, [6, 7], spacing).unwrap();
        assert!((0..42).all(|k| (surface.point_at(u[k / 7], v[k % 7]) - points[k]).norm() < 1e-10));
    }
    let repeated = [0.0, 1.0, 1.0, 2.0].map(|x| Point3::new(x, 0.0, 0.0));
    assert_eq!(Curve::interpolate(&repeated, 2, Spacing::ChordLength), Err(Error::RepeatedPoint(2)));
}

#[test]
fn cubic_interpolation_converges_at_fourth_order() {
    let wave = |u: f64, v: f64| Point3::new(u, v, (3.0 * u).sin() * (2.0 * v).cos());
    let error = |size: usize| {
        let surface = Surface::interpolate(&sampled(size, wave), [size; 2], [3, 3], Spacing::Uniform).unwrap();
        let gaps = sampled(101, |u, v| (surface.point_at(u, v) - wave(u, v)).into());
        gaps.iter().map(|gap| gap.coords.norm()).fold(0.0, f64::max)
    };
    assert!(error(11) / error(21) > 14.0);
}

#[test]
fn least_squares_recovers_a_spline_and_bridges_empty_spans() {
    let curve = random_curve(&mut Rng::with_seed(6), 3);
    let parameters: Vec<f64> = (0..=300).map(|k| k as f64 / 300.0).collect();
    let points: Vec<_> = parameters.iter().map(|&t| curve.point_at(t)).collect();
    let fitted = Curve::least_squares(&points, &parameters, curve.knots().clone(), 0.0).unwrap();
    assert!(fitted.control_points().iter().zip(curve.control_points()).all(|(a, b)| (a - b).norm() < 1e-8));

    let ends = [Point3::origin(), Point3::new(2.0, 0.0, 0.0)];
    let line = Curve::least_squares(&ends, &[0.0, 1.0], KnotVector::uniform(3, 9).unwrap(), 0.0).unwrap();
    assert!((line.point_at(0.3) - Point3::new(0.6, 0.0, 0.0)).norm() < 1e-9);
}

#[test]
fn coons_patch_equals_the_blending_formula() {
    let mut random = Rng::with_seed(7);
    let corners = [(); 4].map(|()| random_point(&mut random));
    let mut side = |degree: usize, from: usize, to: usize| {
        let curve = random_curve(&mut random, degree);
        let mut points = curve.control_points().to_vec();
        (points[0], points[curve.knots().count() - 1]) = (corners[from], corners[to]);
        Curve::new(curve.knots().clone(), points).unwrap()
    };
    let (bottom, top, left, right) = (side(2, 0, 1), side(4, 3, 2), side(3, 0, 3), side(1, 1, 2));
    let patch = Surface::coons([&bottom, &top], [&left, &right]).unwrap();
    for (u, v) in [(0.0, 0.4), (0.3, 0.8), (0.71, 0.13), (1.0, 1.0)] {
        let bilinear = corners[0].lerp(&corners[1], u).lerp(&corners[3].lerp(&corners[2], u), v);
        let expected =
            bottom.point_at(u).lerp(&top.point_at(u), v) + (left.point_at(v).lerp(&right.point_at(v), u) - bilinear);
        assert!((patch.point_at(u, v) - expected).norm() < 1e-12);
    }
    assert_eq!(Surface::coons([&bottom, &top], [&right, &left]), Err(Error::OpenCorner(0)));
}

#[test]
fn a_torus_has_its_known_curvatures() {
    let torus =
        |u: f64, v: f64| Point3::new((5.0 + 2.0 * v.cos()) * u.cos(), (5.0 + 2.0 * v.cos()) * u.sin(), 2.0 * v.sin());
    let surface = Surface::interpolate(&sampled(20, torus), [20, 20], [5, 5], Spacing::Uniform).unwrap();
    let curvature = surface.derivatives_at(0.4, 0.6).curvature().unwrap();
    let around = 0.6_f64.cos() / (5.0 + 2.0 * 0.6_f64.cos());
    assert!((curvature.principal[0] + 0.5).abs() < 1e-6 && (curvature.principal[1] + around).abs() < 1e-6);
    assert!((curvature.gaussian - 0.5 * around).abs() < 1e-6);
}
