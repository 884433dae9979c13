//! Any scan to a model, with the job and its settings chosen for it.

mod choice;
mod designed;
mod options;
mod plan;

use bspline_core::{Observer, report};

use crate::auto::auto_screened;
use crate::diagnosis::{Screened, Survey, examine};
use crate::fit::fit_screened;
use crate::outcome::Stopwatch;
use crate::segment::segment_screened;
use crate::{AutoOptions, Diagnosis, Error, FitOptions, Input, Outcome, SegmentOptions, Tolerance, Warning};
use designed::Finding;
pub use options::ConvertOptions;
use plan::{Job, Verdict};

/// Turns a scan, as it comes, into a model: it [diagnoses](crate::diagnose()) the scan, and picks the job and its
/// settings.
///
/// Each body of a mesh or closed cloud that is a designed part is rebuilt as by [`part`](crate::part()), if that gives a sound model
/// within the tolerance. A cloud of one smooth sheet becomes one trimmed face, and a rough cloud in pieces a face for
/// each region. Anything else becomes a network of patches, with its long, clear creases sharp. If a cloud's model
/// falls short, the next job is tried, and the best model kept. [`Outcome::choices`] says what was chosen and why. A
/// missed tolerance or a flaw is no error: see [`Outcome::tolerance_met`] and [`Outcome::is_sound`].
///
/// ```
/// let points = resurf::samples::half_shoe_last(5000);
/// let outcome = resurf::convert(&points, &Default::default(), None)?;
/// assert!(outcome.tolerance_met && outcome.is_sound());
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Volume`] or [`Error::Scatter`] if a cloud samples no surface, and [`Error::Intricate`] if the best model is
/// both flawed and far from the scan; also if an option is out of range, no job
/// gives a model, or the observer cancels.
pub fn convert<'a>(
    scan: impl Into<Input<'a>>,
    options: &ConvertOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let mut clock = Stopwatch::start();
    report(observer, "diagnose", 0.0)?;
    let screened = Screened::of_surface(scan.into())?;
    let given = options.tolerance.map(|length| screened.resolve(length)).transpose()?;
    let (diagnosis, survey) = examine(&screened, given, observer)?;
    survey.check()?;
    let (distance, chosen) = match options.tolerance {
        Some(given) => (given, None),
        None => choice::tolerance(&diagnosis, &survey, options.outliers).map(|(length, why)| (length, Some(why)))?,
    };
    let tolerance = Tolerance { distance, outliers: options.outliers };

    let outcome = match designed::attempt(&screened, &diagnosis, tolerance, options, observer)? {
        Finding::Part(outcome) => *outcome,
        Finding::NoPart(why) => {
            let mut outcome = best_model(&screened, &diagnosis, &survey, tolerance, options, observer)?;
            outcome.choices.extend(why);
            outcome
        }
    };
    let mut outcome = outcome.unless_hopeless()?;
    outcome.choices.extend(chosen);
    outcome.diagnosis = Some(diagnosis);
    // The diagnosis, and any model that was set aside, count as the search for parameters.
    let seconds = &mut outcome.seconds;
    seconds.parameterize = clock.lap() - seconds.fit - seconds.trim - seconds.measure;
    Ok(outcome)
}

/// Runs the plan's jobs until one gives a good model. A job that fails or does worse leaves the earlier model.
fn best_model(
    screened: &Screened,
    diagnosis: &Diagnosis,
    survey: &Survey,
    tolerance: Tolerance,
    options: &ConvertOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let attempt = |job: Job| {
        let ConvertOptions { fill_holes, max_faces, .. } = *options;
        let mut outcome = match job {
            Job::OneFace => fit_screened(screened, &FitOptions { tolerance, ..Default::default() }, observer),
            Job::Regions => segment_screened(screened, &SegmentOptions { tolerance, ..Default::default() }, observer),
            Job::Patches { find_creases } => {
                let settings = AutoOptions { tolerance, fill_holes, max_faces, find_creases, ..Default::default() };
                auto_screened(screened, Some(survey), &settings, observer)
            }
        }?;
        let faces = outcome.model.faces().len();
        let exceeded = max_faces.filter(|&most| job == Job::Regions && faces > most);
        outcome.warnings.extend(exceeded.map(|allowed| Warning::TooManyFaces { faces, allowed }));
        Ok((plan::verdict(job, &outcome, diagnosis, survey, options)?, outcome))
    };
    // The first job replaces this error, and every plan has one.
    let mut best: Result<(Verdict, Outcome), Error> = Err(Error::Scatter);
    for (turn, job) in plan::jobs(diagnosis, survey, options).into_iter().enumerate() {
        match attempt(job) {
            Ok((verdict, outcome)) if best.as_ref().ok().is_none_or(|earlier| beats(verdict, &outcome, earlier)) => {
                let mut choices = choice::of_job(job, turn > 0, diagnosis, survey);
                choices.extend_from_slice(&outcome.choices);
                best = Ok((verdict, Outcome { choices, ..outcome }));
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) if turn == 0 => best = Err(error),
            _ => {}
        }
        if matches!(best, Ok((Verdict::Good, _))) {
            break;
        }
    }
    best.map(|(_, outcome)| outcome)
}

/// Between models with the same fault, a later job must lie this much closer to be preferred.
const CLEAR_GAIN: f64 = 0.7;

fn beats(verdict: Verdict, outcome: &Outcome, (earlier_verdict, earlier): &(Verdict, Outcome)) -> bool {
    let is_closer = outcome.tolerance_reached < CLEAR_GAIN * earlier.tolerance_reached;
    verdict > *earlier_verdict || (verdict == *earlier_verdict && is_closer)
}
