//! A designed part: analytic and free-form faces, sewn into a solid.

mod assembly;
mod bodies;
mod design;
mod options;

use bspline_core::{Observer, report};
use scan_mesh::Mesh;

use crate::diagnosis::{Screened, Survey};
use crate::{AutoOptions, Error, Input, Outcome, Warning};
pub(crate) use assembly::{Assembly, Attempt, Rebuilt, Refusal, rebuild};
pub(crate) use bodies::{Body, Contact};
pub use design::{Design, DesignedFace};
pub use options::PartOptions;

/// No more bodies are named in warnings.
const MOST_NAMED: usize = 5;
/// An opening of so few sides in the mesh of a cloud is a flaw of the weaving. An unseen stretch has far more.
const LARGEST_SLIT: usize = 8;

/// Rebuilds a designed part as the planes, cylinders, cones, spheres and tori that it was drawn with.
///
/// It takes a CAD export, a scanned mesh, or a cloud with or without normals.
///
/// What fits none of them becomes a trimmed B-spline face, sewn to its neighbours. Each closed body becomes a solid,
/// with its cavities as voids, and each open one a shell. A body that cannot be rebuilt is covered as
/// [`auto`](crate::auto()) does, and [`Warning::NotRebuilt`] says so. [`Outcome::design`] lists the faces and their
/// relations. The deviation is that of the mesh's vertices, as a true cylinder lies outside its chords.
///
/// ```
/// use resurf::analytic::Kind;
///
/// let mesh = resurf::samples::bracket();
/// let outcome = resurf::part(resurf::Input::mesh(mesh.points(), mesh.triangles()), &Default::default(), None)?;
/// assert!(outcome.is_sound() && outcome.model.solids().len() == 1);
/// let faces = outcome.design.iter().flat_map(|design| &design.faces);
/// let mut hollows = faces.filter(|face| face.is_hollow).filter_map(|face| face.primitive);
/// assert!(hollows.any(|bore| bore.kind() == Kind::Cylinder && (bore.radius() - 8.0).abs() < 1e-6));
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::NotDesigned`] for a statue or the like; also if the scan samples no surface,
/// the tolerance is out of range, or the observer cancels.
pub fn part<'a>(
    scan: impl Into<Input<'a>>,
    options: &PartOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    report(observer, "prepare", 0.0)?;
    let screened = Screened::of_surface(scan.into())?;
    screened.check_is_no_volume()?;
    let mut settings = part_rebuild::Options::default();
    settings.tolerance = Some(options.tolerance.resolve(&screened.bounds.corners())?);
    let woven = screened.object().triangles.is_empty().then(|| mesh_of_cloud(&screened, observer)).transpose()?;
    let mut assembly = Assembly::new(&screened, woven.as_ref(), |body| {
        let mut settings = settings.clone();
        settings.fill_holes = options.fill_holes || (woven.is_some() && has_only_slits(&body.mesh));
        rebuild(body, &settings, observer)
    })?;
    // A body that could not be sewn is a designed one all the same.
    if assembly.analytic_share(|refusal| if refusal.share().is_some() { 0.0 } else { 1.0 }) < settings.least_analytic {
        return Err(Error::NotDesigned(assembly.analytic_share(|refusal| refusal.share().unwrap_or(1.0))));
    }
    let overlapping = assembly.rebuilt.iter().filter(|(body, _)| body.contact == Contact::Overlapping).count();
    assembly.warnings.extend((overlapping > 0).then_some(Warning::NotUnited(overlapping)));
    let for_refused = AutoOptions { find_creases: true, fill_holes: options.fill_holes, ..Default::default() };
    let outcome = assembly.finish(&options.tolerance, &for_refused, observer)?;
    if options.align { aligned(outcome) } else { Ok(outcome) }
}

fn has_only_slits(mesh: &Mesh) -> bool {
    mesh.border_loops().iter().all(|border| border.len() <= LARGEST_SLIT)
}

/// The skin of the body that a cloud encloses, or else a sheet through it.
fn mesh_of_cloud(screened: &Screened, observer: Option<&dyn Observer>) -> Result<Mesh, Error> {
    if let Some(mesh) = enclosed(screened, observer)? {
        return Ok(mesh);
    }
    let survey = Survey::of_cloud(screened, None, observer)?;
    survey.check()?;
    survey.skin.map(|skin| skin.mesh).ok_or(Error::Scatter)
}

/// The skin of the body that a cloud encloses, if there is one.
pub(crate) fn enclosed(screened: &Screened, observer: Option<&dyn Observer>) -> Result<Option<Mesh>, Error> {
    match part_rebuild::enclose(screened.object().points, observer) {
        Err(part_rebuild::Error::Cancelled(_)) => Err(Error::Cancelled),
        other => Ok(other.ok()),
    }
}

fn aligned(mut outcome: Outcome) -> Result<Outcome, Error> {
    let Some(design) = &mut outcome.design else { return Ok(outcome) };
    let motion = part_rebuild::alignment(&outcome.model);
    outcome.model = outcome.model.mapped(|point| motion * point)?;
    for (designed, face) in design.faces.iter_mut().zip(outcome.model.faces()) {
        designed.primitive = face.primitive().copied();
    }
    design.alignment = Some(motion);
    Ok(outcome)
}

/// A warning for each of the largest few bodies that were refused.
fn not_rebuilt(refused: &[(Body, Refusal)]) -> Vec<Warning> {
    let mut largest: Vec<_> = refused.iter().collect();
    largest.sort_by(|a, b| b.0.area.total_cmp(&a.0.area));
    let warning = |(body, refusal): &&(Body, Refusal)| Warning::NotRebuilt {
        centre: body.bounds.centre(),
        bodies: refused.len(),
        cause: refusal.to_string(),
    };
    largest.iter().take(MOST_NAMED).map(warning).collect()
}

#[cfg(test)]
mod tests {
    use super::has_only_slits;

    #[test]
    fn a_lost_triangle_is_a_slit_and_an_unseen_side_is_not() {
        let (whole, _) = crate::samples::double_torus();
        let all: Vec<_> = whole.faces().collect();
        assert!(has_only_slits(&whole.submesh(&all[1..]).unwrap().mesh));
        let seen = whole.faces().filter(|&face| whole.corner_points(face).iter().all(|corner| corner.z > -3.0));
        assert!(!has_only_slits(&whole.submesh(&seen.collect::<Vec<_>>()).unwrap().mesh));
    }
}
