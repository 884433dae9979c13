//! The first choice: few spline faces that follow the shape.

use bspline_core::Observer;
use g1_bezier::{Outcome as Fitted, Refinement, Stop};
use quad_layout::Layout;
use scan_mesh::Mesh;

use super::search::unless_failed;
use crate::Error;
use crate::outcome::Stopwatch;

/// The effort that the fit may take. A sound network that has taken it all is kept, as there is none left to beat it.
const MOST_EFFORT: usize = 16_000;
/// A layout with more faces than the first may have the second times as many as a decimated one, whose faces are far
/// heavier.
const FEW_FACES: usize = 400;
const MOST_OVER_DECIMATED: usize = 2;
/// A rough shape gets about so many faces, among which its knots stay local.
const ROUGH_FACES: usize = 160;
/// How far a face may lean at creases that the user asked for, and at found ones, which may be only coarse facets.
const MOST_GIVEN_LEAN: f64 = 12.0_f64.to_radians();
const MOST_FOUND_LEAN: f64 = 45.0_f64.to_radians();
/// Beyond this share of the diagonal, a tolerance lets the faces pass over larger features, up to so many times.
const LOOSE: f64 = 5e-3;
const MOST_COARSENESS: f64 = 4.0;

/// Why the fallback has to run, and the network that it has to beat.
pub(super) struct Shortfall {
    pub cause: String,
    pub fitted: Option<Box<Fitted>>,
    wants_more_faces: bool,
}

/// Lays out and fits. A shape that proves too rough for a few faces gets more.
pub(super) fn attempt(
    mesh: &Mesh,
    cutting: &quad_layout::Options,
    settings: &g1_bezier::Options,
    tolerance: f64,
    clock: &mut Stopwatch,
    observer: Option<&dyn Observer>,
) -> Result<Result<Fitted, Shortfall>, Error> {
    let layout = lay_out(mesh, cutting, tolerance, observer)?;
    clock.seconds.parameterize += clock.lap();
    let layout = match layout {
        Ok(layout) => layout,
        Err(shortfall) => return Ok(Err(shortfall)),
    };
    let fitted = fit(mesh, &layout, settings, cutting.crease_angle.is_some(), observer)?;
    clock.seconds.fit += clock.lap();
    let has_room = cutting.most_quads.is_none() && 2 * layout.quads().len() <= ROUGH_FACES;
    if has_room && fitted.as_ref().is_err_and(|shortfall| shortfall.wants_more_faces) {
        let mut more = cutting.clone();
        more.most_quads = Some(ROUGH_FACES);
        return attempt(mesh, &more, settings, tolerance, clock, observer);
    }
    Ok(fitted)
}

fn lay_out(
    mesh: &Mesh,
    cutting: &quad_layout::Options,
    tolerance: f64,
    observer: Option<&dyn Observer>,
) -> Result<Result<Layout, Shortfall>, Error> {
    let mut cutting = cutting.clone();
    cutting.coarseness = (tolerance / mesh.diagonal() / LOOSE).clamp(1.0, MOST_COARSENESS);
    Ok(match quad_layout::aligned(mesh, &cutting, observer) {
        Ok(layout) if is_crowded(mesh, &layout, &cutting, observer)? => {
            Err(Shortfall::of(format!("following the shape takes {} faces", layout.quads().len())))
        }
        Ok(layout) => Ok(layout),
        Err(quad_layout::Error::Unaligned(cause)) => {
            beyond_limit(mesh, &cutting, observer)?.ok_or(Shortfall::of(cause))
        }
        Err(error) => Err(Shortfall::unless_cancelled(error.into())?),
    })
}

/// The usual layout, if decimation can neither meet a limit on the faces nor come nearer to it.
fn beyond_limit(
    mesh: &Mesh,
    cutting: &quad_layout::Options,
    observer: Option<&dyn Observer>,
) -> Result<Option<Layout>, Error> {
    // Rounding found creases off may still come nearer.
    let Some(most) = cutting.most_quads.filter(|_| cutting.creases.is_empty()) else { return Ok(None) };
    let decimated = quad_layout::automatic(mesh, cutting, observer)?.quads().len();
    if decimated <= most {
        return Ok(None);
    }
    let mut unlimited = cutting.clone();
    unlimited.most_quads = None;
    let usual = unless_failed(quad_layout::aligned(mesh, &unlimited, observer).map_err(Error::from))?;
    Ok(usual.filter(|usual| usual.quads().len() <= decimated))
}

/// Whether decimation needs far fewer faces, as it does for a ragged border.
fn is_crowded(
    mesh: &Mesh,
    layout: &Layout,
    cutting: &quad_layout::Options,
    observer: Option<&dyn Observer>,
) -> Result<bool, Error> {
    let faces = layout.quads().len();
    if faces <= FEW_FACES || cutting.most_quads.is_some() {
        return Ok(false);
    }
    Ok(faces > MOST_OVER_DECIMATED * quad_layout::automatic(mesh, cutting, observer)?.quads().len())
}

fn fit(
    mesh: &Mesh,
    layout: &Layout,
    settings: &g1_bezier::Options,
    has_given_creases: bool,
    observer: Option<&dyn Observer>,
) -> Result<Result<Fitted, Shortfall>, Error> {
    let mut settings = settings.clone();
    settings.refinement = Refinement::Knots;
    settings.most_effort = MOST_EFFORT;
    settings.may_give_up = true;
    let fitted = match g1_bezier::fit(mesh, layout, &settings, observer) {
        Ok(fitted) => fitted,
        Err(error) => return Ok(Err(Shortfall::unless_cancelled(error.into())?)),
    };
    let cause = if !fitted.folded.is_empty() {
        "faces that follow the shape were folded"
    } else if !fitted.crossed.is_empty() {
        "faces that follow the shape cut through each other"
    } else if fitted.lean > if has_given_creases { MOST_GIVEN_LEAN } else { MOST_FOUND_LEAN } {
        "faces that follow the shape gave a crease the wrong angle"
    } else if fitted.stop == Stop::GaveUp || (fitted.stop != Stop::ToleranceMet && fitted.effort < MOST_EFFORT) {
        "faces that follow the shape missed the tolerance"
    } else {
        return Ok(Ok(fitted));
    };
    let gave_up = fitted.stop == Stop::GaveUp;
    let wants_more_faces = gave_up && fitted.folded.is_empty();
    Ok(Err(Shortfall { cause: cause.into(), fitted: (!gave_up).then(|| Box::new(fitted)), wants_more_faces }))
}

impl Shortfall {
    fn of(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), fitted: None, wants_more_faces: false }
    }

    fn unless_cancelled(error: Error) -> Result<Self, Error> {
        if matches!(error, Error::Cancelled) { Err(error) } else { Ok(Self::of(error)) }
    }
}
