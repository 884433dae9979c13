//! Vectors that fill a SIMD register, for the loops over bi-quintic patches that every step of a network runs.

use nalgebra::Vector3;

/// x, y, z and padding.
pub(super) type Lanes = [f64; 4];

/// The control points along one side of a bi-quintic patch.
pub(super) const QUINTIC: usize = 6;

#[inline(always)]
pub(super) fn lanes(vector: &Vector3<f64>) -> Lanes {
    [vector.x, vector.y, vector.z, 0.0]
}

#[inline(always)]
pub(super) fn vector(lanes: Lanes) -> Vector3<f64> {
    Vector3::new(lanes[0], lanes[1], lanes[2])
}

/// `sum` plus `weight` times `term`.
#[inline(always)]
pub(super) fn plus(sum: Lanes, term: Lanes, weight: f64) -> Lanes {
    [sum[0] + term[0] * weight, sum[1] + term[1] * weight, sum[2] + term[2] * weight, sum[3] + term[3] * weight]
}
