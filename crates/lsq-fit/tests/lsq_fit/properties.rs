use approx::{assert_abs_diff_eq, assert_relative_eq};
use bspline_core::{Point3, Surface, Vector3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{fitted, scattered, wave};

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_bicubic_is_reproduced_on_any_net(
        heights in prop::array::uniform16(-0.3..0.3),
        net in prop::array::uniform2(4..9_usize),
    ) {
        let controls = (0..16).map(|k| Point3::new((k / 4) as f64, (k % 4) as f64, heights[k]));
        let truth = Surface::bezier([3, 3], controls.collect()).unwrap();
        let uv = scattered(600);
        let points: Vec<_> = uv.iter().map(|at| truth.point_at(at.x, at.y)).collect();
        let outcome = fitted(&points, &uv, |o| {
            o.net = Some(net);
            o.corrections = Some(0);
            o.smoothing = Some(0.0);
        });
        prop_assert_eq!(outcome.surface.net_size(), net);
        assert_abs_diff_eq!(outcome.surface.point_at(0.37, 0.81), truth.point_at(0.37, 0.81), epsilon = 1e-8);
    }

    #[test]
    fn the_linear_fit_leaves_gaps_that_sum_to_zero(weights in prop::collection::vec(0.1..10.0, 300)) {
        // Moving the whole surface changes no fairness, so at the optimum it gains nothing either.
        let uv = scattered(weights.len());
        let points: Vec<_> = uv.iter().map(wave).collect();
        let outcome = fitted(&points, &uv, |o| {
            o.net = Some([5, 5]);
            o.corrections = Some(0);
            o.weights = Some(weights.clone());
        });
        let gap = |k: usize| points[k] - outcome.surface.point_at(uv[k].x, uv[k].y);
        let sum: Vector3<f64> = (0..uv.len()).map(|k| gap(k) * weights[k]).sum();
        assert_abs_diff_eq!(sum, Vector3::zeros(), epsilon = 1e-6);
        let squares: f64 = (0..uv.len()).map(|k| gap(k).norm_squared() * weights[k]).sum();
        assert_relative_eq!(outcome.rms.powi(2), squares / weights.iter().sum::<f64>(), max_relative = 1e-6);
    }

    #[test]
    fn no_doubling_back_of_the_parameters_gives_a_fold(depth in 0.0..0.15, waves in 4.0..14.0_f64) {
        let uv = scattered(800);
        let points: Vec<_> = uv.iter().map(|at| Point3::new(at.x + depth * (waves * at.x).sin(), at.y, 0.0)).collect();
        let surface = fitted(&points, &uv, |o| o.net = Some([10, 5])).surface;
        prop_assert!(scattered(3000).iter().all(|at| surface.normal_at(at.x, at.y).unwrap().z > 0.99));
    }
}
