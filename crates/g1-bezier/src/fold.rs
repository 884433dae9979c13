//! Proves that a patch has no fold.

use bspline_core::Vector3;

use crate::bernstein::binomial;
use crate::net::Net;

/// A normal must keep this share of the mean length, to leave room for rounding and for later steps.
const MARGIN: f64 = 0.02;
const SUBDIVISIONS: usize = 2;
pub(crate) const HALVES: [[f64; 2]; 2] = [[0.0, 0.5], [0.5, 1.0]];

/// Whether the normal Su × Sv is sure to vanish nowhere: on the patch or on each of its sixteenths, all its
/// Bernstein coefficients lie well to one side of a plane. A patch that fails need not have a fold.
pub(crate) fn is_unfolded(net: &Net) -> bool {
    let normals = normal_coefficients(net);
    let least = MARGIN * normals.iter().map(Vector3::norm).sum::<f64>() / normals.len() as f64;
    points_one_way(net, &normals, least, SUBDIVISIONS)
}

fn points_one_way(net: &Net, normals: &[Vector3<f64>; 100], least: f64, subdivisions: usize) -> bool {
    let direction = normals.iter().sum::<Vector3<f64>>().normalize();
    let quarter_passes = |k: usize| {
        let quarter = net.part(HALVES[k / 2], HALVES[k % 2]);
        points_one_way(&quarter, &normal_coefficients(&quarter), least / 4.0, subdivisions - 1)
    };
    normals.iter().all(|normal| normal.dot(&direction) > least) || (subdivisions > 0 && (0..4).all(quarter_passes))
}

/// The coefficients of degree 9 × 9, up to a constant factor.
fn normal_coefficients(Net(points): &Net) -> [Vector3<f64>; 100] {
    let [four, five, nine] = [4, 5, 9].map(|n| std::array::from_fn::<_, 10, _>(|k| binomial(n, k.min(n))));
    let along_v: [[_; 5]; 6] = std::array::from_fn(|i| {
        std::array::from_fn(|j| (points[6 * i + j + 1] - points[6 * i + j]) * (five[i] * four[j]))
    });
    let mut normals = [Vector3::zeros(); 100];
    for (i, j) in (0..5).flat_map(|i| (0..6).map(move |j| (i, j))) {
        let along_u = (points[6 * i + j + 6] - points[6 * i + j]) * (four[i] * five[j]);
        for (k, row) in along_v.iter().enumerate() {
            normals[10 * (i + k) + j..].iter_mut().zip(row).for_each(|(sum, other)| *sum += along_u.cross(other));
        }
    }
    std::array::from_fn(|k| normals[k] / (nine[k / 10] * nine[k % 10]))
}
