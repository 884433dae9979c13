//! What holds of every spline.

use approx::{assert_abs_diff_eq, assert_abs_diff_ne};
use bspline_core::support::{DisjointSets, quantile};
use bspline_core::{Bounds, Direction, MAX_DEGREE, Point2, Point3, Projector, Spans, Vector3};
use fastrand::Rng;
use nalgebra::Isometry3;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{random_curve, random_knots, random_point, random_surface};

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_basis_is_a_partition_of_unity(seed: u64, degree in 1..12_usize, t in 0.0..=1.0) {
        let mut values = [0.0; MAX_DEGREE + 1];
        random_knots(&mut Rng::with_seed(seed), degree).basis(t, 0, &mut values);
        prop_assert!(values.iter().all(|&value| value >= 0.0));
        assert_abs_diff_eq!(values.iter().sum::<f64>(), 1.0, epsilon = 1e-12);
    }

    #[test]
    fn more_knots_and_a_higher_degree_keep_a_curve(seed: u64, degree in 1..7_usize, knot in 0.01..0.99, t in 0.0..=1.0) {
        let curve = random_curve(&mut Rng::with_seed(seed), degree);
        let finer = curve.with_knots(&[knot]).unwrap().elevated_to(degree + 2).unwrap();
        assert_abs_diff_eq!(finer.point_at(t), curve.point_at(t), epsilon = 1e-11);
        assert_abs_diff_ne!(finer, curve, epsilon = 10.0);
    }

    #[test]
    fn reversing_twice_gives_the_curve_back(seed: u64, degree in 1..7_usize) {
        let curve = random_curve(&mut Rng::with_seed(seed), degree);
        let reversed = curve.reparameterized(7.0, -3.0).unwrap();
        assert_abs_diff_eq!(reversed.reparameterized(1.0, 0.0).unwrap(), curve, epsilon = 1e-14);
        assert_abs_diff_ne!(reversed.reparameterized(0.0, 1.0).unwrap(), curve, epsilon = 1e-6);
    }

    #[test]
    fn a_surface_lies_in_the_box_of_its_net_and_on_its_isocurves(seed: u64, u in 0.0..=1.0, v in 0.0..=1.0) {
        let surface = random_surface(&mut Rng::with_seed(seed));
        let point = surface.point_at(u, v);
        prop_assert!(Bounds::of(surface.control_points()).gap(&point).norm() < 1e-14);
        assert_abs_diff_eq!(surface.isocurve(Direction::U, v).point_at(u), point, epsilon = 1e-12);
        assert_abs_diff_eq!(Projector::new(&surface).derivatives_at(Point2::new(u, v)).point, point, epsilon = 1e-9);
    }

    #[test]
    fn evaluation_commutes_with_motion(seed: u64, turn in [-3.0..3.0, -3.0..3.0, -3.0..3.0], u in 0.0..=1.0, v in 0.0..=1.0) {
        let surface = random_surface(&mut Rng::with_seed(seed));
        let motion = Isometry3::<f64>::new(Vector3::new(40.0, -7.0, 3.0), turn.into());
        let moved = surface.mapped(|point| motion * point);
        assert_abs_diff_eq!(moved.point_at(u, v), motion * surface.point_at(u, v), epsilon = 1e-11);
        assert_abs_diff_eq!(moved.mapped(|point| motion.inverse() * point), surface, epsilon = 1e-12);
    }

    #[test]
    fn a_descent_ends_on_the_surface_and_no_further_than_it_began(seed: u64, u in 0.0..=1.0, v in 0.0..=1.0) {
        let random = &mut Rng::with_seed(seed);
        let surface = random_surface(random);
        let point = random_point(random);
        let foot = Projector::new(&surface).project_from(&point, Point2::new(u, v));
        prop_assert!(foot.distance <= (surface.point_at(u, v) - point).norm() + 1e-7);
        assert_abs_diff_eq!(foot.point, surface.point_at(foot.uv.x, foot.uv.y), epsilon = 1e-3);
    }

    #[test]
    fn a_quantile_is_the_least_value_with_its_share_below(mut values in prop::collection::vec(-9.0..9.0, 1..40), share in 0.01..1.0) {
        let found = quantile(&mut values, share);
        let share_up_to = |limit: f64| values.iter().filter(|&&value| value <= limit).count() as f64 / values.len() as f64;
        prop_assert!(share_up_to(found) >= share && share_up_to(found.next_down()) < share);
    }

    #[test]
    fn sets_agree_with_relabelling(links in prop::collection::vec([0..20_usize, 0..20_usize], 0..30)) {
        let mut sets = DisjointSets::new(20);
        let mut lowest = Vec::from_iter(0..20);
        for [a, b] in links {
            let pair = [lowest[a], lowest[b]];
            prop_assert_eq!(sets.join(a, b), pair[0] != pair[1]);
            lowest.iter_mut().filter(|name| pair.contains(name)).for_each(|name| *name = pair[0].min(pair[1]));
        }
        let names: Vec<_> = (0..20).filter(|&member| lowest[member] == member).collect();
        let labels = lowest.iter().map(|name| names.binary_search(name).unwrap()).collect();
        prop_assert_eq!(sets.into_labels(), (labels, names.len()));
    }
}

