//! A quick, cautious yes or no, for a fit that must test every cell after every move.

use nalgebra::{Point3, Vector3};

use super::normals::{Normals, split};
use crate::Surface;

/// Every coefficient of the normal must reach this share of their mean, along the mean.
const LEAST_SHARE: f64 = 0.04;
/// Normals whose squared cosine with their mean exceeds this, about 25°, make no bend worth measuring.
const STRAIGHT: f64 = 0.82;
/// How often a patch may be quartered. One that needs more is so near a fold that a fit would get stuck on it.
const MOST_SPLITS: usize = 2;
/// Below this share of the product of the greatest speeds, the area is too small to trust the normal.
const LEAST_AREA: f64 = 1e-6;

impl Surface {
    /// Whether the surface is well clear of folds, and of bends tighter than about `radius`.
    ///
    /// `true` is proof that the normal neither vanishes nor reverses, by the same coefficients as in
    /// [`Self::weak_spots`]. But the search is shallow and samples nothing, so `false` may only mean that it comes near.
    ///
    /// ```
    /// use bspline_core::{Point3, Surface};
    ///
    /// let side = |x: f64| [0.0, 1.0].map(|y| Point3::new(x, y, 0.0));
    /// let strip = |xs: [f64; 3]| Surface::bezier([2, 1], xs.map(side).concat());
    /// assert!(strip([0.0, 1.0, 2.0])?.is_regular(1e-3));
    /// assert!(!strip([0.0, 3.0, 2.0])?.is_regular(1e-3), "it doubles back");
    /// # Ok::<(), bspline_core::Error>(())
    /// ```
    pub fn is_regular(&self, radius: f64) -> bool {
        let passes = |patch: &Self| is_regular(patch.control_points(), patch.net_size(), radius, MOST_SPLITS);
        if self.u_knots().interior().is_empty() && self.v_knots().interior().is_empty() {
            passes(self)
        } else {
            self.bezier_pieces().iter().all(passes)
        }
    }
}

fn is_regular(net: &[Point3<f64>], size: [usize; 2], radius: f64, splits_left: usize) -> bool {
    let (normals, speeds) = Normals::of(net, size);
    let all = &normals.coefficients;
    let mean = all.iter().sum::<Vector3<f64>>() / all.len() as f64;
    let least = LEAST_SHARE * mean.norm() * all.iter().map(Vector3::norm).sum::<f64>() / all.len() as f64;
    let has_area = mean.norm() > LEAST_AREA * speeds[0] * speeds[1];
    if has_area && all.iter().all(|normal| normal.dot(&mean) > least) {
        let straight = STRAIGHT * mean.norm_squared();
        let is_straight = all.iter().all(|normal| normal.dot(&mean).powi(2) > straight * normal.norm_squared());
        if is_straight || !normals.turn_within(radius, speeds) {
            return true;
        }
    }
    if splits_left == 0 {
        return false;
    }
    let halves = split(net.iter().map(|point| point.coords).collect(), size[1], 0);
    halves.into_iter().flat_map(|half| split(half, size[1], 1)).all(|quarter| {
        let net: Vec<_> = quarter.into_iter().map(Point3::from).collect();
        is_regular(&net, size, radius, splits_left - 1)
    })
}
