//! A G1 shell or solid from a scan of any topology.

mod options;

use bspline_core::{Observer, report};
use g1_bezier::Stop;

use crate::outcome::Stopwatch;
use crate::repair::repaired;
use crate::{Error, Input, Outcome, Warning};
pub use options::AutoOptions;

/// Covers a scan with faces that share their edges and tangent planes, and measures them.
///
/// Each closed body becomes a solid, and each open one a shell. A missed tolerance is no error: the best model is
/// returned, and [`Outcome::tolerance_met`] is false.
pub fn auto<'a>(
    scan: impl Into<Input<'a>>,
    options: &AutoOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let (scan, mut clock) = (scan.into(), Stopwatch::start());
    scan.validate()?;
    report(observer, "prepare", 0.0)?;
    let mut warnings = Vec::new();
    let mut mesh = repaired(&scan, &mut warnings)?;
    if options.fill_holes {
        mesh = mesh.fill_holes(&Default::default())?.mesh;
    }
    let mut cutting = quad_layout::Options::default();
    cutting.crease_angle = options.crease_angle;
    let layout = quad_layout::automatic(&mesh, &cutting, observer)?;
    clock.seconds.parameterize = clock.lap();

    let mut settings = g1_bezier::Options::default();
    (settings.construction, settings.outliers) = (options.construction, options.tolerance.outliers);
    settings.tolerance = Some(options.tolerance.resolve(scan.points)?);
    let fitted = g1_bezier::fit(&mesh, &layout, &settings, observer)?;
    let model = fitted.network.model()?;
    clock.seconds.fit = clock.lap();

    report(observer, "measure", 0.0)?;
    let mut outcome = Outcome::measure(&scan, model, &|_| None, &options.tolerance, "gluing", warnings)?;
    if !outcome.tolerance_met {
        outcome.warnings.push(if fitted.stop == Stop::ToleranceMet { Warning::Strays } else { Warning::SizeLimit });
    }
    clock.seconds.measure = clock.lap();
    outcome.seconds = clock.seconds;
    Ok(outcome)
}
