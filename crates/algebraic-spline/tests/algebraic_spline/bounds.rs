use std::sync::LazyLock;

use algebraic_spline::{Point3, Spline, Vector3};
use bspline_core::support::quantile;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::shapes::{Cloud, fitted, sphere, torus, with_cell};

static NOISY: LazyLock<Cloud> = LazyLock::new(|| torus(8000, 0.02));
static SPLINES: LazyLock<[Spline; 2]> = LazyLock::new(|| {
    let mut cubic = with_cell(0.8);
    cubic.degree = 3;
    [fitted(&NOISY, &with_cell(0.3)), fitted(&NOISY, &cubic)]
});

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_certified_bound_is_never_below_the_distance(
        which in 0..2_usize,
        index in 0..8000_usize,
        offset in prop::array::uniform3(-0.3..0.3),
    ) {
let spline = &SPLINES[which];
let point = NOISY.0[index] + Vector3::from(offset);
        if let Some(bound) = spline.distance_bound(&point) {
            // The sign changes within the bound, which proves that the surface passes.
            let value = spline.value_at(&point).unwrap();
            let end = point - spline.gradient_at(&point).unwrap().normalize() * bound.copysign(value);
            prop_assert!(spline.value_at(&end).unwrap() * value <= 0.0);
            prop_assert!((spline.footpoint(&point).unwrap() - point).norm() <= bound);
        }
    }
}

#[test]
fn nearly_all_points_of_a_noisy_torus_get_a_tight_bound() {
    let spline = &SPLINES[0];
    let ratio = |point| Some(spline.distance_bound(point)? / (spline.footpoint(point)? - point).norm());
    let mut ratios: Vec<_> = NOISY.0.iter().filter_map(ratio).collect();
    assert!(ratios.len() >= 7920 && ratios.iter().all(|&ratio| ratio >= 1.0 - 1e-9));
    assert!(quantile(&mut ratios, 0.5) < 1.05);
}

#[test]
fn a_footpoint_is_on_the_surface_and_under_its_point() {
    for (point, normal) in NOISY.0.iter().zip(&NOISY.1).take(500) {
        let spline = &SPLINES[0];
        let point = point + 0.2 * normal;
        let foot = spline.footpoint(&point).unwrap();
        assert!(spline.value_at(&foot).unwrap().abs() < 1e-8);
        assert!(spline.gradient_at(&foot).unwrap().normalize().cross(&(point - foot)).norm() < 1e-4);
    }
}

#[test]
fn the_global_bound_holds_on_a_sphere_and_is_refused_on_a_thin_tube() {
    let cloud = sphere(3000);
    let spline = fitted(&cloud, &with_cell(0.2));
    let [whole, split] = [1, 2].map(|splits| spline.global_bound(0.02, splits).unwrap());
    assert!(split.gradient <= whole.gradient + 1e-12 && split.alignment >= whole.alignment - 1e-12);
    for (point, normal) in cloud.0.iter().zip(&cloud.1).step_by(10) {
        let point = point + 2e-3 * normal;
        assert!(spline.gradient_at(&point).unwrap().norm() <= split.gradient);
        assert!((spline.footpoint(&point).unwrap() - point).norm() <= split.distance(&point).unwrap());
    }
    assert_eq!(split.distance(&Point3::new(1.1, 0.0, 0.0)), None);

    // The domain holds the tube's centre line, round which the gradient takes every direction.
    let tube = fitted(&NOISY, &with_cell(0.8));
    let bound = tube.global_bound(0.1, 1).unwrap();
    assert!(bound.alignment <= 0.0 && bound.factor().is_none() && bound.distance(&NOISY.0[0]).is_none());
    assert!(tube.global_bound(1.0, 1).is_err() && tube.global_bound(0.1, 0).is_err());
}
