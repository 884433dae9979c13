//! One trimmed B-spline face from a scan of one surface.

mod choose;
mod coarse;
mod face;
mod gap;
mod options;
mod parameterize;
mod prepare;

use bspline_core::{Observer, Parameterization, report};
use lsq_fit::Stop;

use crate::diagnosis::Screened;
use crate::input::{pick, scattered};
use crate::outcome::Stopwatch;
use crate::{Error, Input, Outcome, Warning};
pub(crate) use face::{face_around, is_kinked};
pub use options::{FitOptions, Method};
use prepare::Prepared;

/// Larger clouds are fitted by this many of their points; all are measured.
const MOST_FITTED: usize = 600_000;
/// A fixed net needs fewer: with this many for each control point, the rest would lower the RMS by about 1%.
const POINTS_PER_CONTROL_POINT: usize = 50;
const FEWEST_FITTED: usize = 60_000;

/// Fits one B-spline face to a scan of one open surface, trims it to the data, and measures it.
///
/// A missed tolerance is no error: the best face is returned, and [`Outcome::tolerance_met`] is false.
///
/// # Errors
///
/// If the scan is closed, has handles or is no surface, if the options contradict each other, or if the observer cancels.
pub fn fit<'a>(
    scan: impl Into<Input<'a>>,
    options: &FitOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    fit_screened(&Screened::of_surface(scan.into())?, options, observer)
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
    (settings.tolerance, settings.outliers) = (Some(tolerance), prepared.outliers_left(options.tolerance.outliers));
    let mut candidates = choose::ranked(&prepared, options, &mut warnings, observer)?.into_iter();
    clock.seconds.parameterize = clock.lap();

    let (mut method, first) = candidates.next().ok_or(Error::Option("no method applies to this scan"))?;
    let mut fitted = least_squares(&scan, &prepared, &first, &settings, observer)?;
    if let Some((other, second)) = candidates.next().filter(|_| fitted.stop == Stop::NetLimit) {
        match least_squares(&scan, &prepared, &second, &settings, observer) {
            Ok(retry) if retry.stop == Stop::ToleranceMet || retry.rms < 0.8 * fitted.rms => {
                (method, fitted) = (other, retry)
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            _ => {}
        }
    }
    drop(first);
    clock.seconds.fit = clock.lap();

    report(observer, "trim", 0.0)?;
    let stop = fitted.stop;
    let (model, hints) = face::trimmed(&scan, &prepared, fitted, tolerance, options)?;
    clock.seconds.trim = clock.lap();
    report(observer, "measure", 0.0)?;
    let hint = |index| Some((0, hints[screened.in_object(index)?]));
    let mut outcome = Outcome::checked(screened, model, &hint, &wanted.tolerance, method, warnings)?;
    // An overlap makes neighbours' residuals as unrelated as noise does.
    if !outcome.warnings.contains(&Warning::Overlap) {
        outcome.blame(match stop {
            Stop::Noise => Warning::Noise,
            Stop::NetLimit => Warning::SizeLimit,
            Stop::FixedNet => Warning::FixedNet,
            _ => Warning::Strays,
        });
    }
    clock.seconds.measure = clock.lap();
    outcome.seconds = clock.seconds;
    Ok(outcome)
}

/// Fits the prepared points and then, if they are only a sample, many more of the scan's.
fn least_squares(
    scan: &Input,
    prepared: &Prepared,
    parameterization: &Parameterization,
    settings: &lsq_fit::Options,
    observer: Option<&dyn Observer>,
) -> Result<lsq_fit::Outcome, Error> {
    if !prepared.is_sample {
        return Ok(lsq_fit::fit(&prepared.points, parameterization, settings, observer)?);
    }
    let mut rough = settings.clone();
    rough.corrections = Some(settings.corrections.map_or(1, |rounds| rounds.min(1)));
    rough.most_control_points = settings.most_control_points.min(prepared.points.len().max(16));
    let first = lsq_fit::fit(&prepared.points, parameterization, &rough, observer)?;
    let for_net = |[rows, columns]: [usize; 2]| rows.saturating_mul(columns).saturating_mul(POINTS_PER_CONTROL_POINT);
    let most = settings.net.map_or(MOST_FITTED, |net| for_net(net).clamp(FEWEST_FITTED, MOST_FITTED));
    let thinned = (scan.points.len() > most).then(|| pick(scan.points, &scattered(scan.points.len(), most)));
    match lsq_fit::refine(thinned.as_deref().unwrap_or(scan.points), &first.surface, settings, observer) {
        Err(error @ lsq_fit::Error::Cancelled(_)) => Err(error.into()),
        refined => Ok(refined.unwrap_or(first)),
    }
}
