use nalgebra::Point3;
use pointcloud::{Error, KdTree, NeighbourGraph};

use crate::{sample, wavy};

fn clouds() -> [Vec<Point3<f64>>; 5] {
    [
        sample(3000, wavy),
        sample(3000, |u, v| [(4.0 * u).floor(), (3.0 * v).floor(), 0.0]),
        sample(2000, |u, v| [5e6 + u.powi(6), v, 0.0]),
        sample(700, |u, v| wavy(u, v).map(|x| x * 1e-30)),
        sample(5, wavy),
    ]
}

fn sorted_distances(points: &[Point3<f64>], query: &Point3<f64>) -> Vec<f64> {
    let mut distances: Vec<_> = points.iter().map(|point| (point - query).norm_squared()).collect();
    distances.sort_by(f64::total_cmp);
    distances
}

#[test]
fn queries_match_brute_force() {
    let mut found = Vec::new();
    for points in clouds() {
        let tree = KdTree::new(&points);
        for (i, pair) in points.windows(2).take(60).enumerate() {
            let query = pair[0] + (pair[1] - pair[0]) * (i % 4) as f64 * 0.7;
            let truth = sorted_distances(&points, &query);
            assert_eq!(tree.nearest(&query).unwrap().distance_squared, truth[0]);
            tree.k_nearest(&query, 17, &mut found);
            let distances: Vec<_> = found.iter().map(|n| (points[n.index] - query).norm_squared()).collect();
            assert_eq!(distances, truth[..truth.len().min(17)]);
            let radius = truth[truth.len() / 9].sqrt();
            tree.within(&query, radius, &mut found);
            assert_eq!(found.len(), truth.iter().filter(|&&d| d <= radius * radius).count());
        }
    }
}

#[test]
fn graph_matches_brute_force() {
    for points in clouds() {
        let graph = NeighbourGraph::new(&points, 11).unwrap();
        assert_eq!(graph.k(), 11.min(points.len() - 1));
        for i in (0..points.len()).step_by(13) {
            assert!(!graph.neighbours(i).contains(&(i as u32)));
            for (&j, truth) in graph.neighbours(i).iter().zip(&sorted_distances(&points, &points[i])[1..]) {
                assert!(((points[j as usize] - points[i]).norm_squared() - truth).abs() <= 1e-6 * truth);
            }
        }
    }
}

#[test]
fn bad_points_are_skipped_or_refused() {
    let points = [Point3::new(f64::NAN, 0.0, 0.0), Point3::new(1.0, 2.0, 3.0)];
    assert_eq!(KdTree::new(&points).nearest(&Point3::origin()).unwrap().index, 1);
    assert!(KdTree::new(&points).nearest(&points[0]).is_none());
    assert!(KdTree::new(&[]).nearest(&Point3::origin()).is_none());
    assert_eq!(NeighbourGraph::new(&points, 3).unwrap_err(), Error::NonFinite { index: 0 });
}
