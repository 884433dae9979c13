//! A closed implicit surface, and its mesh, from a scan of a whole object.

mod certificates;
mod oriented;

use algebraic_spline::{Spline, Stop};
use bspline_core::{Observer, Point3, report};
use scan_mesh::Mesh;
use spline_brep::Deviation;

use crate::diagnosis::{Measurement, Screened};
use crate::outcome::Stopwatch;
use crate::{Cause, Error, Input, Length, Seconds, Tolerance, Warning};
use certificates::Certificates;
use oriented::Oriented;

/// The shares of the tolerance for the spline and for the mesh's chords. Their errors rarely peak together.
const SPLINE_SHARE: f64 = 0.85;
const CHORD_SHARE: f64 = 0.4;
/// A surface with more than this share of its area far from any point gets a warning.
const MOST_UNSCANNED: f64 = 0.1;
/// Triangles need not be more than this many times closer to the spline than the spline is to the points.
const CLOSEST_CHORDS: f64 = 8.0;

/// Settings of [`implicit`](crate::implicit()).
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct ImplicitOptions {
    /// How close the mesh must lie.
    pub tolerance: Tolerance,
    /// A fixed cell size, in place of the one that the tolerance leads to.
    pub cell: Option<Length>,
    /// The degree, weights and other settings of the spline. Its tolerance, outliers and cell are replaced by those
    /// above.
    pub spline: algebraic_spline::Options,
}

/// An implicit surface with its mesh, and how close they lie to the scan.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ImplicitOutcome {
    /// The function whose zero set is the surface.
    pub spline: Spline,
    /// The surface as a closed mesh that faces out of the material.
    pub mesh: Mesh,
    /// The true distance of each input point from the mesh; for a mesh, of each point that a triangle uses.
    pub deviation: Deviation,
    /// As [`Outcome::excluded`](crate::Outcome::excluded).
    pub excluded: Vec<(usize, Cause)>,
    /// The share of those points that [`Spline::distance_bound`] proves to be within the tolerance of the spline.
    pub certified: f64,
    /// The input point at the largest distance.
    pub worst_point: Point3<f64>,
    /// The tolerance in the scan's units.
    pub tolerance: f64,
    /// Whether all points but the allowed outliers lie within it.
    pub tolerance_met: bool,
    /// The least tolerance that the mesh does meet.
    pub tolerance_reached: f64,
    /// What was repaired or left out, and why a tolerance was missed.
    pub warnings: Vec<Warning>,
    /// The time that each stage took. Normals count as `parameterize`, and meshing as `fit`.
    pub seconds: Seconds,
}

/// Fits a closed implicit surface of any genus to a scan (Jüttler and Felis), and meshes it.
///
/// The scan's own normals are used if it has them, with their signs checked. Holes are capped, and a cavity stays
/// hollow.
///
/// ```
/// let (mesh, _) = resurf::samples::double_torus();
/// let mut options = resurf::ImplicitOptions::default();
/// options.tolerance = resurf::Tolerance::new("1%".parse()?);
/// let outcome = resurf::implicit(mesh.points(), &options, None)?;
/// assert_eq!(outcome.mesh.components()[0].genus, 2);
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// If the points are no surface or fill a volume, if an option is out of range, or if the observer cancels.
pub fn implicit<'a>(
    scan: impl Into<Input<'a>>,
    options: &ImplicitOptions,
    observer: Option<&dyn Observer>,
) -> Result<ImplicitOutcome, Error> {
    let scan = scan.into();
    // From within the pool, no parallel step waits for a sleeping thread to take it over and hand it back.
    rayon::scope(|_| implicit_of(scan, options, observer))
}

fn implicit_of(
    scan: Input,
    options: &ImplicitOptions,
    observer: Option<&dyn Observer>,
) -> Result<ImplicitOutcome, Error> {
    let screened = Screened::of_surface(scan)?;
    screened.check_is_no_volume()?;
    let mut warnings = screened.warnings();
    let tolerance = screened.resolve(options.tolerance.distance)?;
    let certify = |spline: &Spline| Certificates::new(spline, screened.scan.points, tolerance);
    let (surface, certificates) = reconstruct_beside(&screened, options, &mut warnings, observer, certify)?;
    report(observer, "measure", 0.0)?;
    measure(&screened, surface, &certificates, &options.tolerance, warnings)
}

