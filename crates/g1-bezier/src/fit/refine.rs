//! Measures, weighs and splits what fails, and fits again (Lin, Chen and Bao, 2007, section 5).

use bspline_core::{Observer, report};

use crate::builder::Builder;
use crate::measure::Errors;
use crate::soundness::SOUND;
use crate::work::Work;
use crate::{Error, Options, Stop};

const MOST_ROUNDS: usize = 24;
/// Rounds in a row that may leave more than this share of the error. Once the tolerance is met, one is enough.
const PATIENCE: usize = 3;
const SLOW_GAIN: f64 = 0.95;
/// Points further away than this many tolerances gain weight by this power of the excess, by at most a factor each
/// round and up to a limit.
const BOOST_FROM: f64 = 0.7;
const BOOST_POWER: f64 = 2.5;
const MOST_BOOST_A_ROUND: f64 = 6.0;
const MOST_BOOST_ON_PATCH: f64 = 50.0;
const MOST_BOOST_ON_SPLINE: f64 = 15.0;
/// A patch whose error is below this gets one round with heavier points before it is split.
const NEAR_MISS: f64 = 1.7;
/// A patch smaller than this many times its distance needs steps, not splitting.
const LEAST_SIZE: f64 = 5.0;
/// A split that leaves more than this share of the error is vain. After this many in a row there are no more.
const VAIN_SHARE: f64 = 0.9;
const MOST_VAIN_SPLITS: u8 = 3;
/// Splines are cramped with more pieces than this in all and in each face, if the error is still larger than this and
/// a round leaves a larger share of it than it would on a smooth shape.
const CRAMPED_PIECES: usize = 1500;
const CRAMPED_PER_FACE: usize = 50;
const CRAMPED_ERROR: f64 = 2.5;
const SMOOTH_GAIN: f64 = 0.5;
/// The number of rounds is not known ahead, so progress is reported as if each left this share of the work.
const WORK_LEFT: f64 = 0.7;

/// Leaves the best round in `work`, and returns why there were no more.
pub(super) fn refine(
    work: &mut Work,
    builder: &mut Box<dyn Builder>,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Stop, Error> {
    let mut errors = fit_round(work, builder, options)?;
    let mut best = (errors.clone(), work.clone(), builder.saved());
    let mut idle = 0;
    let mut stop = Stop::Stalled;
    for round in 1..MOST_ROUNDS {
        if errors.is_done() || idle >= PATIENCE {
            break;
        }
        if work.effort > options.most_effort {
            stop = Stop::SizeLimit;
            break;
        }
        report(observer, "fit", 1.0 - WORK_LEFT.powi(round as i32))?;
        boost_far_points(work);
        work.focus_on(&[errors.failing(), errors.crooked(), errors.unsound.clone()].concat());
        work.focus().into_iter().for_each(|leaf| work.records[leaf].evening.ease());
        let wanted = worth_splitting(work, &errors);
        if !wanted.is_empty() {
            stop = if builder.split(work, wanted, options) { Stop::Stalled } else { Stop::SizeLimit };
        }
        match fit_round(work, builder, options) {
            Ok(next) if options.may_give_up && is_cramped(work, &errors, &next) => return Ok(Stop::Cramped),
            Ok(next) => errors = next,
            Err(Error::Solve(_)) => break,
            Err(error) => return Err(error),
        }
        idle = if errors.rank(1.0) < best.0.rank(SLOW_GAIN) {
            0
        } else {
            if best.0.is_met() { PATIENCE } else { idle + 1 }
        };
        if errors.rank(1.0) < best.0.rank(1.0) {
            best = (errors.clone(), work.clone(), builder.saved());
        }
    }
    *work = Work { effort: work.effort, ..best.1 };
    *builder = best.2;
    Ok(stop)
}

/// Whether the shape is too rough for so few spline faces, each of whose knots runs through its whole face.
fn is_cramped(work: &Work, before: &Errors, now: &Errors) -> bool {
    let faces = work.forest.grids.len();
    work.forest.has_splines()
        && work.nets.len() > CRAMPED_PIECES.max(CRAMPED_PER_FACE * faces)
        && now.reached > CRAMPED_ERROR.max(SMOOTH_GAIN * before.reached)
}

pub(super) fn fit_round(work: &mut Work, builder: &mut Box<dyn Builder>, options: &Options) -> Result<Errors, Error> {
    builder.improve(work)?;
    work.find_lost_feet();
    Ok(Errors::of(work, options.outliers))
}

pub(super) fn boost_far_points(work: &mut Work) {
    let most = if work.forest.has_splines() { MOST_BOOST_ON_SPLINE } else { MOST_BOOST_ON_PATCH };
    for foot in &mut work.feet {
        let factor = (foot.distance / (BOOST_FROM * work.tolerance)).powf(BOOST_POWER).clamp(1.0, MOST_BOOST_A_ROUND);
        foot.boost = (foot.boost * factor).min(most);
    }
}

/// The failing patches, less those that weights or more steps may mend, and those that splitting has not helped.
fn worth_splitting(work: &mut Work, errors: &Errors) -> Vec<usize> {
    let mut wanted = errors.failing();
    wanted.retain(|&leaf| {
        let error = errors.of_leaves[leaf];
        let is_small = work.extent(leaf) < LEAST_SIZE * error * work.tolerance;
        let record = &mut work.records[leaf];
        let is_first_miss = !std::mem::replace(&mut record.has_failed, true) && error < NEAR_MISS;
        if is_first_miss || work.margins[leaf] < SOUND || is_small {
            return false;
        }
        let was_vain = record.error.is_some_and(|before| error > VAIN_SHARE * before);
        record.vain_splits = if was_vain { record.vain_splits + 1 } else { 0 };
        record.error = Some(record.error.map_or(error, |before| before.min(error)));
        record.vain_splits < MOST_VAIN_SPLITS
    });
    wanted
}
