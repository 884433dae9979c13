use approx::assert_abs_diff_eq;
use dbs_param::{Reach, Weight, WeightedCloud};
use nalgebra::{Point3, Vector3};

use crate::{Shape, wavy};

#[test]
fn tree_sums_match_the_full_sums() {
    let points = Shape(wavy).sample(5000);
    let cloud = WeightedCloud::new(&points);
    for (weight, height) in [(Weight::InverseFourth, 1.0), (Weight::InverseFourth, 10.0), (Weight::Gaussian, 10.0)] {
        let nodes: Vec<_> = points[..50].iter().map(|point| point + Vector3::z() * height).collect();
        for (node, mean) in nodes.iter().zip(cloud.means(&nodes, weight, Reach::Whole)) {
            let farthest = points.iter().map(|point| (point - node).norm_squared()).fold(0.0, f64::max);
            let share = |point: &Point3<f64>| match ((point - node).norm_squared(), weight) {
                (squared, Weight::Gaussian) => (-squared / farthest).exp(),
                (squared, _) => squared.powi(-2),
            };
            let full = points.iter().map(|p| p.coords * share(p)).sum::<Vector3<f64>>()
                / points.iter().map(share).sum::<f64>();
            assert_abs_diff_eq!(mean.z, full.z, epsilon = 0.03 * height);
        }
    }
}

#[test]
fn a_node_on_a_point_stays() {
    let points = Shape(wavy).sample(1000);
    for reach in [Reach::Whole, Reach::Nearest] {
        assert_eq!(WeightedCloud::new(&points).means(&points[..9], Weight::InverseFourth, reach), points[..9]);
    }
}
