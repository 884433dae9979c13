//! One trimmed B-spline face from a scan of one surface.

mod choose;
mod coarse;
mod face;
mod gap;
mod options;
mod parameterize;
mod prepare;
mod uncross;

use std::borrow::Cow;

use bspline_core::{Observer, Parameterization, report};
use lsq_fit::support::{Purpose, fit_for};
use lsq_fit::{Border, Stop};

use crate::diagnosis::Screened;
use crate::input::{pick, scattered};
use crate::outcome::Stopwatch;
use crate::{Error, Input, Outcome, Warning};
use choose::Ranking;
pub(crate) use face::face_around;
pub use options::{FitOptions, Method};
use prepare::Prepared;

/// Larger clouds are fitted by this many of their points; all are measured.
const MOST_FITTED: usize = 600_000;
/// A fixed net needs fewer: with this many for each control point, the rest would lower the RMS by little over 1%.
const POINTS_PER_CONTROL_POINT: usize = 40;
const FEWEST_FITTED: usize = 60_000;
/// The next parameterization is tried if a face is flawed or runs out of knots, and kept for this share of the error.
const MOST_ATTEMPTS: usize = 2;
const CLEAR_GAIN: f64 = 0.8;
/// The control points of one bicubic patch.
const SMALLEST_NET: usize = 16;

/// Fits one B-spline face to a scan of one open surface, trims it to the data, and measures it.
///
/// A missed tolerance is no error: the best face is returned, and [`Outcome::tolerance_met`] is false.
///
/// ```
/// let points = resurf::samples::half_shoe_last(2000);
/// let mut options = resurf::FitOptions::default();
/// options.tolerance = resurf::Tolerance::new(resurf::Length::Absolute(0.5));
/// let outcome = resurf::fit(&points, &options, None)?;
/// assert!(outcome.tolerance_met && outcome.model.faces().len() == 1);
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// If the scan is closed, has handles or is no surface, if the options contradict each other, or if the observer
/// cancels.
pub fn fit<'a>(
    scan: impl Into<Input<'a>>,
    options: &FitOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let scan = scan.into();
    // From within the pool, no parallel step waits for a sleeping thread to take it over and hand it back.
    rayon::scope(|_| fit_screened(&Screened::of_surface(scan)?, options, observer))
}

/// As [`fit`], for a scan whose junk has been found.
pub(crate) fn fit_screened(
    screened: &Screened,
    wanted: &FitOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let mut clock = Stopwatch::start();
    report(observer, "prepare", 0.0)?;
    let scan = screened.object();
    let options = &*wanted.for_object(screened)?;
    let tolerance = screened.resolve(wanted.tolerance.distance)?;
    let mut warnings = screened.warnings();
    let prepared = Prepared::new(&scan, options, &mut warnings)?;
    warnings.extend(prepared.triangles.is_empty().then(|| gap::warning(&prepared.points)).flatten());
    let mut settings = options.least_squares.clone();
    settings.tolerance = Some(tolerance);
    settings.outliers = prepared.outliers_left(options.tolerance.outliers);
    let Ranking { maps, spare } = choose::ranked(&prepared, options, &mut warnings, observer)?;
    clock.seconds.parameterize = clock.lap();

    let mut attempt = |method, parameterization: Parameterization| {
        let fitted = least_squares(&scan, &prepared, parameterization, &settings, observer)?;
        clock.seconds.fit += clock.lap();
        report(observer, "trim", 0.0)?;
        let stop = fitted.stop;
        let (model, hints) = face::trimmed(&scan, &prepared, fitted, tolerance, options)?;
        clock.seconds.trim += clock.lap();
        report(observer, "measure", 0.0)?;
        let hint = |index| Some((0, hints[screened.in_object(index)?]));
        let measured = |model| Outcome::checked(screened, model, &hint, &wanted.tolerance, method, warnings.clone());
        let mut outcome = measured(model)?;
        if !outcome.is_sound() && settings.border == Border::Free && !warnings.contains(&Warning::Overlap) {
            outcome = uncross::mended(&outcome.model, tolerance, observer)?.map_or(Ok(outcome), measured)?;
        }
        clock.seconds.measure += clock.lap();
        Ok((outcome, stop))
    };
    // The first candidate replaces this error, and there always is one.
    let mut best: Result<(Outcome, Stop), Error> = Err(Error::Distorted);
    let spare = spare.into_iter().map(|method| (method.name(), parameterize::by(method, &prepared, options, observer)));
    let candidates = maps.into_iter().map(|(method, map)| (method, Ok(map))).chain(spare);
    for (turn, (method, map)) in candidates.take(MOST_ATTEMPTS).enumerate() {
        match map.and_then(|map| attempt(method, map)) {
            Ok(next) if best.as_ref().ok().is_none_or(|(earlier, _)| is_better(&next.0, earlier)) => best = Ok(next),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) if turn == 0 => best = Err(error),
            _ => {}
        }
        if best.as_ref().is_ok_and(|(outcome, stop)| outcome.is_sound() && *stop != Stop::NetLimit) {
            break;
        }
    }
    let (mut outcome, stop) = best?;
    // An overlap makes neighbours' residuals as unrelated as noise does.
    if !outcome.warnings.contains(&Warning::Overlap) {
        outcome.blame(match stop {
            Stop::Noise => Warning::Noise,
            Stop::NetLimit => Warning::SizeLimit,
            Stop::FixedNet => Warning::FixedNet,
            _ => Warning::Strays,
        });
    }
    outcome.seconds = clock.seconds;
    Ok(outcome)
}

/// Soundness decides, then the tolerance, then a clearly smaller error.
fn is_better(next: &Outcome, earlier: &Outcome) -> bool {
    let grade = |outcome: &Outcome| (outcome.is_sound(), outcome.tolerance_met);
    let is_closer = next.deviation.rms < CLEAR_GAIN * earlier.deviation.rms;
    grade(next) > grade(earlier) || (grade(next) == grade(earlier) && is_closer)
}

/// Fits the prepared points and then, if they are only a sample, many more of the scan's.
fn least_squares(
    scan: &Input,
    prepared: &Prepared,
    parameterization: Parameterization,
    settings: &lsq_fit::Options,
    observer: Option<&dyn Observer>,
) -> Result<lsq_fit::Outcome, Error> {
    if !prepared.is_sample {
        return Ok(fit_for(Purpose::Result, &prepared.points, Cow::Owned(parameterization), settings, observer)?);
    }
    let mut rough = settings.clone();
    rough.corrections = Some(settings.corrections.map_or(1, |rounds| rounds.min(1)));
    rough.most_control_points = settings.most_control_points.min(prepared.points.len().max(SMALLEST_NET));
    let first = fit_for(Purpose::Draft, &prepared.points, Cow::Borrowed(&parameterization), &rough, observer)?;
    let for_net = |[rows, columns]: [usize; 2]| rows.saturating_mul(columns).saturating_mul(POINTS_PER_CONTROL_POINT);
    let most = settings.net.map_or(MOST_FITTED, |net| for_net(net).clamp(FEWEST_FITTED, MOST_FITTED));
    let thinned = (scan.points.len() > most).then(|| pick(scan.points, &scattered(scan.points.len(), most)));
    match lsq_fit::refine(thinned.as_deref().unwrap_or(scan.points), &first.surface, settings, observer) {
        Err(error @ lsq_fit::Error::Cancelled(_)) => Err(error.into()),
        Err(_) => Ok(lsq_fit::fit(&prepared.points, &parameterization, &rough, observer)?),
        Ok(refined) => Ok(refined),
    }
}
