//! Tries layouts until one gives a sound network that lies near the scan.

use std::time::Instant;

use bspline_core::Observer;
use g1_bezier::{Outcome as Fitted, Stop};
use quad_layout::Layout;

use super::plan::Plan;
use crate::Error;

/// The most layouts that are tried before the most promising is fitted to the end.
const MOST_TRIALS: usize = 5;
/// The patches that all fits together may solve for.
const MOST_EFFORT: usize = 40_000;
/// Laying out so many triangles costs as much as one patch, and each quad as much as so many.
const TRIANGLES_PER_EFFORT: usize = 15;
const LAYOUT_EFFORT_PER_QUAD: usize = 3;
/// Trials end once they have used the first, and every fit is allowed the second.
const TRIAL_EFFORT: usize = 20_000;
const LEAST_EFFORT: usize = 18_000;
/// A large layout needs about this much for each quad, to become sound and then take a few rounds.
const EFFORT_PER_QUAD: usize = 22;
/// Unless the user sets a limit, a layout is coarsened to the first number of faces if it has at most so many times
/// more, and otherwise to the second. Found creases are rounded off if they take more than the first.
const FACE_LIMITS: [usize; 2] = [1000, 2400];
const MOST_COARSENING: f64 = 1.4;

pub(super) struct Search<'a> {
    settings: g1_bezier::Options<'a>,
    observer: Option<&'a dyn Observer>,
    /// How much of [`MOST_EFFORT`] is spent.
    effort: usize,
    pub layout_seconds: f64,
}

impl<'a> Search<'a> {
    pub fn new(settings: g1_bezier::Options<'a>, observer: Option<&'a dyn Observer>) -> Self {
        Self { settings, observer, effort: 0, layout_seconds: 0.0 }
    }

    /// The best network found, with its plan. One with a flaw is tried again, if there is effort left.
    pub fn run(&mut self, plan: Plan<'a>) -> Result<(Fitted, Plan<'a>), Error> {
        let first = self.fit_promising_layout(plan)?;
        let (fitted, plan) = &first;
        let flawed = [&fitted.folded[..], &fitted.crossed].concat();
        if flawed.is_empty() || self.effort + least_effort(face_count(fitted)) > MOST_EFFORT + LEAST_EFFORT {
            return Ok(first);
        }
        let simpler = if plan.cutting.creases.is_empty() { plan.mended(fitted, &flawed) } else { Ok(plan.rounded()) };
        let second = simpler.and_then(|plan| self.fit_promising_layout(plan));
        Ok(unless_failed(second)?.filter(|second| rank(&second.0) < rank(fitted)).unwrap_or(first))
    }

    /// Changes the plan where a fit gives up. Finishes the first fit that does not, or else the one that came nearest.
    fn fit_promising_layout(&mut self, plan: Plan<'a>) -> Result<(Fitted, Plan<'a>), Error> {
        let mut next = self.lay_out(plan)?;
        let mut best: Option<(Rank, (Layout, Plan))> = None;
        for _ in 0..MOST_TRIALS {
            let (layout, plan) = &next;
            // There would be no effort left for a second layout.
            if best.is_none() && (layout.quads().len() > FACE_LIMITS[0] || 2 * self.effort > TRIAL_EFFORT) {
                break;
            }
            let Some(fitted) = unless_failed(self.fit(layout, plan, true))? else { break };
            if fitted.stop != Stop::GaveUp {
                return Ok((fitted, next.1));
            }
            let is_best = best.as_ref().is_none_or(|best| rank(&fitted) < best.0);
            let is_last = self.effort > TRIAL_EFFORT || (fitted.folded.is_empty() && !is_best);
            let changed = (!is_last).then(|| {
                if fitted.folded.is_empty() { Ok(plan.refined(&fitted)) } else { plan.mended(&fitted, &fitted.folded) }
            });
            if is_best {
                best = Some((rank(&fitted), next.clone()));
            }
            let Some(changed) = changed else { break };
            let Some(laid_out) = unless_failed(changed.and_then(|plan| self.lay_out(plan)))? else { break };
            next = laid_out;
        }
        let (layout, plan) = best.map_or(next, |best| best.1);
        Ok((self.fit(&layout, &plan, false)?, plan))
    }

    /// Fits one layout to the end, or until it gives up.
    fn fit(&mut self, layout: &Layout, plan: &Plan, may_give_up: bool) -> Result<Fitted, Error> {
        self.settings.may_give_up = may_give_up;
        self.settings.most_effort = MOST_EFFORT.saturating_sub(self.effort).max(least_effort(layout.quads().len()));
        let mut settings = self.settings.clone();
        settings.points = settings.points.or(plan.points());
        let fitted = g1_bezier::fit(&plan.mesh, layout, &settings, self.observer)?;
        self.effort += fitted.effort;
        Ok(fitted)
    }

    /// Also returns the plan, which is changed if it took too many faces.
    fn lay_out(&mut self, mut plan: Plan<'a>) -> Result<(Layout, Plan<'a>), Error> {
        let start = Instant::now();
        let mut cutting = plan.cutting.clone();
        cutting.most_quads.get_or_insert(FACE_LIMITS[1]);
        let layout = quad_layout::automatic(&plan.mesh, &cutting, self.observer)?;
        self.layout_seconds += start.elapsed().as_secs_f64();
        let faces = layout.quads().len();
        self.effort += plan.mesh.triangles().len() / TRIANGLES_PER_EFFORT + LAYOUT_EFFORT_PER_QUAD * faces;
        let is_just_over = faces > FACE_LIMITS[0] && faces as f64 <= MOST_COARSENING * FACE_LIMITS[0] as f64;
        if faces > plan.cutting.most_quads.unwrap_or(FACE_LIMITS[0]) && !plan.cutting.creases.is_empty() {
            plan.cutting.creases.clear();
        } else if is_just_over && plan.cutting.most_quads.is_none() {
            plan.cutting.most_quads = Some(FACE_LIMITS[0]);
        } else {
            return Ok((layout, plan));
        }
        self.lay_out(plan)
    }
}

/// What a fit is allowed, however much has been spent.
fn least_effort(faces: usize) -> usize {
    LEAST_EFFORT.max(EFFORT_PER_QUAD * faces.min(FACE_LIMITS[1]))
}

pub(super) fn face_count(fitted: &Fitted) -> usize {
    fitted.network.patches().last().map_or(0, |patch| patch.quad + 1)
}

/// A try that fails leaves the earlier ones, unless the observer has cancelled.
pub(super) fn unless_failed<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        other => Ok(other.ok()),
    }
}

/// Lower is better: soundness first, and then the distance of the user's points.
pub(super) type Rank = (usize, usize, bool, f64);

pub(super) fn rank(fitted: &Fitted) -> Rank {
    (fitted.folded.len(), fitted.crossed.len(), fitted.stop != Stop::ToleranceMet, fitted.rms)
}
