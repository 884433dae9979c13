//! The distortion of one triangle, with its derivatives.
//!
//! An affine map of the plane is z ↦ a z + b z̄. With s = |a|² + |b|² and the area ratio d = |a|² − |b|², the energy is
//! s (1 + 1/χ²) / 2 + θ (d² + 1) / 2χ: the symmetric Dirichlet energy plus a term for even area. χ is d itself, which
//! forbids flips, or the softened (d + √(d² + ε²)) / 2 of Garanzha et al. (2021), which undoes them.

use bspline_core::support::quantile;
use nalgebra::{Matrix2, Point2, Point3, SMatrix, Vector2, Vector4, Vector6};

/// A triangle counts as at least this high, as a share of the median side.
const LEAST_HEIGHT: f64 = 0.01;

/// A triangle with its shape in space.
#[derive(Clone, Copy)]
pub(crate) struct Element {
    pub corners: [u32; 3],
    pub area: f64,
    /// The gradient of each corner's hat function, in the triangle's own plane.
    gradients: [Vector2<f64>; 3],
}

impl Element {
    /// Triangles lower than `least_height` count as that high, so that slivers do not rule the map.
    pub fn new(points: &[Point3<f64>], mut corners: [u32; 3], least_height: f64) -> Self {
        let side = |corner: usize| {
            (points[corners[(corner + 1) % 3] as usize] - points[corners[corner] as usize]).norm_squared()
        };
        let longest = (0..3).max_by(|&a, &b| side(a).total_cmp(&side(b))).unwrap_or(0);
        corners.rotate_left(longest);
        let [a, b, c] = corners.map(|corner| points[corner as usize]);
        let base = (b - a).norm().max(least_height);
        let foot = (c - a).dot(&(b - a)) / base;
        let height = ((c - a).cross(&(b - a)).norm() / base).max(least_height);
        let second = Vector2::new(1.0 / base, -foot / (base * height));
        let third = Vector2::new(0.0, 1.0 / height);
        Self { corners, area: 0.5 * base * height, gradients: [-second - third, second, third] }
    }

