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

fn is_down_to_noise(state: &State, tolerance: f64) -> bool {
    let can_tell = state.residuals.len() >= POINTS_PER_CELL_TO_TELL_NOISE * state.sheet.grid.cell_count();
    can_tell && are_noise(&state.residuals, tolerance)
}

pub(crate) struct Levels<'a> {
    data: &'a Data<'a>,
    observer: Option<&'a dyn Observer>,
    workspace: Workspace,
    dual: Dual,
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
        data: &'a Data,
        observer: Option<&'a dyn Observer>,
    ) -> Result<(State, Stop), Error> {
        let uncorrected = restarts.then(|| sheet.clone());
        let mut levels = Self {
            data,
            observer,
            workspace: Workspace::default(),
            dual: Dual::default(),
            uncorrected,
            fresh_starts_lost: 0,
        };
        let mut state = State::new(sheet, data);
        levels.rounds(&mut state, ROUNDS_PER_LEVEL)?;
        let (mut state, stop) = levels.grow(state)?;
        levels.finish(&mut state)?;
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
        let fresh = match self.uncorrected.take() {
            Some(sheet) => Some(fit_given_parameters(sheet.with_knots(extra)?, self.data, &mut self.workspace)?),
            None => None,
        };
        let mut carried = state.with_knots(extra)?;
        self.rounds(&mut carried, ROUNDS_PER_LEVEL)?;
        let Some(sheet) = fresh else { return Ok(carried) };

        let mut restarted = State::new(sheet.clone(), self.data);
        self.rounds(&mut restarted, ROUNDS_PER_LEVEL)?;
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

    fn rounds(&mut self, state: &mut State, most: usize) -> Result<(), Error> {
        if self.data.options.corrections == Some(0) {
            return Ok(());
        }
        self.dual.update(&state.sheet, &state.residuals, self.data);
        for _ in 0..most {
            if state.correct(self.data, &self.dual, None, &mut self.workspace)? < LEAST_GAIN {
                break;
            }
        }
        Ok(())
    }

    /// The last rounds. None of them gives up a tolerance that was met.
    fn finish(&mut self, state: &mut State) -> Result<(), Error> {
        let options = self.data.options;
        let seeks_tolerance = options.net.is_none();
        let automatic = if seeks_tolerance && self.is_met(state) { 1 } else { MOST_LAST_ROUNDS };
        for _ in 0..options.corrections.unwrap_or(automatic) {
            report(self.observer, "fit", 1.0)?;
            let kept = (seeks_tolerance && self.is_met(state)).then(|| state.clone());
            let gain = state.correct(self.data, &self.dual, None, &mut self.workspace)?;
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
            trial.correct(self.data, &self.dual, Some(&emphasis), &mut self.workspace)?;
            if self.is_met(&trial) {
                *state = trial;
                break;
            }
        }
        Ok(())
    }
}
