//! Grows the net level by level until the tolerance, the noise or a limit is reached.

use bspline_core::{Observer, report};

use crate::correction::{State, fit_given_parameters};
use crate::data::Data;
use crate::dual::Dual;
use crate::knots::where_the_error_is;
use crate::residuals::{are_noise, squared_sum};
use crate::sheet::Sheet;
use crate::system::Workspace;
use crate::{Error, Stop};

/// A safeguard: each level grows the net by a tenth or more, so the largest is reached in under 100.
const MOST_LEVELS: usize = 200;
/// More correction is wasted on a net that is about to grow.
const ROUNDS_PER_LEVEL: usize = 2;
/// On the final net, where the gain is kept.
const MOST_LAST_ROUNDS: usize = 10;
/// Rounds end once the objective falls by less than this share.
const LEAST_GAIN: f64 = 0.02;
/// After a round that gains less than this, not even one more is made on the same net.
const NO_GAIN: f64 = 0.002;
/// Nor after one that gains less than this and leaves only noise, as so small a move is all but linear,
const SMALL_GAIN: f64 = 0.1;
/// if there are this many points to a cell. With fewer, further rounds gain by following the noise.
const POINTS_PER_CELL_TO_DROWN_NOISE: usize = 32;
/// With fewer points to a cell, detail between the points looks like noise.
const POINTS_PER_CELL_TO_TELL_NOISE: usize = 8;
/// In tolerances. A further point counts no more in a fit's score.
const MOST_EXCESS: f64 = 4.0;
/// Added to the score for each point outside the tolerance, in squared tolerances.
const MISS_PENALTY: f64 = 4.0;
/// Up to this many control points, correction is not trusted over the given parameters.
const FINE_NET: usize = 400;
/// A fresh start has lost if its score is this many times the carried one's.
const CLEAR_LOSS: f64 = 1.1;
/// After so many running, no more fresh starts are made.
const MOST_LOSSES: usize = 2;
/// A miss is near with at most this many times the allowed points outside,
const NEAR_MISS: usize = 5;
/// where at least this many count as allowed.
const FEWEST_ALLOWED: usize = 4;
/// Rounds in which the misses gain weight.
const REWEIGHTINGS: usize = 5;
/// In tolerances. Points beyond it gain weight, so that they end well inside.
const AIM: f64 = 0.7;
/// A point this many times further out still is an outlier, and gains none.
const HOPELESS: f64 = 5.0;
/// The factor that a weight may gain in one round.
const MOST_EMPHASIS: f64 = 2.0;

/// What a fit is made for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To be used as it is.
    Result,
    /// To be [refined](crate::refine) with more points, which would undo its last rounds of correction.
    Draft,
}

fn is_down_to_noise(state: &State, tolerance: f64) -> bool {
    let can_tell = state.residuals.len() >= POINTS_PER_CELL_TO_TELL_NOISE * state.sheet.grid.cell_count();
    can_tell && are_noise(&state.residuals, tolerance)
}

/// Whether another round on the same net would gain nothing.
fn has_converged(state: &State) -> bool {
    let is_dense = state.residuals.len() >= POINTS_PER_CELL_TO_DROWN_NOISE * state.sheet.grid.cell_count();
    state
        .last_gain
        .is_some_and(|gain| gain < NO_GAIN || (gain < SMALL_GAIN && is_dense && are_noise(&state.residuals, 0.0)))
}

/// What rounds of correction keep from one to the next.
#[derive(Default)]
struct Corrector {
    workspace: Workspace,
    dual: Dual,
}

impl Corrector {
    fn round(&mut self, state: &mut State, data: &Data, emphasis: Option<&[f32]>) -> Result<f64, Error> {
        state.correct(data, &self.dual, emphasis, &mut self.workspace)
    }

    /// Those of one level.
    fn rounds(&mut self, state: &mut State, data: &Data) -> Result<(), Error> {
        if data.options.corrections == Some(0) {
            return Ok(());
        }
        self.dual.update(&state.sheet, &state.residuals, data);
        for _ in 0..ROUNDS_PER_LEVEL {
            if self.round(state, data, None)? < LEAST_GAIN || has_converged(state) {
                break;
            }
        }
        Ok(())
    }
}

pub(crate) struct Levels<'a> {
    data: &'a Data<'a>,
    observer: Option<&'a dyn Observer>,
    corrector: Corrector,
    /// For the fresh starts, which run beside the others.
    restarter: Corrector,
    /// The fit at the given parameters, from which each level also starts afresh for as long as that pays.
    /// Correction on a coarse surface can lay a steep feature over its surroundings, and never recovers from that.
    uncorrected: Option<Sheet>,
    fresh_starts_lost: usize,
}

impl<'a> Levels<'a> {
    /// With `restarts`, the given parameters are trusted more than the first sheet.
    pub fn run(
        sheet: Sheet,
        restarts: bool,
        purpose: Purpose,
        data: &'a Data,
        observer: Option<&'a dyn Observer>,
    ) -> Result<(State, Stop), Error> {
        let uncorrected = restarts.then(|| sheet.clone());
        let mut levels = Self {
            data,
            observer,
            corrector: Corrector::default(),
            restarter: Corrector::default(),
            uncorrected,
            fresh_starts_lost: 0,
        };
        let mut state = State::new(sheet, data);
        levels.corrector.rounds(&mut state, data)?;
        let (mut state, stop) = levels.grow(state)?;
        if purpose == Purpose::Result {
            levels.finish(&mut state)?;
        }
        let is_met = data.options.net.is_none() && levels.is_met(&state);
        Ok((state, if is_met { Stop::ToleranceMet } else { stop }))
    }

