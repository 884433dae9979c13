//! A G1 shell or solid from a scan of any topology.

mod attempts;
mod cage;
mod from_mesh;
mod options;
mod prepare;
mod sheet;

use bspline_core::{Observer, report};
use g1_bezier::Stop;

use crate::outcome::Stopwatch;
use crate::{Error, Input, Outcome, Warning};
pub use cage::Cage;
pub use options::AutoOptions;
use prepare::Prepared;

/// Covers a scan with faces that share their edges and tangent planes, and measures them against the scan.
///
/// A mesh is repaired first; each closed body becomes a solid, and each open one a shell. A cloud is meshed through
/// an implicit spline, which closes it, unless it is an open sheet. A missed tolerance is no error: the best model is returned, and
/// [`Outcome::tolerance_met`] is false.
pub fn auto<'a>(
    scan: impl Into<Input<'a>>,
    options: &AutoOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let (scan, mut clock) = (scan.into(), Stopwatch::start());
    scan.validate()?;
    report(observer, "prepare", 0.0)?;
    let mut warnings = Vec::new();
    let prepared = Prepared::new(&scan, options, &mut warnings, observer)?;
    let fitted = attempts::best_fit(&scan, &prepared, options, &mut clock, observer)?;
    let model = fitted.network.model()?;
    clock.seconds.fit += clock.lap();

    let faces = model.faces().len();
    warnings
        .extend(options.max_faces.filter(|&most| faces > most).map(|allowed| Warning::TooManyFaces { faces, allowed }));
    warnings.extend(crate::flaws::warnings(&model)?);
    report(observer, "measure", 0.0)?;
    let mut outcome =
        Outcome::measure(&scan, model, &|_| None, &options.tolerance, options.construction.name(), warnings)?;
    if !outcome.tolerance_met {
        let cause = if fitted.stop == Stop::ToleranceMet { Warning::Strays } else { Warning::SizeLimit };
        outcome.warnings.push(prepared.limit.unwrap_or(cause));
    }
    clock.seconds.measure = clock.lap();
    outcome.seconds = clock.seconds;
    Ok(outcome)
}
