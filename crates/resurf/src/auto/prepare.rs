//! The mesh to lay out, and the points to fit.

use bspline_core::Observer;
use scan_mesh::{FaceIndex, Mesh};

use super::prepared::Prepared;
use super::{AutoOptions, from_mesh};
use crate::cloud::{Skin, Weave, closed_flat};
use crate::diagnosis::{Screened, Survey};
use crate::implicit::reconstruct;
use crate::tolerance::outliers_left;
use crate::{Error, Form, ImplicitOptions, Length, Warning};

/// An implicit surface gets this share of the tolerance. The patches are then fitted to the cloud itself.
const MESH_SHARE: f64 = 0.8;
/// A point further from a cloud's mesh than this many tolerances, and deviations of the noise, is a stray.
const STRAY: f64 = 4.0;
/// A skin can be closed if one piece has this share of its area, and its openings would add less than this share.
/// Across a flatter sheet, the back would touch the front.
const LEAST_MAIN: f64 = 0.95;
const WIDEST_OPENING: f64 = 0.7;

impl Prepared {
    /// A cloud is surveyed here, unless that has been done.
    pub fn new(
        screened: &Screened,
        survey: Option<&Survey>,
        options: &AutoOptions,
        warnings: &mut Vec<Warning>,
        observer: Option<&dyn Observer>,
    ) -> Result<Self, Error> {
        let tolerance = screened.resolve(options.tolerance.distance)?;
        if !screened.object().triangles.is_empty() {
            return from_mesh::prepare(&screened.object(), options, tolerance, warnings);
        }
        let survey = match survey {
            Some(survey) => survey,
            None => &Survey::of_cloud(screened, Some(tolerance), observer)?,
        };
        survey.check()?;
        let skin = survey.skin.as_ref().map(|skin| from_skin(skin, survey.form, options, warnings));
        let (mesh, limit) = match skin.transpose()?.flatten() {
            Some(mesh) => {
                (mesh.clean(tolerance)?.mesh, (STRAY * survey.grain.noise > tolerance).then_some(Warning::Noise))
            }
            None => {
                let mut settings = ImplicitOptions { tolerance: options.tolerance, ..Default::default() };
                settings.tolerance.distance = Length::Absolute(MESH_SHARE * tolerance);
                let surface = reconstruct(screened, &settings, warnings, observer)?;
                (surface.mesh, surface.limit)
            }
        };

        let reach = STRAY * tolerance.max(survey.grain.noise);
        let closest = FaceIndex::new(&mesh).closest_all(&survey.points);
        let near = survey.points.iter().zip(closest).filter(|(_, closest)| closest.distance <= reach);
        let points: Vec<_> = near.map(|(point, _)| *point).collect();
        let left_out = survey.points.len() - points.len();
        let strays = left_out as f64 / survey.points.len() as f64;
        warnings.retain(|warning| !matches!(warning, Warning::LeftOut(_)));
        let in_scan = left_out as f64 / Survey::sampled_share(screened.object().points.len());
        warnings.extend((left_out > 0).then_some(Warning::LeftOut(in_scan as usize)));
        let limit = if strays > options.tolerance.outliers { Some(Warning::Strays) } else { limit };
        let outliers = outliers_left(options.tolerance.outliers, strays);
        Ok(Self { mesh, points: (!points.is_empty()).then_some(points), outliers, limit, buried: Vec::new() })
    }
}

/// The skin as a mesh to lay out, or `None` where an implicit surface serves better: it is smoother, and spans any gap.
fn from_skin(
    skin: &Skin,
    form: Form,
    options: &AutoOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Mesh>, Error> {
    let mesh = &skin.mesh;
    if form == Form::Closed {
        let keeps_creases = options.find_creases || options.crease_angle.is_some();
        let is_edged =
            keeps_creases && skin.weave == Weave::Edged && mesh.border_loops().is_empty() && !skin.is_tangled();
        return Ok((skin.weave == Weave::Wall || is_edged).then(|| mesh.clone()));
    }
    if !options.fill_holes {
        return Ok(Some(mesh.clone()));
    }
    if skin.shares()[0] < LEAST_MAIN || skin.openings() > WIDEST_OPENING {
        return Ok(None);
    }
    let (closed, holes) = closed_flat(mesh)?;
    warnings.push(Warning::Filled(holes));
    Ok(Some(closed))
}

/// The options for a scan without its junk, whose points are numbered anew.
pub(super) fn options_for_object(screened: &Screened, wanted: &AutoOptions) -> Result<AutoOptions, Error> {
    let mut options = AutoOptions { tolerance: screened.for_object(&wanted.tolerance)?, ..wanted.clone() };
    if let Some(cage) = options.layout.as_mut().filter(|cage| cage.corners.is_empty() && !screened.junk.is_empty()) {
        cage.corners = screened.scan.points.to_vec();
    }
    Ok(options)
}
