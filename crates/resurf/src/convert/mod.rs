//! Any scan to a model, with the job and its settings chosen for it.

mod choice;
mod one_face;
mod options;

use bspline_core::{Observer, report};

use crate::auto::auto_screened;
use crate::diagnosis::{Screened, Survey, examine};
use crate::fit::fit_screened;
use crate::outcome::Stopwatch;
use crate::{AutoOptions, Diagnosis, Error, FitOptions, Input, Outcome, Tolerance};
pub use choice::Choice;
pub use options::ConvertOptions;

/// Turns a scan, as it comes, into a model: it [diagnoses](crate::diagnose()) the scan, and picks the job and its settings.
///
/// A cloud of one smooth sheet becomes one trimmed face if that is sound and meets the tolerance. Anything else becomes
/// a network of patches, with its long, clear creases sharp. [`Outcome::choices`] says what was chosen and why. A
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
/// [`Error::Volume`] or [`Error::Scatter`] if a cloud samples no surface; also if an option is out of range, no job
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

    let mut outcome = best_model(&screened, &diagnosis, &survey, tolerance, options, observer)?;
    outcome.choices.extend(chosen);
    outcome.diagnosis = Some(diagnosis);
    // The diagnosis, and any model that was set aside, count as the search for parameters.
    let seconds = &mut outcome.seconds;
    seconds.parameterize = clock.lap() - seconds.fit - seconds.trim - seconds.measure;
    Ok(outcome)
}

/// One face if that will do, and otherwise the better of it and a network of patches.
fn best_model(
    screened: &Screened,
    diagnosis: &Diagnosis,
    survey: &Survey,
    tolerance: Tolerance,
    options: &ConvertOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let tries_one_face = !options.fill_holes && one_face::is_promising(diagnosis, survey);
    let mut face = None;
    if tries_one_face {
        match fit_screened(screened, &FitOptions { tolerance, ..Default::default() }, observer) {
            Ok(outcome) if one_face::stays_on_the_cloud(&outcome, diagnosis, survey)? => face = Some(outcome),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            _ => {}
        }
    }
    if let Some(face) = face.take_if(|face| face.is_sound() && face.tolerance_met) {
        return Ok(Outcome { choices: vec![choice::one_face(false)], ..face });
    }

    let ConvertOptions { fill_holes, max_faces, .. } = *options;
    let find_creases = survey.shows_creases();
    let settings = AutoOptions { tolerance, fill_holes, max_faces, find_creases, ..Default::default() };
    let patches = auto_screened(screened, Some(survey), &settings, observer);
    let is_beaten_by = |face: &mut Outcome| match &patches {
        Ok(patches) => (!face.is_sound(), face.tolerance_reached) < (!patches.is_sound(), patches.tolerance_reached),
        Err(error) => !matches!(error, Error::Cancelled),
    };
    Ok(match face.take_if(is_beaten_by) {
        Some(face) => Outcome { choices: vec![choice::one_face(true)], ..face },
        None => Outcome { choices: choice::patches(diagnosis, survey, tries_one_face).into(), ..patches? },
    })
}
