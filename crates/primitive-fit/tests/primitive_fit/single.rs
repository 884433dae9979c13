use approx::{assert_abs_diff_eq, assert_relative_eq};
use primitive_fit::{Error, Kind, Options, Point3, Primitive, Vector3, estimate, fit, refine, simplest};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{patch, pose};

fn standard(kind: Kind, shape: f64) -> Primitive {
    let origin = Point3::origin();
    match kind {
        Kind::Plane => Primitive::plane(origin, Vector3::z()),
        Kind::Sphere => Primitive::sphere(origin, 1.0),
        Kind::Cylinder => Primitive::cylinder(origin, Vector3::z(), 1.0),
        Kind::Cone => Primitive::cone(origin, Vector3::z(), 1.0, 0.05 + 1.3 * shape),
        Kind::Torus => Primitive::torus(origin, Vector3::z(), 0.5 + 8.0 * shape, 1.0),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn each_kind_is_recovered_at_any_pose_scale_and_arc(
        kind in prop::sample::select(&Kind::ALL[..]),
        shape in 0.0..1.0,
        turn in [-3.0..3.0, -3.0..3.0, -3.0..3.0],
        decades in -6.0..6.0,
        degrees in prop_oneof![Just(20.0), 20.0..360.0_f64],
    ) {
        let scale = 10_f64.powf(decades);
        let arc = degrees.to_radians();
        let (points, normals) = patch(&standard(kind, shape), [1.0, 0.1], [arc, arc.min(1.3)], 0.0);
        let motion = pose(turn, scale);
        let truth = standard(kind, shape).moved(&motion);
        let points: Vec<_> = points.iter().map(|point| motion * point).collect();
        let mut random = fastrand::Rng::with_seed(9);
        let mut roughened = |normal| motion.isometry * normal + Vector3::from_fn(|_, _| 0.01 * (random.f64() - 0.5));
        let rough: Vec<_> = normals.iter().map(&mut roughened).collect();

        let found = simplest(&points, &rough, 1e-9 * scale, &Options::default()).unwrap().primitive;
        prop_assert_eq!(found.kind(), kind);
        let truth = truth.centred_on(&found.point_at([0.0; 2].into()));
        assert_abs_diff_eq!(found.radius(), truth.radius(), epsilon = 1e-6 * scale);
        assert_abs_diff_eq!(found.ring_radius(), truth.ring_radius(), epsilon = 1e-5 * scale);
        assert_abs_diff_eq!(found.half_angle(), truth.half_angle(), epsilon = 1e-6);
        assert_abs_diff_eq!(found.origin(), truth.origin(), epsilon = 1e-5 * scale);
        prop_assert!(kind == Kind::Sphere || found.axis().cross(&truth.axis()).norm() < 1e-6);
    }
}

#[test]
fn the_closed_form_is_exact_on_exact_data() {
    for kind in Kind::ALL {
        let truth = standard(kind, 0.4).moved(&pose([0.3, 1.0, -2.0], 7.0));
        let (points, normals) = patch(&truth, [0.0, 0.1], [1.0, 1.2], 0.0);
        let start = estimate(kind, &points, &normals).unwrap();
        assert!(points.iter().all(|point| start.distance(point).abs() < 1e-6), "{kind}");
    }
}

#[test]
fn a_huge_radius_is_measured() {
    for radius in [1e2, 1e4, 1e5] {
        let truth = Primitive::cylinder(Point3::new(-radius, 0.0, 0.0), Vector3::z(), radius);
        let (points, normals) = patch(&truth, [0.0, 0.0], [1.0 / radius, 1.0], 1e-4 / radius);
        let found = fit(Kind::Cylinder, &points, &normals, &Options::default()).unwrap();
        assert_relative_eq!(found.primitive.radius(), radius, max_relative = 1e-3);
        assert!(found.has_settled && found.rms < 0.7e-4 / radius);
    }
}

#[test]
fn outliers_lose_their_weight() {
    let truth = standard(Kind::Cylinder, 0.0);
    let (mut points, normals) = patch(&truth, [0.0, 0.0], [3.0, 2.0], 1e-3);
    points.iter_mut().zip(&normals).step_by(6).for_each(|(point, normal)| *point += normal * 0.1);
    let mut options = Options::default();
    assert!(fit(Kind::Cylinder, &points, &normals, &options).unwrap().primitive.distance(&points[1]).abs() > 0.004);
    options.noise = Some(6e-4);
    let found = simplest(&points, &normals, 2e-3, &options).unwrap().primitive;
    assert_abs_diff_eq!(found.radius(), 1.0, epsilon = 4e-4);
}

#[test]
fn bad_input_is_named() {
    let options = Options::default();
    let (mut points, normals) = patch(&standard(Kind::Torus, 0.3), [0.0, 0.0], [1.0, 1.0], 0.1);
    assert!(matches!(simplest(&points, &normals, 1e-3, &options), Err(Error::NoneFits(rms)) if rms > 0.04));
    assert_eq!(simplest(&points, &normals, -1.0, &options), Err(Error::Tolerance));
    assert_eq!(estimate(Kind::Cone, &points, &[]), Err(Error::NormalCount { points: 300, normals: 0 }));
    assert_eq!(estimate(Kind::Cone, &[], &[]), Err(Error::TooFewPoints { kind: Kind::Cone, found: 0 }));
    for kind in Kind::ALL {
        assert_eq!(fit(kind, &[points[0]; 9], &normals[..9], &options), Err(Error::Undetermined(kind)));
    }
    let broken = Primitive::plane(Point3::origin(), Vector3::zeros());
    assert_eq!(refine(&broken, &points, &options), Err(Error::Undetermined(Kind::Plane)));
    points[4].x = f64::NAN;
    assert_eq!(fit(Kind::Plane, &points, &normals, &options), Err(Error::NotFinite(4)));
}
