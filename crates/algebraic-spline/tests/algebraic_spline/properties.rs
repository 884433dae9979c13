use algebraic_spline::{Point3, Spline, Vector3};
use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::shapes::{fitted, genera, sphere, with_cell};

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_ellipsoid_gives_one_closed_surface_through_its_points_that_json_restores(
        radii in prop::array::uniform3(1.0..2.0),
        centre in prop::array::uniform3(-1e3..1e3),
    ) {
        let radii = Vector3::from(radii);
        let centre = Point3::from(centre);
        let sample = |direction: &Vector3<f64>| (centre + direction.component_mul(&radii), direction.component_div(&radii));
        let cloud = sphere(600).1.iter().map(sample).unzip();
        let spline = fitted(&cloud, &with_cell(0.5));
        prop_assert_eq!(genera(&spline), [0]);
        for (point, normal) in cloud.0.iter().zip(&cloud.1) {
            assert_abs_diff_eq!(spline.value_at(point).unwrap(), 0.0, epsilon = 0.01);
            assert_abs_diff_eq!(spline.gradient_at(point).unwrap().normalize(), normal.normalize(), epsilon = 0.05);
            prop_assert!(spline.contains(&centre.lerp(point, 0.5)) && !spline.contains(&centre.lerp(point, 1.5)));
        }
        let mut json = Vec::new();
        spline.write_json(&mut json).unwrap();
        prop_assert!(Spline::from_json(&json).unwrap() == spline);
    }
}
