//! Turns the tangents of a patch on a crease into the plane that the shape has there. Distances alone would let a
//! narrow face lean far within the tolerance, and give the crease the wrong angle.

use std::array::from_fn;

use bspline_core::Vector3;
use nalgebra::UnitQuaternion;

use super::holds::{Hold, value};
use crate::bernstein::quintic;
use crate::energy::Matrix;
use crate::lean::sides_on_creases;
use crate::net::Net;
use crate::soundness::SOUND;
use crate::work::Work;

/// An angle costs as much as the gap that it opens over this many tolerances.
const LEVER: f64 = 3.0;
/// The limits on that weight. It resists any change of a tangent, so more would freeze every narrow face.
const WEIGHTS: [f64; 2] = [0.01, 0.3];
/// The normal of tangents that are nearly in line turns further for the same change, so they weigh more: up to
/// this many times.
const MOST_FOR_SKEW: f64 = 20.0;

/// The two tangents at one spot of a crease.
#[derive(Clone)]
pub(super) struct Slope {
    tangents: [Hold; 2],
    normal: Vector3<f64>,
}

impl Slope {
    pub fn add_form(&self, form: &mut Matrix) {
        self.tangents.iter().for_each(|hold| hold.add_form(1.0, form));
    }

    pub fn add_force(&self, net: &Net, force: &mut Net) {
        let [du, dv] = self.tangents.each_ref().map(|hold| value(&hold.shares, net));
        // A matrix from the same vectors is NaN if rounding takes their cosine above 1.
        let turn = UnitQuaternion::rotation_between(&du.cross(&dv), &self.normal).unwrap_or_default();
        for (hold, tangent) in self.tangents.iter().zip([du, dv]) {
            Hold { target: turn * tangent, ..*hold }.add_force(1.0, net, force);
        }
    }
}

/// None for an unsound patch, whose normal says little, or while the patches follow the layout's map.
pub(super) fn slopes(work: &Work, leaf: usize, bracing: f64) -> Vec<Slope> {
    if work.follows_layout || work.margins[leaf] < SOUND {
        return Vec::new();
    }
    let scale = work.forest.leaves[leaf].scale;
    let mut slopes = Vec::new();
    for side in sides_on_creases(work, leaf) {
        let places = work.samples(leaf).0[side.k % 2];
        for uv in places.iter().map(|&along| side.site(along, 0.0).uv) {
            let [point, du, dv] = work.nets[leaf].at(uv);
            let along = [quintic(uv.x), quintic(uv.y)];
            let skew = du.angle(&dv).sin().powi(-2).min(MOST_FOR_SKEW);
            let hold = |axis: usize| {
                let length = [du, dv][axis].norm() * scale[axis];
                let weight = bracing * skew * (LEVER * work.tolerance / length).powi(2).clamp(WEIGHTS[0], WEIGHTS[1]);
                Hold {
                    shares: from_fn(|k| along[0][1 - axis][k / 6] * along[1][axis][k % 6]),
                    weight: weight * scale[axis].powi(2) / scale[side.k % 2] / places.len() as f64,
                    target: Vector3::zeros(),
                }
            };
            slopes.extend(
                work.creases.foot(side, point).map(|foot| Slope { tangents: [0, 1].map(hold), normal: foot.normal }),
            );
        }
    }
    slopes
}
