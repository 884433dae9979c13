use approx::assert_abs_diff_eq;
use bspline_core::Curve;
use dbs_param::{Boundary, DbsOptions, Reach, Weight, WeightedCloud, dynamic_base_surface};
use nalgebra::{Point3, Vector3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Shape, flipped_triangles};

fn point() -> impl Strategy<Value = Point3<f64>> {
    prop::array::uniform3(-1.0..1.0).prop_map(Point3::from)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_weighted_mean_lies_in_the_hull_of_the_cloud(
        points in prop::collection::vec(point(), 1..200),
        node in point(),
        direction in point(),
        weight in prop::sample::select(&[Weight::InverseFourth, Weight::Gaussian][..]),
        reach in prop::sample::select(&[Reach::Whole, Reach::Nearest][..]),
    ) {
        let mean = WeightedCloud::new(&points).means(&[3.0 * node], weight, reach)[0];
        prop_assert!(points.iter().any(|point| (point - mean).dot(&direction.coords) >= -1e-12));
    }

    #[test]
    fn a_boundary_is_the_same_in_any_order_and_direction(
        shifts in prop::array::uniform4(point()),
        order in Just([1, 2, 3]).prop_shuffle(),
        is_reversed in any::<[bool; 4]>(),
    ) {
        let square = [[0.0, 0.0], [5.0, 0.0], [5.0, 5.0], [0.0, 5.0]].map(|[x, y]| Vector3::new(x, y, 0.0));
        let corner = |k: usize| shifts[k % 4] + square[k % 4];
        let side = |k: usize| {
            let ends = if k > 0 && is_reversed[k] { [k + 1, k] } else { [k, k + 1] };
            Curve::bezier(ends.map(corner).to_vec()).unwrap()
        };
        let patch = Boundary::from_curves([0, order[0], order[1], order[2]].map(side)).unwrap().coons_patch().unwrap();
        let bilinear = corner(0).lerp(&corner(1), 0.3).lerp(&corner(3).lerp(&corner(2), 0.3), 0.8);
        assert_abs_diff_eq!(patch.point_at(0.3, 0.8), bilinear, epsilon = 1e-12);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_gentle_sheet_gets_one_to_one_parameters_with_the_error_reported(
        height in -0.2..0.2_f64,
        [along, across] in prop::array::uniform2(1.0..5.0_f64),
        exponent in -6..6,
    ) {
        let unit = 10_f64.powi(exponent);
        let sheet = Shape(|u: f64, v: f64| [u, v, height * (along * u).sin() * (across * v).cos()].map(|x: f64| x * unit));
        let points = sheet.sample(2000);
        let outcome = dynamic_base_surface(&points, &DbsOptions::default(), None).unwrap();
        let found = &outcome.parameterization;
        prop_assert_eq!(flipped_triangles(found), 0);
        let feet = found.uv.iter().map(|uv| found.surface.as_ref().unwrap().point_at(uv.x, uv.y));
        let squares: f64 = feet.zip(&points).map(|(foot, point)| (foot - point).norm_squared()).sum();
        let rms = (squares / points.len() as f64).sqrt();
        assert_abs_diff_eq!(rms, outcome.mean_squared_error.sqrt(), epsilon = 1e-6 * unit);
        prop_assert!(rms < 3e-3 * unit);
    }
}
