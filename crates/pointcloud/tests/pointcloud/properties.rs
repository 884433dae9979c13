//! What holds of every cloud.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use nalgebra::{Point2, Point3, Similarity3, Vector3};
use pointcloud::{Error, KdTree, NeighbourGraph, Outline, Plane, ThinPlate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{sample, wavy};

/// On a coarse lattice, so that ties and copies are common.
fn clouds() -> impl Strategy<Value = Vec<Point3<f64>>> {
    prop::collection::vec([0..9, 0..9, 0..4].prop_map(|at: [i32; 3]| Point3::from(at.map(f64::from))), 2..200)
}

fn poses() -> impl Strategy<Value = Similarity3<f64>> {
    ([-3.0..3.0, -3.0..3.0, -3.0..3.0], -6.0..6.0).prop_map(|(turn, decades)| {
        let scale = 10_f64.powf(decades);
        Similarity3::new(Vector3::new(900.0, -300.0, 70.0) * scale, turn.into(), scale)
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn neighbours_are_those_of_brute_force(points in clouds(), k in 1..30_usize) {
        let graph = NeighbourGraph::new(&points, k).unwrap();
        for (index, point) in points.iter().enumerate() {
            let mut all: Vec<_> = points.iter().map(|other| (other - point).norm()).collect();
            all.sort_by(f64::total_cmp);
            let found: Vec<_> = graph.neighbours(index).iter().map(|&other| (points[other as usize] - point).norm()).collect();
            prop_assert_eq!(found, &all[1..all.len().min(k + 1)]);
        }
    }

    #[test]
    fn thinning_spreads_and_covers(points in clouds(), spacing in 0.5..4.0) {
        let kept = pointcloud::thin_to_spacing(&points, spacing);
        for (index, point) in points.iter().enumerate() {
            let near = kept.iter().filter(|&&other| (points[other] - point).norm() <= spacing).count();
            let holds = if kept.contains(&index) { near == 1 } else { near >= 1 };
            prop_assert!(holds);
        }
    }

    #[test]
    fn a_plane_is_found_in_any_pose(pose in poses()) {
        let plane = Plane::fit(sample(50, |u, v| [u, v, 0.0]).iter().map(|point| pose * point));
        assert_abs_diff_eq!(plane.normal.cross(&(pose.isometry * Vector3::z())).norm(), 0.0, epsilon = 1e-6);
    }

    #[test]
    fn normals_turn_with_the_cloud(pose in poses()) {
        let points = sample(600, wavy);
        let moved: Vec<_> = points.iter().map(|point| pose * point).collect();
        let mut options = pointcloud::NormalOptions::default();
        options.neighbours = Some(16);
        let [before, after] = [&points, &moved].map(|points| pointcloud::normals(points, &options).unwrap());
        for (before, after) in before.iter().zip(&after) {
            assert_abs_diff_eq!(pose.isometry * before, after, epsilon = 1e-5);
        }
    }

    #[test]
    fn spacing_scales_with_the_cloud(pose in poses()) {
        let points = sample(200, wavy);
        let moved: Vec<_> = points.iter().map(|point| pose * point).collect();
        let [before, after] = [&points, &moved].map(|points| pointcloud::spacing(&KdTree::new(points)));
        assert_relative_eq!(after, before * pose.scaling(), max_relative = 1e-9, epsilon = 0.0);
    }
}

#[test]
fn bad_indices_and_lengths_cause_no_panic() {
    for count in [0, 1, 2, 5] {
        let points = sample(count, wavy);
        let tree = KdTree::new(&points);
        let mut found = Vec::new();
        tree.k_nearest(&Point3::origin(), usize::MAX, &mut found);
        assert_eq!(found.len(), count);
        assert!(pointcloud::noise(&tree).is_finite() && pointcloud::neighbour_count(&tree) <= count);
        assert!(NeighbourGraph::new(&points, usize::MAX).unwrap().neighbours(usize::MAX).is_empty());
        assert_eq!(pointcloud::thin(&points, usize::MAX).len(), count);
        assert_eq!(pointcloud::clusters(&points, 1e9).concat().len(), count);
        let refusal = pointcloud::orient_normals(&points, &mut [Vector3::z(); 7]);
        assert_eq!(refusal, Err(Error::NormalCount { points: count, normals: 7 }));

        let mut options = pointcloud::NormalOptions::default();
        for neighbours in [0, usize::MAX] {
            options.neighbours = Some(neighbours);
            assert_eq!(pointcloud::normals(&points, &options).is_ok(), count >= 3);
        }
        let outline = Outline::through(&points);
        assert_eq!(outline.boundary_curves([0, 1, 2, usize::MAX], usize::MAX), Err(Error::NoFourSides));
        assert_eq!(outline.corners().is_ok(), count >= 4);
    }
    assert!(ThinPlate::fit(&[(Point2::origin(), Point3::origin())], 0.0).is_none());
    assert_eq!(pointcloud::least_box_rotation(&[]).angle(), 0.0);
}
