//! From the nodes of a skeleton to every point of the cloud.

use nalgebra::{Matrix2, Matrix2x3, Point2, Point3, Vector2};
use pointcloud::{KdTree, Neighbour, tangents};
use rayon::prelude::*;

use crate::skeleton::Skeleton;

/// A point's nearest nodes: about one ring of an even sample.
const BLENDED: usize = 6;
/// Keeps the weights from all vanishing where the nearest nodes are equally far.
const REACH_SLACK: f64 = 1.0001;
/// Relative to the neighbours' spread. It settles the slope across neighbours that lie on a line.
const RIDGE: f64 = 1e-5;
/// Fewer are not worth handing to a thread.
const POINTS_PER_TASK: usize = 256;

/// Blends the affine maps of the nearest nodes, with weights that vanish smoothly, so the result is continuous.
pub(crate) fn extend(skeleton: &Skeleton, flat: &[Point2<f64>], points: &[Point3<f64>]) -> Vec<Point2<f64>> {
    let slopes: Vec<_> =
        (0..flat.len()).into_par_iter().with_min_len(POINTS_PER_TASK).map(|node| slope(skeleton, flat, node)).collect();
    let tree = KdTree::new(&skeleton.nodes);
    let place = |found: &mut Vec<Neighbour>, point: &Point3<f64>| {
        tree.k_nearest(point, BLENDED, found);
        let reach = found[found.len() - 1].distance_squared * REACH_SLACK;
        let (sum, total) = found.iter().fold((Vector2::zeros(), 0.0), |(sum, total), near| {
            let weight = (1.0 - near.distance_squared / reach).powi(2);
            let image = flat[near.index] + slopes[near.index] * (point - skeleton.nodes[near.index]);
            (sum + image.coords * weight, total + weight)
        });
        Point2::from(sum / total)
    };
    points.par_iter().with_min_len(POINTS_PER_TASK).map_init(Vec::new, place).collect()
}

/// The derivative of the map at a node, by least squares over its neighbours.
fn slope(skeleton: &Skeleton, flat: &[Point2<f64>], node: usize) -> Matrix2x3<f64> {
    let [s, t] = tangents(&skeleton.normals[node]);
    let onto_plane = Matrix2x3::from_rows(&[s.transpose(), t.transpose()]);
    let mut spread = Matrix2::zeros();
    let mut response = Matrix2::zeros();
    for other in skeleton.neighbours.neighbours(node).iter().map(|&other| other as usize) {
        let chord = skeleton.nodes[other] - skeleton.nodes[node];
        let along = onto_plane * chord;
        // Near neighbours in the tangent plane count most; one on another sheet hardly counts.
        let weight = along.norm_squared() / chord.norm_squared().powi(2).max(f64::MIN_POSITIVE);
        spread += along * along.transpose() * weight;
        response += (flat[other] - flat[node]) * along.transpose() * weight;
    }
    let inverse =
        (spread + Matrix2::identity() * (RIDGE * spread.trace())).try_inverse().unwrap_or_else(Matrix2::zeros);
    response * inverse * onto_plane
}
