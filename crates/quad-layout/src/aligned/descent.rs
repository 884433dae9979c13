//! Newton's method on the distortion of all triangles, from a map in which some may be flipped.

use bspline_core::{Observer, report};
use rayon::prelude::*;
use sparse_solve::frontal::Tree;

use super::distortion::{Derivatives, Slopes, area};
use super::element::Element;
use super::equations::Equations;
use super::parts::{self, Part};
use crate::Error;

/// The steps that may leave triangles flipped: on the whole mesh, and on a part.
const MOST_UNTANGLINGS: usize = 40;
const MOST_LOCAL_UNTANGLINGS: usize = 24;
const LOCAL_POLISHINGS: usize = 8;
/// A part reaches so many rings from the triangles that need it, or the second number if it stays tangled. It has at
/// most this share of the unknowns. If that fails too, it is tried again after so many steps of the whole.
const RINGS: [usize; 2] = [3, 6];
const LARGEST_PART: f64 = 0.25;
const LOCAL_PAUSE: usize = 4;
/// Polishing ends when a step gains less than this share.
const LEAST_GAIN: f64 = 3e-3;
/// It goes on while a triangle has less than this share of its area.
const CRUSHED: f64 = 0.02;
/// The barrier's softness: at first, its factor from step to step, its share of the worst flip, and at least.
const FIRST_SOFTNESS: f64 = 0.3;
const HARDENING: f64 = 0.5;
const FLIP_SHARE: f64 = 0.2;
const LEAST_SOFTNESS: f64 = 1e-9;
const MOST_HALVINGS: usize = 20;
const MOST_DOUBLINGS: usize = 4;

pub(super) const TANGLED: Error = Error::Unaligned("the map along the field could not be untangled");

pub(super) struct Descent {
    pub elements: Vec<Element>,
    equations: Equations,
}

/// How far a descent goes.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    untanglings: usize,
    polishings: usize,
    /// The unknowns below this belong to single vertices, so that a part of them can be relaxed alone.
    local_unknowns: usize,
}

impl Limits {
    const OF_PART: Self = Self { untanglings: MOST_LOCAL_UNTANGLINGS, polishings: LOCAL_POLISHINGS, local_unknowns: 0 };

    pub fn of_whole(polishings: usize, local_unknowns: usize) -> Self {
        Self { untanglings: MOST_UNTANGLINGS, polishings, local_unknowns }
    }
}

impl Descent {
    pub fn new(elements: Vec<Element>, count: usize, tree: Option<&Tree>) -> Result<Self, Error> {
        Ok(Self { equations: Equations::new(&elements, count, tree)?, elements })
    }

    pub fn descend(
        &mut self,
        mut values: Vec<f64>,
        limits: Limits,
        observer: Option<&dyn Observer>,
    ) -> Result<Vec<f64>, Error> {
        let mut softness = FIRST_SOFTNESS / HARDENING;
        let mut polishings = 0;
        let mut next_mend = 0;
        for round in 0.. {
            report(observer, "layout", 1.0)?;
            if round >= next_mend && self.mend(&mut values, limits.local_unknowns).is_err() {
                next_mend = round + LOCAL_PAUSE;
            }
            let areas: Vec<_> = self.elements.par_iter().map(|own| area(own.slopes(&values))).collect();
            let lower = |least: f64, area: &f64| if area.is_nan() { f64::NEG_INFINITY } else { area.min(least) };
            let least = areas.iter().fold(f64::INFINITY, lower);
            if least > 0.0 {
                polishings += 1;
                softness = LEAST_SOFTNESS;
            } else if round >= limits.untanglings || least.is_infinite() {
                return Err(TANGLED);
            } else {
                softness = (HARDENING * softness).max(-FLIP_SHARE * least).max(LEAST_SOFTNESS);
            }
            let softness_of =
                |(own, area): (&Element, f64)| if own.is_guarded && area > 0.0 { LEAST_SOFTNESS } else { softness };
            let softnesses: Vec<_> = self.elements.iter().zip(areas).map(softness_of).collect();
            let step =
                self.newton_step(&values, |face, own, slopes| own.distortion.derivatives(slopes, softnesses[face]))?;
            let gain = self.advance(&mut values, &step, &softnesses);
            if polishings >= limits.polishings || (polishings > 0 && gain < LEAST_GAIN && least > CRUSHED) {
                break;
            }
        }
        Ok(values)
    }

    /// Relaxes the surroundings of the flipped and crushed triangles alone, if they are small. They take most of the
    /// steps, and each is far cheaper there.
    fn mend(&self, values: &mut [f64], local_unknowns: usize) -> Result<(), Error> {
        if local_unknowns == 0 {
            return Ok(());
        }
        for rings in RINGS {
            let seeds: Vec<_> = self.elements.par_iter().filter(|own| area(own.slopes(values)) < CRUSHED).collect();
            if seeds.is_empty() {
                return Ok(());
            }
            let mut parts = parts::around(seeds, &self.elements, rings, local_unknowns);
            parts.retain(|part| part.unknowns.len() as f64 <= LARGEST_PART * values.len() as f64);
            let relaxed: Vec<_> = parts.par_iter().with_max_len(1).map(|part| Self::changes_in(part, values)).collect();
            let changes =
                parts.iter().zip(&relaxed).flat_map(|(part, own)| part.unknowns.iter().zip(own.iter().flatten()));
            changes.for_each(|(&unknown, change)| values[unknown] += change);
            if relaxed.iter().all(Result::is_ok) {
                return Ok(());
            }
        }
        Err(TANGLED)
    }

    fn changes_in(Part { unknowns, elements }: &Part, values: &[f64]) -> Result<Vec<f64>, Error> {
        let elements = elements.iter().map(|own| own.restricted(unknowns, values)).collect();
        Self::new(elements, unknowns.len(), None)?.descend(vec![0.0; unknowns.len()], Limits::OF_PART, None)
    }

    /// Takes as much of a step as helps most, which near the barrier is more than all. Returns the share that it gains.
    fn advance(&self, values: &mut Vec<f64>, step: &[f64], softnesses: &[f64]) -> f64 {
        let trial = |share: f64| {
            let moved: Vec<_> = values.iter().zip(step).map(|(value, step)| value + share * step).collect();
            let cost = |(own, &softness): (&Element, &f64)| own.cost(&moved, softness);
            // Summed in order, so that any number of threads rounds alike.
            let costs: Vec<_> = self.elements.par_iter().zip(softnesses).map(cost).collect();
            (costs.iter().sum::<f64>(), share, moved)
        };
        let before = trial(0.0).0;
        let mut shorter = (0..MOST_HALVINGS as i32).map(|k| trial(0.5_f64.powi(k)));
        let Some(mut best) = shorter.find(|it| it.0 < before) else { return 0.0 };
        for _ in 0..MOST_DOUBLINGS {
            let Some(longer) = (best.1 >= 1.0).then(|| trial(2.0 * best.1)).filter(|it| it.0 < best.0) else { break };
            best = longer;
        }
        *values = best.2;
        1.0 - best.0 / before
    }

    pub fn newton_step(
        &mut self,
        values: &[f64],
        derivatives: impl Fn(usize, &Element, Slopes) -> Derivatives + Sync,
    ) -> Result<Vec<f64>, Error> {
        let of_element = |(face, own): (usize, &Element)| derivatives(face, own, own.slopes(values));
        let all: Vec<_> = self.elements.par_iter().enumerate().map(of_element).collect();
        self.equations.solve(&self.elements, &all).map_err(|_| TANGLED)
    }
}
