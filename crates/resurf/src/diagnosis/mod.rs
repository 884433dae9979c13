//! What a scan is: its junk, size, grain and shape.

mod bounds;
mod crumbs;
mod junk;
mod screened;
mod signs;
mod spikes;
mod survey;

use std::borrow::Cow;

use bspline_core::{Observer, Point3, report};
use scan_mesh::Mesh;

use crate::input::{pick, scattered};
use crate::piece::Piece;
use crate::{Cause, Error, Form, Input, Tolerance};
pub(crate) use screened::{Measurement, Screened};
pub use signs::Signs;
pub(crate) use survey::Survey;

/// The signs of normals are judged on this many points.
const MOST_FOR_SIGNS: usize = 100_000;
/// A mesh of more triangles is described as it is, as cleaning it takes seconds.
const MOST_CLEANED: usize = 300_000;

/// What [`diagnose`] found. Lengths are in the scan's units, and describe the object without its junk.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// How many points are junk, for each cause that occurs.
    pub junk: Vec<(Cause, usize)>,
    /// The lowest and the highest corner of the object's box.
    pub bounds: [Point3<f64>; 2],
    /// The length of that box's diagonal, which a relative tolerance refers to.
    pub diagonal: f64,
    /// The side of the square that a typical point stands for.
    pub spacing: f64,
    /// The deviation of the noise along the normal; 0 if it cannot be told from the shape.
    pub noise: f64,
    /// Whether it is open, closed, or no surface.
    pub form: Form,
    /// The number of separate pieces, not counting cavities.
    pub bodies: usize,
    /// The number of closed pieces that bound a hollow in another.
    pub cavities: usize,
    /// The total length of its long, clear creases.
    pub sharp_edges: f64,
    /// For a cloud with normals, what their signs are worth.
    pub signs: Option<Signs>,
}

/// Finds a scan's junk, and the size, spacing, noise and shape of what remains.
///
/// Every job starts with the same search for junk, and [`convert`](crate::convert()) chooses by the rest.
///
/// ```
/// let mut points = resurf::samples::half_shoe_last(3000);
/// points.push([9000.0, 0.0, 0.0].into());
/// let diagnosis = resurf::diagnose(&points, None)?;
/// assert_eq!(diagnosis.junk, [(resurf::Cause::FarStray, 1)]);
/// assert!(diagnosis.form == resurf::Form::Open && diagnosis.diagonal < 300.0);
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// If the points are too few, not finite or on one line, if no triangle is usable, or if the observer cancels.
pub fn diagnose<'a>(scan: impl Into<Input<'a>>, observer: Option<&dyn Observer>) -> Result<Diagnosis, Error> {
    report(observer, "diagnose", 0.0)?;
    let screened = Screened::of_surface(scan.into())?;
    Ok(examine(&screened, None, observer)?.0)
}

/// The diagnosis, and the survey behind it for a job to go on with.
pub(crate) fn examine(
    screened: &Screened,
    tolerance: Option<f64>,
    observer: Option<&dyn Observer>,
) -> Result<(Diagnosis, Survey), Error> {
    let object = screened.object();
    let usual = screened.resolve(Tolerance::default().distance)?;
    let own = (!object.triangles.is_empty()).then(|| mended(screened, usual)).transpose()?;
    let survey = match &own {
        Some(mesh) => Survey::of_mesh(mesh),
        None => Survey::of_cloud(screened, tolerance, observer)?,
    };
    let mesh = own.as_deref().or(survey.skin.as_ref().map(|skin| &skin.mesh));
    let crease_length = |mesh: &Mesh| mesh.clear_creases(usual).iter().fold(0.0, |sum, &edge| sum + mesh.length(edge));
    let ([bodies, cavities], sharp_edges) = rayon::join(
        || mesh.map_or([0, 0], bodies_and_cavities),
        || mesh.filter(|_| survey.shows_creases()).map_or(0.0, crease_length),
    );
    let sampled = if own.is_some() { 1.0 } else { Survey::sampled_share(object.points.len()) };
    let diagnosis = Diagnosis {
        junk: Cause::tally(&screened.junk),
        bounds: screened.bounds.corners(),
        diagonal: screened.bounds.diagonal(),
        spacing: survey.grain.spacing * sampled.sqrt(),
        noise: survey.grain.noise,
        form: survey.form,
        bodies,
        cavities,
        sharp_edges,
        signs: if own.is_none() { signs(&object)? } else { None },
    };
    Ok((diagnosis, survey))
}

/// A mesh as the jobs will see it, so that a seam is no opening, and bodies that overlap are one.
fn mended<'a>(screened: &'a Screened, tolerance: f64) -> Result<Cow<'a, Mesh>, Error> {
    let mesh = &screened.repaired()?.mesh;
    if mesh.triangles().len() > MOST_CLEANED || matches!(&mesh.components()[..], [piece] if piece.borders == 0) {
        return Ok(Cow::Borrowed(mesh));
    }
    Ok(Cow::Owned(mesh.clean(tolerance)?.mesh))
}

fn bodies_and_cavities(mesh: &Mesh) -> [usize; 2] {
    let pieces = Piece::all(mesh);
    let cavities = pieces.iter().filter(|piece| piece.is_cavity(mesh)).count();
    [pieces.len() - cavities, cavities]
}

fn signs(cloud: &Input) -> Result<Option<Signs>, Error> {
    let Some(given) = cloud.normals.filter(|given| given.len() == cloud.points.len()) else { return Ok(None) };
    let some = scattered(given.len(), MOST_FOR_SIGNS);
    let points = pick(cloud.points, &some);
    Ok(Some(Signs::of(&points, &pick(given, &some), &pointcloud::normals(&points, &Default::default())?)))
}
