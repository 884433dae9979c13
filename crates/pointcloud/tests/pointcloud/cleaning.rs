use nalgebra::Point3;
use pointcloud::{KdTree, OutlierOptions, distinct, inliers, noise, spacing, thin, thin_to_spacing};

use crate::{sample, scan_lines, wavy};

fn farthest_from(points: &[Point3<f64>], chosen: &[usize]) -> f64 {
    let tree = KdTree::new(&chosen.iter().map(|&i| points[i]).collect::<Vec<_>>());
    points.iter().map(|point| tree.nearest(point).unwrap().distance_squared).fold(0.0, f64::max).sqrt()
}

#[test]
fn thinning_is_even_whatever_the_sampling() {
    let strip = sample(20_000, |u, v| [2000.0 * u, 3.0 * v, 0.0]);
    let repeated = sample(2000, wavy).repeat(20);
    for points in [sample(20_000, wavy), sample(20_000, |u, v| wavy(u.powi(3), v)), scan_lines(), strip, repeated] {
        let chosen = thin(&points, 1000);
        assert!((850..1300).contains(&chosen.len()), "{}", chosen.len());
        // Each cloud covers about 6,000 square units, so an even sample is 2.5 apart.
        assert!(farthest_from(&points, &chosen) < 4.5);
    }
}

#[test]
fn thinning_to_a_spacing_separates_and_covers() {
    let points = sample(5000, wavy);
    let chosen = thin_to_spacing(&points, 4.0);
    assert!(farthest_from(&points, &chosen) <= 4.0);
    assert!(chosen.iter().all(|&i| chosen.iter().all(|&j| i == j || (points[i] - points[j]).norm() > 4.0)));
}

#[test]
fn duplicates_keep_their_first_copy() {
    let points = [[0.0, 1.0, 2.0], [f64::NAN; 3], [3.0; 3], [-0.0, 1.0, 2.0], [3.0; 3]].map(Point3::from);
    assert_eq!(distinct(&points), [0, 2]);
}

#[test]
fn outliers_go_and_sparse_areas_stay() {
    let mut points = sample(8000, |u, v| wavy(u * u, v));
    points.extend(sample(40, |u, v| [100.0 * u, 60.0 * v, 20.0 + 30.0 * (1000.0 * u).fract()]));
    let kept = inliers(&points, &OutlierOptions::default()).unwrap();
    assert!(kept.iter().filter(|&&i| i < 8000).count() >= 7990);
    assert!(kept.iter().filter(|&&i| i >= 8000).count() <= 1);
}

#[test]
fn spacing_and_noise_are_recovered() {
    let grid: Vec<_> = (0..2500).map(|i| Point3::new(f64::from(i % 50), f64::from(i / 50), 0.0) * 0.25).collect();
    assert_eq!(spacing(&KdTree::new(&grid.repeat(3))), 0.25);
    let (mut points, mut random) = (sample(20_000, wavy), fastrand::Rng::with_seed(1));
    assert!(noise(&KdTree::new(&points)) < 1e-3);
    for point in &mut points {
        point.z += 0.05 * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0);
    }
    assert!((noise(&KdTree::new(&points)) / 0.05 - 1.0).abs() < 0.1);
}

#[test]
fn clusters_part_at_wide_gaps_only() {
    let points = sample(3000, |u, v| [100.0 * u + if u > 0.7 { 10.0 } else { 0.0 }, 20.0 * v, 0.0]);
    let groups = pointcloud::clusters(&points, 9.0);
    assert!(groups.len() == 2 && groups[0].len() + groups[1].len() == points.len());
    assert!(groups[0].iter().all(|&k| points[k].x < 75.0) && groups[1].iter().all(|&k| points[k].x > 75.0));
    assert_eq!(pointcloud::clusters(&points, 25.0).len(), 1);
}
