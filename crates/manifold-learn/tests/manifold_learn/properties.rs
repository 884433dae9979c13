use approx::assert_relative_eq;
use manifold_learn::{Gauge, flip_free_map, isomap};
use nalgebra::{Isometry3, Point2, Point3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{grid, rolled, scatter, worst_error};

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_rolled_sheet_unrolls_in_any_pose_and_unit(
        size in [1.5..5.0, 1.5..5.0],
        turn in prop::array::uniform3(-2.0..2.0),
        exponent in -6..6,
    ) {
        let unit = 10_f64.powi(exponent);
        let layout = scatter(1000, size);
        let motion = Isometry3::new([7.0, -3.0, 50.0].into(), turn.into());
        let points: Vec<_> = rolled(&layout).iter().map(|point| motion * point * unit).collect();
        let truth: Vec<_> = layout.iter().map(|at| at * unit).collect();
        prop_assert!(worst_error(&isomap(&points, &Default::default(), None).unwrap(), &truth) < 0.01);
    }

    #[test]
    fn no_crumpled_disc_gets_a_flipped_triangle(heights in prop::collection::vec(-0.5..0.5, 64)) {
        let (layout, triangles) = grid(8, [1.0; 2]);
        let points: Vec<_> = layout.iter().zip(heights).map(|(at, z)| Point3::new(at.x, at.y, z)).collect();
        let uv = flip_free_map(&points, &triangles, &Default::default(), None).unwrap().parameterization.uv;
        for [a, b, c] in triangles.iter().map(|corners| corners.map(|corner| uv[corner as usize])) {
            prop_assert!((b - a).perp(&(c - a)) > 0.0);
        }
    }

    #[test]
    fn a_shear_has_the_stretch_of_its_matrix_however_u_and_v_are_scaled(
        shear in -1.0..1.0_f64,
        scales in [-3.0..-0.1, 0.1..3.0],
    ) {
        let (layout, triangles) = grid(6, [1.0; 2]);
        let points: Vec<_> = layout.iter().map(|at| Point3::new(at.x, at.y, 0.0)).collect();
        let uv: Vec<_> = layout.iter().map(|at| Point2::new(scales[0] * (at.x + shear * at.y), scales[1] * at.y)).collect();
        let distortion = Gauge::of_mesh(&points, &triangles).unwrap().measure(&uv).unwrap();
        // With rows of one length and a determinant of 1, each row has the squared length √(1 + shear²).
        assert_relative_eq!(distortion.stretch.powi(2), shear.hypot(1.0), max_relative = 1e-9);
        assert_relative_eq!(distortion.least_area, 1.0, max_relative = 1e-9);
    }
}
