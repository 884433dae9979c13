//! Proves that a patch has no fold.

use bspline_core::Vector3;

use crate::bernstein::binomial;
use crate::net::Net;

/// The shares of their mean length that normals must keep: to be clear of rounding, and to leave room for later steps.
const PROVEN: f64 = 1e-3;
const MODEST: f64 = 0.02;
const ROOMY: f64 = 0.08;
const SUBDIVISIONS: usize = 2;
pub(crate) const HALVES: [[f64; 2]; 2] = [[0.0, 0.5], [0.5, 1.0]];

/// How far a patch is from folding.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Soundness {
    /// Not proved free of folds, though it may be.
    Folded,
    Marginal,
    Sound,
}

/// The normal Su × Sv is sure to vanish nowhere if, on the patch or on each of its sixteenths, all its Bernstein
/// coefficients lie to one side of a plane.
pub(crate) fn soundness(net: &Net) -> Soundness {
    if keeps(net, ROOMY) {
        Soundness::Sound
    } else if keeps(net, PROVEN) {
        Soundness::Marginal
    } else {
        Soundness::Folded
    }
}

/// Whether a patch is free of folds, with a modest margin.
pub(crate) fn is_unfolded(net: &Net) -> bool {
    keeps(net, MODEST)
}

fn keeps(net: &Net, share: f64) -> bool {
    let normals = normal_coefficients(net);
    points_one_way(
        net,
        &normals,
        share * normals.iter().map(Vector3::norm).sum::<f64>() / normals.len() as f64,
        SUBDIVISIONS,
    )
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
