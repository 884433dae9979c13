//! A G1 shell or solid from a scan of any topology.

mod attempts;
mod cage;
mod crumple;
mod flowing;
mod following;
mod from_mesh;
mod hints;
mod light;
mod options;
mod plan;
mod prepare;
mod prepared;
mod search;
mod shortfall;

use bspline_core::{Observer, report};
use g1_bezier::{Outcome as Fitted, Stop};

use crate::diagnosis::{Screened, Survey};
use crate::outcome::Stopwatch;
use crate::{Error, Input, Outcome, Warning};
pub use cage::Cage;
use hints::Hints;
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
    let options = &prepare::options_for_object(screened, wanted)?;
    let mut warnings = screened.warnings();
    let mut prepared = Prepared::new(screened, survey, options, &mut warnings, observer)?;
    let mut attempt = |prepared: &Prepared| -> Result<_, Error> {
        let mut warnings = warnings.clone();
        let (fitted, fallback) =
            attempts::best_fit(&screened.object(), prepared, options, &mut clock, &mut warnings, observer)?;
        report(observer, "measure", 0.0)?;
        let mut outcome = measured(&fitted, screened, prepared, wanted, warnings)?;
        outcome.choices.extend(fallback);
        clock.seconds.measure += clock.lap();
        Ok((outcome, fitted.stop))
    };
    let (mut outcome, stop) = attempt(&prepared)?;
    // The points beyond the sample are fitted only if they turn out to be missed.
    if light::applies(&screened.object(), options) && stop == Stop::ToleranceMet && !outcome.tolerance_met {
        prepared.add_misses(&screened.scan.measured_points(), &outcome);
        let rank = |outcome: &Outcome| (!outcome.is_sound(), outcome.tolerance_reached);
        let second = search::unless_failed(attempt(&prepared))?.map(|second| second.0);
        outcome = second.filter(|second| rank(second) < rank(&outcome)).unwrap_or(outcome);
    }
    outcome.seconds = clock.seconds;
    Ok(outcome)
}

/// A network's model, measured against every point.
fn measured(
    fitted: &Fitted,
    screened: &Screened,
    prepared: &Prepared,
    wanted: &AutoOptions,
    mut warnings: Vec<Warning>,
) -> Result<Outcome, Error> {
    let model = fitted.network.model()?;
    let faces = model.faces().len();
    warnings
        .extend(wanted.max_faces.filter(|&most| faces > most).map(|allowed| Warning::TooManyFaces { faces, allowed }));
    warnings.extend(crate::flaws::named(&fitted.flaws, model.diagonal()));
    if fitted.lean > shortfall::MOST_GIVEN_LEAN {
        let near = fitted.network.patches()[fitted.most_leaning].surface.point_at(0.5, 0.5);
        warnings.push(Warning::Leaning { near, angle: fitted.lean });
    }

    let tolerance = screened.resolve(wanted.tolerance.distance)?;
    let is_thinned = light::applies(&screened.object(), wanted);
    let hints = is_thinned.then(|| Hints::new(&model, &fitted.feet, &prepared.mesh, tolerance));
    let hint = |point: usize| hints.as_ref()?.near(&screened.scan.points[point]);
    let method = wanted.construction.name();
    let mut outcome = Outcome::measure(screened, &prepared.buried, model, &hint, &wanted.tolerance, method, warnings)?;
    let cause = if fitted.stop == Stop::ToleranceMet { Warning::Strays } else { Warning::SizeLimit };
    outcome.blame(prepared.limit.clone().unwrap_or(cause));
    Ok(outcome)
}
