//! A G1 shell or solid from a scan of any topology.

mod attempts;
mod cage;
mod flowing;
mod from_mesh;
mod options;
mod plan;
mod prepare;
mod prepared;
mod search;

use bspline_core::{Observer, report};
use g1_bezier::Stop;

use crate::diagnosis::{Screened, Survey};
use crate::outcome::Stopwatch;
use crate::{Error, Input, Outcome, Warning};
pub use cage::Cage;
pub use options::AutoOptions;
use prepared::Prepared;

/// Covers a scan with faces that share their edges and tangent planes, and measures them against the scan.
///
/// A mesh is repaired and cleaned first, and a cloud is meshed. Each closed body becomes a solid, with its cavities as
/// voids, and each open one a shell. A missed tolerance or a flaw is no error: the best model is returned, and
/// [`Outcome::tolerance_met`] or [`Outcome::is_sound`] is false.
///
/// ```
/// let (mesh, _) = resurf::samples::double_torus();
/// let outcome = resurf::auto(resurf::Input::mesh(mesh.points(), mesh.triangles()), &Default::default(), None)?;
/// assert!(outcome.is_sound() && outcome.model.solids().len() == 1);
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// If the scan samples no surface, an option is out of range, a given layout does not suit the mesh, or the observer
/// cancels.
pub fn auto<'a>(
    scan: impl Into<Input<'a>>,
    options: &AutoOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    auto_screened(&Screened::of_surface(scan.into())?, None, options, observer)
}

/// As [`auto`], for a scan whose junk has been found, and which may have been surveyed.
pub(crate) fn auto_screened(
    screened: &Screened,
    survey: Option<&Survey>,
    wanted: &AutoOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let mut clock = Stopwatch::start();
    report(observer, "prepare", 0.0)?;
    let scan = screened.object();
    let options = &prepare::options_for_object(screened, wanted)?;
    let mut warnings = screened.warnings();
    let prepared = Prepared::new(screened, survey, options, &mut warnings, observer)?;
    let (fitted, fallback) = attempts::best_fit(&scan, &prepared, options, &mut clock, &mut warnings, observer)?;
    let model = fitted.network.model()?;
    clock.seconds.fit += clock.lap();

    let faces = model.faces().len();
    warnings
        .extend(options.max_faces.filter(|&most| faces > most).map(|allowed| Warning::TooManyFaces { faces, allowed }));
    warnings.extend(crate::flaws::warnings(&model)?);
    report(observer, "measure", 0.0)?;
    let mut outcome = Outcome::measure(
        screened,
        &prepared.buried,
        model,
        &|_| None,
        &wanted.tolerance,
        options.construction.name(),
        warnings,
    )?;
    let cause = if fitted.stop == Stop::ToleranceMet { Warning::Strays } else { Warning::SizeLimit };
    outcome.blame(prepared.limit.unwrap_or(cause));
    outcome.choices.extend(fallback);
    clock.seconds.measure = clock.lap();
    outcome.seconds = clock.seconds;
    Ok(outcome)
}
