//! How far a patch is from folding, or from bending so tightly that CAD sees an edge.

use std::array::from_fn;

use bspline_core::{Point2, Surface, Vector3};

use crate::net::Net;

/// The floor on the radius of curvature is this share of the tolerance, within these shares of the diagonal.
const RADIUS_SHARE: f64 = 0.3;
const RADIUS_LIMITS: [f64; 2] = [2e-4, 6e-4];
/// The floor on the area that a patch's tangents span, as a share of its mean.
const LEAST_AREA: f64 = 0.02;
/// A patch with this margin is sound. No step takes it below 1, but a finer look after a split may find less.
pub(crate) const SOUND: f64 = 0.45;
/// With less margin than this a patch is folded, or as good as.
pub(crate) const FOLDED: f64 = 0.03;

/// The floors that a sound patch keeps above. A patch's *margin* is how many times it does so, at its weakest.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Floors {
    pub radius: f64,
    pub area_share: f64,
}

impl Floors {
    pub fn new(tolerance: f64) -> Self {
        Self { radius: (RADIUS_SHARE * tolerance).clamp(RADIUS_LIMITS[0], RADIUS_LIMITS[1]), area_share: LEAST_AREA }
    }

    /// The places of a patch that have less than this margin, each with its own.
    pub fn spots_below(&self, margin: f64, net: &Net) -> Vec<(Point2<f64>, f64)> {
        if is_plainly_above(net, margin * self.radius, margin * self.area_share) {
            return Vec::new();
        }
        let Ok(patch) = Surface::bezier([5, 5], net.0.iter().map(|&point| point.into()).collect()) else {
            return vec![(Point2::new(0.5, 0.5), 0.0)];
        };
        let spots = patch.weak_spots(margin * self.radius, margin * self.area_share).into_iter();
        spots.map(|spot| (spot.uv, (spot.radius / self.radius).min(spot.area_share / self.area_share))).collect()
    }

    /// A patch's margin, up to 1.
    pub fn margin(&self, net: &Net) -> f64 {
        self.spots_below(1.0, net).iter().fold(1.0, |least, spot| spot.1.min(least))
    }

    pub fn is_sound(&self, net: &Net) -> bool {
        self.spots_below(SOUND, net).is_empty()
    }
}

/// A quick proof, from the hulls of the derivatives, that serves most patches which are nearly parallelograms.
fn is_plainly_above(net: &Net, radius: f64, area_share: f64) -> bool {
    let along_u: [Vector3<f64>; 30] = from_fn(|k| (net.0[k + 6] - net.0[k]) * 5.0);
    let along_v: [Vector3<f64>; 30] = from_fn(|k| (net.0[k + k / 5 + 1] - net.0[k + k / 5]) * 5.0);
    let [du, dv] = [&along_u, &along_v].map(|all| all.iter().sum::<Vector3<f64>>() / 30.0);
    let off_u = longest(along_u.iter().map(|own| own - du));
    let off_v = longest(along_v.iter().map(|own| own - dv));
    let [speed_u, speed_v] = [du.norm() + off_u, dv.norm() + off_v];
    let least_area = du.cross(&dv).norm() - (speed_u * speed_v - du.norm() * dv.norm());
    let duu = 4.0 * longest((0..24).map(|k| along_u[k + 6] - along_u[k]));
    let duv = 5.0 * longest((0..25).map(|k| along_v[k + 5] - along_v[k]));
    let dvv = 4.0 * longest((0..24).map(|k| along_v[k + k / 4 + 1] - along_v[k + k / 4]));
    let bend = speed_v * speed_v * duu + 2.0 * speed_u * speed_v * duv + speed_u * speed_u * dvv;
    least_area > area_share * speed_u * speed_v && least_area * least_area > radius * bend
}

fn longest(vectors: impl Iterator<Item = Vector3<f64>>) -> f64 {
    vectors.map(|vector| vector.norm_squared()).fold(0.0, |most, own| if own > most { own } else { most }).sqrt()
}
