//! How stiff each patch is, and how that follows its troubles.

use std::array::from_fn;

use crate::bernstein::binomial;
use crate::soundness::{FOLDED, SOUND};
use crate::work::Work;

/// The least and the most of each weight, once it is in use.
const DAMPING: [f64; 2] = [0.005, 10.0];
const STIFFNESS: [f64; 2] = [1e-3, 0.04];
const FIRMNESS: [f64; 2] = [1.0, 1e3];
const BRACING: [f64; 2] = [1.0, 16.0];
const CALMING: [f64; 2] = [1.0, 4.0];
/// A patch that only faces against a crumpled mesh gets no stiffer than this.
const PLEAT_STIFFNESS: f64 = 0.016;
/// The fairing of the first surface, of those that follow the layout's map, and of those that follow closest points.
const FAIRING: [f64; 3] = [1e-3, 1e-4, 1e-5];
/// A weight that is needed rises by the first factor at a time. One that is not falls by the second each round.
const RISE: f64 = 4.0;
const EASING: f64 = 0.1;
/// The same for the calming, which is a length and so counts to the sixth power.
const CALMING_RISE: f64 = 1.5;
const CALMING_EASING: f64 = 0.7;
/// The damping that opens a fold which the first surface was left with.
const UNFOLDING: f64 = 0.6;
/// Wrinkles are smoothed away below this many times the floor on the radius, and over at most this many patches.
const GRAIN_OF_PATCH: f64 = 1.3;
const GRAIN_OF_SPLINE: f64 = 2.0;
const MOST_GRAIN: f64 = 4.0;
/// What easing leaves of the length and of the share. Rough detail passes for noise, so the second goes sooner.
const EVENING_LEFT: [f64; 2] = [0.75, 0.45];
/// A pull is spread over this many times its own length of the surface, with no more damping than the second.
const SPREAD: f64 = 0.5;
const MOST_CAUTION: f64 = 100.0;

/// The weights of one patch's terms, beside 1 for its samples.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weights {
    /// On the first derivatives of the step: it keeps the patch's shape while letting it move.
    pub damping: f64,
    /// On the second derivatives: it irons out a fold or a pleat.
    stiffness: f64,
    /// On the third derivatives: it evens the parameters and keeps ripples out.
    fairing: f64,
    /// What the fairing falls to once the patch follows closest points.
    least_fairing: f64,
    /// Multiplies the weights of the patch's holds.
    pub firmness: f64,
    /// Multiplies those of its slopes.
    pub bracing: f64,
    /// More damping along u and along v, so that one step cannot crumple a patch that is pulled far for its size.
    caution: [f64; 2],
    /// The size of the wrinkles to smooth away, over the patch's width along u and along v.
    grain: [f64; 2],
    /// Multiplies that size.
    calming: f64,
    /// On the change of curvature, by its order in u.
    pub on_curvature: [f64; 4],
}

/// Over what distance curvature is evened out: the larger of a length, and a share of the patch's width.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Evening {
    pub length: f64,
    pub share: f64,
}

impl Evening {
    /// For a patch near one that misses the tolerance.
    pub fn ease(&mut self) {
        self.length *= EVENING_LEFT[0];
        self.share *= EVENING_LEFT[1];
    }
}

impl Weights {
    pub const FIRST: Self = Self::new(0.0, STIFFNESS[0], FAIRING[0]);

    /// For a spline on a layout with a smooth map, which needs no ironing and can be followed closely.
    pub const LIMBER: Self = Self { least_fairing: 3e-7, ..Self::new(0.0, 1e-5, 1e-5) };

    pub const fn new(damping: f64, stiffness: f64, fairing: f64) -> Self {
        Self {
            damping,
            stiffness,
            fairing,
            least_fairing: FAIRING[2],
            firmness: 1.0,
            bracing: 1.0,
            caution: [0.0; 2],
            grain: [0.0; 2],
            calming: 1.0,
            on_curvature: [0.0; 4],
        }
    }