    /// Elements for all triangles.
    pub fn all(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> Vec<Self> {
        let mut sides: Vec<_> = triangles
            .iter()
            .map(|t| (points[t[1] as usize] - points[t[0] as usize]).norm())
            .filter(|&side| side > 0.0)
            .collect();
        let typical = if sides.is_empty() { 1.0 } else { quantile(&mut sides, 0.5) };
        triangles.iter().map(|&corners| Self::new(points, corners, LEAST_HEIGHT * typical)).collect()
    }

    #[inline]
    pub fn jacobian(&self, flat: &[Point2<f64>]) -> Matrix2<f64> {
        let [a, b, c] = self.corners.map(|corner| flat[corner as usize]);
        (b - a) * self.gradients[1].transpose() + (c - a) * self.gradients[2].transpose()
    }

    /// The mean squared stretch from the plane into space (Sander et al. 2001); infinite if flipped.
    pub fn squared_stretch(&self, flat: &[Point2<f64>]) -> f64 {
        let ratio = self.area_ratio(flat);
        if ratio > 0.0 { 0.5 * self.jacobian(flat).norm_squared() / (ratio * ratio) } else { f64::INFINITY }
    }

    /// Half the cotangent of the angle opposite the side that starts at corner `side`.
    pub fn cotangent_weight(&self, side: usize) -> f64 {
        -self.area * self.gradients[side].dot(&self.gradients[(side + 1) % 3])
    }

    /// The flat area over the area in space; negative if flipped.
    #[inline]
    pub fn area_ratio(&self, flat: &[Point2<f64>]) -> f64 {
        let [a, b, c] = self.corners.map(|corner| flat[corner as usize]);
        0.5 * (b - a).perp(&(c - a)) / self.area
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Energy {
    /// θ.
    pub area_weight: f64,
    /// ε.
    pub softness: f64,
}

impl Energy {
    /// χ and its first two derivatives.
    #[inline]
    fn softened(&self, d: f64) -> [f64; 3] {
        let squared = self.softness * self.softness;
        let root = (d * d + squared).sqrt();
        let chi = if d > 0.0 { 0.5 * (d + root) } else { 0.5 * squared / (root - d) };
        [chi, chi / root, 0.5 * squared / root.powi(3)]
    }

    /// Not finite if the triangle is flipped and the softness zero.
    #[inline]
    pub fn value(&self, element: &Element, flat: &[Point2<f64>]) -> f64 {
        let s = 0.5 * element.jacobian(flat).norm_squared();
        let d = element.area_ratio(flat);
        let chi = self.softened(d)[0];
        0.5 * element.area * (s * (1.0 + 1.0 / (chi * chi)) + self.area_weight * (d * d + 1.0) / chi)
    }

    /// The gradient and the Hessian, without its negative eigenvalues, in the corners' six coordinates.
    pub fn derivatives(&self, element: &Element, flat: &[Point2<f64>]) -> (Vector6<f64>, SMatrix<f64, 6, 6>) {
        let j = element.jacobian(flat);
        let a = Vector2::new(j.m11 + j.m22, j.m21 - j.m12) * 0.5;
        let b = Vector2::new(j.m11 - j.m22, j.m21 + j.m12) * 0.5;
        let x = a.norm_squared();
        let y = b.norm_squared();
        let d = element.area_ratio(flat);
        let theta = self.area_weight;
        let [chi, slope, bend] = self.softened(d);
        let s = x + y;
        let q = 0.5 * (d * d + 1.0);
        let r = 1.0 / chi;
        let slope = slope / chi;
        let bend = bend / chi;
        let e_s = 0.5 * (1.0 + r * r);
        let e_sd = -slope * r * r;
        let e_d = s * e_sd + theta * r * (d - q * slope);
        let e_dd = s * r * r * (3.0 * slope * slope - bend)
            + theta * r * (1.0 - 2.0 * d * slope + q * (2.0 * slope * slope - bend));
        let e_x = 2.0 * (e_s + e_d);
        let e_y = 2.0 * (e_s - e_d);
        // Turning a or b is an eigenvector of the Hessian. Scaling them gives a 2 × 2 block with the other two.
        let cross = -4.0 * (x * y).sqrt() * e_dd;
        let block =
            Matrix2::new(e_x + 4.0 * x * (e_dd + 2.0 * e_sd), cross, cross, e_y + 4.0 * y * (e_dd - 2.0 * e_sd));
        let [unit_a, unit_b] = [a, b].map(|part| part.try_normalize(0.0).unwrap_or_else(Vector2::x));
        let pulled_back = |v: Vector4<f64>| {
            let rows = element
                .gradients
                .map(|g| [g.x * (v.x + v.z) + g.y * (v.w - v.y), g.x * (v.y + v.w) + g.y * (v.x - v.z)]);
            Vector6::from_column_slice(rows.as_flattened()) * 0.5
        };
        let [scale_a, turn_a] =
            [unit_a, Vector2::new(-unit_a.y, unit_a.x)].map(|v| pulled_back(Vector4::new(v.x, v.y, 0.0, 0.0)));
        let [scale_b, turn_b] =
            [unit_b, Vector2::new(-unit_b.y, unit_b.x)].map(|v| pulled_back(Vector4::new(0.0, 0.0, v.x, v.y)));
        let half_gap = 0.5 * (block.m11 - block.m22);
        let middle = 0.5 * block.trace();
        let radius = (half_gap * half_gap + cross * cross).sqrt();
        let major = if half_gap > 0.0 {
            Vector2::new(half_gap + radius, cross)
        } else {
            Vector2::new(cross, radius - half_gap)
        };
        let major = major.try_normalize(0.0).unwrap_or_else(Vector2::x);
        let modes = [
            (e_x, turn_a),
            (e_y, turn_b),
            (middle + radius, scale_a * major.x + scale_b * major.y),
            (middle - radius, scale_b * major.x - scale_a * major.y),
        ];
        let hessian = modes.iter().map(|(value, mode)| mode * (value.max(0.0) * element.area) * mode.transpose()).sum();
        ((scale_a * (e_x * x.sqrt()) + scale_b * (e_y * y.sqrt())) * element.area, hessian)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derivatives_match_differences() {
        let points = [[0.0, 0.0, 0.0], [1.0, 0.2, 0.3], [0.3, 0.8, 0.1]].map(Point3::from);
        let element = Element::new(&points, [0, 1, 2], 0.0);
        // Slightly stretched, where the Hessian is definite; then flipped.
        for (height, softness) in [(0.77, 0.0), (0.77, 0.05), (-0.4, 0.5)] {
            let energy = Energy { area_weight: 2.0, softness };
            let flat = [[0.0, 0.0], [1.13, 0.02], [0.48, height]].map(Point2::from);
            let (gradient, hessian) = energy.derivatives(&element, &flat);
            for unknown in 0..6 {
                let [ahead, behind] = [1e-6, -1e-6].map(|nudge| {
                    let mut moved = flat;
                    moved[element.corners[unknown / 2] as usize][unknown % 2] += nudge;
                    (energy.value(&element, &moved), energy.derivatives(&element, &moved).0)
                });
                approx::assert_abs_diff_eq!(
                    (ahead.0 - behind.0) / 2e-6,
                    gradient[unknown],
                    epsilon = 1e-6 * gradient.norm()
                );
                if height > 0.0 {
                    let column = hessian.column(unknown).into_owned();
                    assert!(((ahead.1 - behind.1) / 2e-6 - column).norm() < 1e-5 * hessian.norm());
                }
            }
        }
    }
}