    fn is_met(&self, state: &State) -> bool {
        state.outside(self.data) <= self.data.allowed_outside()
    }

    /// Lower is better.
    fn score(&self, state: &State) -> f64 {
        let excess = |distance: f64| (distance / self.data.tolerance).min(MOST_EXCESS).powi(2);
        match self.data.options.net {
            Some(_) => squared_sum(&state.residuals, &self.data.weights),
            None => {
                state.residuals.iter().map(|r| excess(r.distance())).sum::<f64>()
                    + MISS_PENALTY * state.outside(self.data) as f64
            }
        }
    }

    fn grow(&mut self, mut state: State) -> Result<(State, Stop), Error> {
        let options = self.data.options;
        let limit = options.net.map_or(options.most_control_points, |[n, m]| n * m) as f64;
        let mut is_settled = false;
        for _ in 0..MOST_LEVELS {
            report(self.observer, "fit", ((state.sheet.grid.node_count() as f64).ln() / limit.ln()).min(1.0).powi(3))?;
            if options.net.is_none() {
                if self.is_met(&state) {
                    return Ok((state, Stop::ToleranceMet));
                }
                if is_down_to_noise(&state, self.data.tolerance) {
                    return Ok((state, Stop::Noise));
                }
            }
            if options.net == Some(state.sheet.grid.net) {
                break;
            }
            let extra = where_the_error_is(&state, self.data);
            if extra.iter().all(Vec::is_empty) {
                break;
            }
            // A fixed net must reach its size, but fitting each level on the way would only follow the noise.
            is_settled = is_settled
                || (options.net.is_some() && options.corrections != Some(0) && is_down_to_noise(&state, 0.0));
            state = if is_settled { state.with_knots(&extra)? } else { self.next_level(&state, &extra)? };
        }
        Ok((state, if options.net.is_some() { Stop::FixedNet } else { Stop::NetLimit }))
    }

    fn next_level(&mut self, state: &State, extra: &[Vec<f64>; 2]) -> Result<State, Error> {
        let mut carried = state.with_knots(extra)?;
        let Some(sheet) = self.uncorrected.take() else {
            self.corrector.rounds(&mut carried, self.data)?;
            return Ok(carried);
        };
        let data = self.data;
        let restart = || {
            let sheet = fit_given_parameters(sheet.with_knots(extra)?, data, &mut self.restarter.workspace)?;
            let mut restarted = State::new(sheet.clone(), data);
            self.restarter.rounds(&mut restarted, data)?;
            Ok::<_, Error>((sheet, restarted))
        };
        let (fresh, carrying) = rayon::join(restart, || self.corrector.rounds(&mut carried, data));
        let (sheet, restarted) = fresh?;
        carrying?;
        // The last rounds keep the samples of the latest fresh start.
        std::mem::swap(&mut self.corrector, &mut self.restarter);
        let ratio = self.score(&restarted) / self.score(&carried);
        let is_fine = sheet.grid.node_count() > FINE_NET;
        self.fresh_starts_lost = if ratio > CLEAR_LOSS && is_fine { self.fresh_starts_lost + 1 } else { 0 };
        self.uncorrected =
            (self.fresh_starts_lost < MOST_LOSSES || self.data.options.corrections == Some(0)).then_some(sheet);
        let restarts = match (self.is_met(&restarted), self.is_met(&carried)) {
            (restarted, carried) if restarted != carried && self.data.options.net.is_none() => restarted,
            (_, true) => ratio < 1.0,
            _ => ratio < CLEAR_LOSS || !is_fine,
        };
        Ok(if restarts { restarted } else { carried })
    }

    /// The last rounds. None of them gives up a tolerance that was met.
    fn finish(&mut self, state: &mut State) -> Result<(), Error> {
        let options = self.data.options;
        let seeks_tolerance = options.net.is_none();
        let most = if seeks_tolerance && self.is_met(state) { 1 } else { MOST_LAST_ROUNDS };
        let automatic = if has_converged(state) { 0 } else { most };
        for _ in 0..options.corrections.unwrap_or(automatic) {
            report(self.observer, "fit", 1.0)?;
            let kept = (seeks_tolerance && self.is_met(state)).then(|| state.clone());
            let gain = self.corrector.round(state, self.data, None)?;
            if let Some(kept) = kept.filter(|_| !self.is_met(state)) {
                *state = kept;
                break;
            }
            if gain <= 0.0 || (gain < LEAST_GAIN && options.corrections.is_none()) {
                break;
            }
        }
        if seeks_tolerance && options.corrections.is_none() && !self.is_met(state) {
            self.favour_the_misses(state)?;
        }
        Ok(())
    }

    /// After a near miss, trades mean error for the tolerance by Lawson's reweighting; kept only if that meets it.
    fn favour_the_misses(&mut self, state: &mut State) -> Result<(), Error> {
        if state.outside(self.data) > NEAR_MISS * self.data.allowed_outside().max(FEWEST_ALLOWED) {
            return Ok(());
        }
        let mut trial = state.clone();
        let mut emphasis = vec![1.0_f32; state.residuals.len()];
        for _ in 0..REWEIGHTINGS {
            report(self.observer, "fit", 1.0)?;
            for (factor, residual) in emphasis.iter_mut().zip(&trial.residuals) {
                let ratio = residual.distance() / (AIM * self.data.tolerance);
                *factor *= if ratio < HOPELESS { ratio.clamp(1.0, MOST_EMPHASIS) as f32 } else { 1.0 };
            }
            self.corrector.round(&mut trial, self.data, Some(&emphasis))?;
            if self.is_met(&trial) {
                *state = trial;
                break;
            }
        }
        Ok(())
    }
}