/// Meshes a spline that was made earlier, and measures a scan against it.
///
/// ```
/// # let (mesh, _) = resurf::samples::double_torus();
/// # let mut options = resurf::ImplicitOptions::default();
/// # options.tolerance = resurf::Tolerance::new("1%".parse()?);
/// # let outcome = resurf::implicit(mesh.points(), &options, None)?;
/// let again = resurf::check_implicit(mesh.points(), outcome.spline, &options.tolerance, None)?;
/// assert!(again.tolerance_met);
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// If the scan has no extent, a point is not finite, the tolerance is out of range, or the observer cancels.
pub fn check_implicit<'a>(
    scan: impl Into<Input<'a>>,
    spline: Spline,
    tolerance: &Tolerance,
    observer: Option<&dyn Observer>,
) -> Result<ImplicitOutcome, Error> {
    let screened = Screened::new(scan.into())?;
    let mesh = spline.mesh(CHORD_SHARE * screened.resolve(tolerance.distance)?, observer)?;
    let buried = screened.buried(tolerance.distance)?;
    let certificates = Certificates::new(&spline, screened.scan.points, screened.resolve(tolerance.distance)?);
    measure(
        &screened,
        Reconstruction { spline, mesh, buried, limit: None, seconds: Seconds::default() },
        &certificates,
        tolerance,
        Vec::new(),
    )
}

fn measure(
    screened: &Screened,
    surface: Reconstruction,
    certificates: &Certificates,
    wanted: &Tolerance,
    mut warnings: Vec<Warning>,
) -> Result<ImplicitOutcome, Error> {
    let Reconstruction { spline, mesh, buried, limit, mut seconds } = surface;
    let mut clock = Stopwatch::start();
    let tolerance = wanted.resolve(&screened.bounds.corners())?;
    let mut certified = 0.0;
    let Measurement { deviation, excluded, worst_point, reached: tolerance_reached } =
        screened.measure(wanted.outliers, &buried, &mut warnings, |points, in_scan| {
            let count = (0..points.len()).filter(|&k| certificates.is_certified(in_scan(k))).count();
            certified = count as f64 / points.len() as f64;
            Ok(Deviation::from_distances(certificates.distances(&mesh, points, in_scan), tolerance)?)
        })?;
    let tolerance_met = tolerance_reached <= tolerance;
    warnings.extend(limit.filter(|_| !tolerance_met));
    seconds.measure = clock.lap();
    Ok(ImplicitOutcome {
        spline,
        mesh,
        worst_point,
        excluded,
        deviation,
        certified,
        tolerance,
        tolerance_met,
        tolerance_reached,
        warnings,
        seconds,
    })
}

/// A surface that has not been measured yet.
pub(crate) struct Reconstruction {
    pub spline: Spline,
    pub mesh: Mesh,
    /// The object's points that lie inside it.
    pub buried: Vec<u32>,
    /// What to blame if the tolerance turns out to be missed.
    pub limit: Option<Warning>,
    pub seconds: Seconds,
}

/// Turns a cloud into a clean, closed mesh within `options.tolerance` of it, as far as the cloud allows.
pub(crate) fn reconstruct(
    screened: &Screened,
    options: &ImplicitOptions,
    warnings: &mut Vec<Warning>,
    observer: Option<&dyn Observer>,
) -> Result<Reconstruction, Error> {
    Ok(reconstruct_beside(screened, options, warnings, observer, |_| ())?.0)
}

/// The same, with a task for the threads that meshing leaves idle.
fn reconstruct_beside<T: Send>(
    screened: &Screened,
    options: &ImplicitOptions,
    warnings: &mut Vec<Warning>,
    observer: Option<&dyn Observer>,
    task: impl FnOnce(&Spline) -> T + Send,
) -> Result<(Reconstruction, T), Error> {
    let mut clock = Stopwatch::start();
    let tolerance = options.tolerance.resolve(&screened.bounds.corners())?;
    let mut settings = options.spline.clone();
    settings.tolerance = Some(SPLINE_SHARE * tolerance);
    settings.cell = options.cell.map(|cell| screened.resolve(cell)).transpose()?;

    report(observer, "normals", 0.0)?;
    let Oriented { points, normals, strays, buried } = Oriented::new(&screened.object(), tolerance, warnings)?;
    settings.outliers = crate::tolerance::outliers_left(options.tolerance.outliers, strays);
    clock.seconds.parameterize = clock.lap();

    let fitted = algebraic_spline::fit(&points, &normals, &settings, observer)?;
    let chord = CHORD_SHARE * tolerance.max(fitted.error / CLOSEST_CHORDS);
    let (mesh, done) = rayon::join(|| fitted.spline.mesh(chord, observer), || task(&fitted.spline));
    clock.seconds.fit = clock.lap();
    warnings.extend((fitted.unscanned > MOST_UNSCANNED).then_some(Warning::Unscanned(fitted.unscanned)));
    let limit = match fitted.stop {
        _ if strays > options.tolerance.outliers => Some(Warning::Strays),
        Stop::Given => Some(Warning::FixedCell),
        Stop::Noise => Some(Warning::Noise),
        Stop::Spacing => Some(Warning::Sparse),
        Stop::Unknowns => Some(Warning::SizeLimit),
        _ => None,
    };
    Ok((Reconstruction { spline: fitted.spline, mesh: mesh?, buried, limit, seconds: clock.seconds }, done))
}