#[test]
fn bad_indices_and_lengths_cause_no_panic() {
    let random = &mut Rng::with_seed(3);
    let knots = random_knots(random, 3);
    let spans = Spans::new(&knots);
    let last = spans.count() - 1;
    assert_eq!(spans.range(usize::MAX), spans.range(last));
    assert_eq!(spans.first_active(usize::MAX), spans.first_active(last));
    assert_eq!(spans.polynomials(usize::MAX), spans.polynomials(last));
    assert_eq!(knots.basis(0.0, usize::MAX, &mut []), 0);
    assert_eq!(random_curve(random, 3).derivative_at(0.5, usize::MAX), Vector3::zeros());
    assert_eq!(random_surface(random).derivative_at(0.5, 0.5, [usize::MAX; 2]), Vector3::zeros());

    let line = [Point3::origin(), Point3::new(1.0, 0.0, 0.0)];
    assert!(bspline_core::Curve::interpolate_at(&line, &[0.0], 1).is_err());
    assert!(bspline_core::Curve::interpolate(&line, usize::MAX, Default::default()).is_err());
    assert!(bspline_core::Curve::least_squares(&line, &[], knots, 0.0).is_err());
    assert!(bspline_core::Surface::bezier([usize::MAX, 0], line.to_vec()).is_err());
    assert!(bspline_core::Surface::interpolate(&line, [usize::MAX; 2], [1, 1], Default::default()).is_err());
    assert!(bspline_core::Surface::interpolate_at(&[], [&[0.0, 1.0], &[]], [1, 1]).is_err());
    assert!(bspline_core::solve_tridiagonal(&mut [1.0], &[1.0], &mut [1.0]).is_err());
    assert!(bspline_core::solve_tridiagonal_batch(0, &mut [1.0], &[], &mut [1.0]).is_err());
    assert!(bspline_core::crossing_triangles(&line, &[[0, 1, 9], [7, 8, 9]]).is_empty());
    let mut matrix = bspline_core::BandedMatrix::zeros(2, usize::MAX);
    assert!(matrix.entry_mut(0, usize::MAX).is_none() && matrix.solve(&mut [1.0]).is_err());
}

#[cfg(feature = "serde")]
#[test]
fn serde_restores_splines_and_refuses_broken_ones() {
    let random = &mut Rng::with_seed(4);
    let splines = (random_curve(random, 3), random_surface(random));
    let mut json = serde_json::to_value(&splines).unwrap();
    let read = serde_json::from_value::<(bspline_core::Curve, bspline_core::Surface)>;
    assert_eq!(read(json.clone()).unwrap(), splines);
    json[1]["control_points"].as_array_mut().unwrap().pop();
    assert!(read(json).unwrap_err().to_string().contains("expected"));
}

#[cfg(feature = "mint")]
#[test]
fn mint_points_convert() {
    assert_eq!(bspline_core::to_points(&[mint::Point3::from([1.0_f32, 2.0, 3.0])]), [Point3::new(1.0, 2.0, 3.0)]);
}