    pub fn with_stiffness(self, stiffness: f64) -> Self {
        Self { stiffness, ..self }
    }

    /// For a patch that the first fit has left unsound.
    pub fn iron(&mut self, margin: f64) {
        if margin <= FOLDED {
            self.stiffness = self.stiffness.max((RISE * self.stiffness).min(STIFFNESS[1]));
        }
        scale(&mut self.damping, RISE, [UNFOLDING, DAMPING[1]]);
        scale(&mut self.firmness, RISE, FIRMNESS);
    }

    /// For a patch that a step would harm.
    pub fn damp(&mut self) {
        scale(&mut self.damping, RISE, DAMPING);
        scale(&mut self.firmness, RISE, FIRMNESS);
        scale(&mut self.calming, CALMING_RISE, CALMING);
    }

    /// For a patch that leans at a crease.
    pub fn brace(&mut self) {
        scale(&mut self.bracing, RISE, BRACING);
    }

    pub fn begin_round(&mut self, follows_layout: bool, margin: f64, is_pleated: bool) {
        self.fairing = if follows_layout { FAIRING[1] } else { self.least_fairing };
        self.damping = if margin < SOUND { self.damping.max(UNFOLDING) } else { EASING * self.damping };
        scale(&mut self.firmness, if margin < 1.0 { RISE } else { RISE.recip() }, FIRMNESS);
        scale(&mut self.calming, CALMING_EASING, CALMING);
        if margin <= FOLDED {
            scale(&mut self.stiffness, RISE, STIFFNESS);
        } else if is_pleated {
            scale(&mut self.stiffness, RISE, [STIFFNESS[0], PLEAT_STIFFNESS]);
        } else {
            self.stiffness *= EASING;
        }
    }

    /// Suits the weights to a patch's widths, to how far it is pulled, and to the floor on the radius.
    pub fn adapt(&mut self, widths: [f64; 2], pull: f64, work: &Work) {
        let grain = work.floors.radius * if work.forest.has_splines() { GRAIN_OF_SPLINE } else { GRAIN_OF_PATCH };
        self.caution = widths.map(|width| (SPREAD * pull / width).powi(2).min(MOST_CAUTION));
        self.grain = widths.map(|width| (self.calming * grain / width).min(MOST_GRAIN));
    }

    pub fn even_by(&mut self, evening: Evening, widths: [f64; 2]) {
        let [u, v] = widths.map(|width| (evening.length / width).max(evening.share).min(MOST_GRAIN).powi(2));
        self.on_curvature = from_fn(|in_u| binomial(3, in_u) * u.powi(in_u as i32) * v.powi(3 - in_u as i32));
    }

    /// The weight on the shape's squared derivative of each order in u and in v.
    pub fn on_shape(&self) -> [[f64; 4]; 4] {
        let grain =
            |in_u: usize, in_v: usize| self.grain[0].powi(2 * in_u as i32) * self.grain[1].powi(2 * in_v as i32);
        let weight = |in_u: usize, in_v: usize| match in_u + in_v {
            2 => binomial(2, in_u) * self.stiffness,
            3 => binomial(3, in_u) * (self.fairing + grain(in_u, in_v)),
            _ => 0.0,
        };
        from_fn(|in_u| from_fn(|in_v| weight(in_u, in_v)))
    }

    /// The same for the step, which the damping resists too.
    pub fn on_step(&self) -> [[f64; 4]; 4] {
        let mut weights = self.on_shape();
        (0..4).for_each(|in_u| weights[in_u][3 - in_u] += self.on_curvature[in_u]);
        weights[1][0] = self.damping + self.caution[0];
        weights[0][1] = self.damping + self.caution[1];
        weights
    }

    pub fn is_damped(&self) -> bool {
        self.damping >= DAMPING[0] / 2.0
    }
}

fn scale(weight: &mut f64, factor: f64, [least, most]: [f64; 2]) {
    *weight = (factor * *weight).clamp(least, most);
}
