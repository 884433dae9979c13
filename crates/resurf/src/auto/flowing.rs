//! The first choice: few spline faces that follow the shape.

use bspline_core::Observer;
use g1_bezier::{Outcome as Fitted, Refinement, Stop};
use quad_layout::Layout;
use scan_mesh::Mesh;

use super::search::{rank, unless_failed};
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

/// The price at which singularities cancel, if the fit does not allow the usual one. That is tried if no more than
/// this effort is spent, with what is left.
const LOWER_PRICE: f64 = 1.5;
const MOST_SPENT: usize = 9_000;

/// Why the fallback has to run, and the network that it has to beat.
pub(super) struct Shortfall {
    pub cause: String,
    pub fitted: Option<Box<Fitted>>,
    wants_more_faces: bool,
}

/// What the tries at one mesh share.
struct Tries<'a> {
    mesh: &'a Mesh,
    settings: g1_bezier::Options<'a>,
    tolerance: f64,
    clock: &'a mut Stopwatch,
    observer: Option<&'a dyn Observer>,
    effort: usize,
    /// Those of the last layout that was fitted.
    irregular_corners: Option<usize>,
}

/// Lays out and fits. Singularities cancel as far as they can, and fewer do if the fit does not allow that.
pub(super) fn attempt(
    mesh: &Mesh,
    cutting: &quad_layout::Options,
    settings: &g1_bezier::Options,
    tolerance: f64,
    clock: &mut Stopwatch,
    observer: Option<&dyn Observer>,
) -> Result<Result<Fitted, Shortfall>, Error> {
    let mut settings = settings.clone();
    settings.refinement = Refinement::Knots;
    settings.most_effort = MOST_EFFORT;
    settings.may_give_up = true;
    let mut tries = Tries { mesh, settings, tolerance, clock, observer, effort: 0, irregular_corners: None };
    let first = match tries.run(cutting, None)? {
        Err(shortfall) if tries.irregular_corners.is_some() && tries.effort <= MOST_SPENT => shortfall,
        result => return Ok(result),
    };
    let mut cutting = cutting.clone();
    cutting.price = LOWER_PRICE;
    tries.settings.most_effort -= tries.effort;
    Ok(tries.run(&cutting, tries.irregular_corners)?.map_err(|second| first.or_better(second)))
}

impl Tries<'_> {
    /// A layout with no more irregular corners than `failed` is not fitted. A shape that proves too rough for a few
    /// faces gets more.
    fn run(
        &mut self,
        cutting: &quad_layout::Options,
        failed: Option<usize>,
    ) -> Result<Result<Fitted, Shortfall>, Error> {
        let layout = lay_out(self.mesh, cutting, self.tolerance, self.observer)?;
        self.clock.seconds.parameterize += self.clock.lap();
        let layout = match layout {
            Ok(layout) if Some(layout.irregular_corners()) > failed => layout,
            Ok(_) => return Ok(Err(Shortfall::of("no other faces follow the shape"))),
            Err(shortfall) => return Ok(Err(shortfall)),
        };
        self.irregular_corners = Some(layout.irregular_corners());
        let fitted = match g1_bezier::fit(self.mesh, &layout, &self.settings, self.observer) {
            Ok(fitted) => {
                self.effort += fitted.effort;
                judged(fitted, cutting.crease_angle.is_some())
            }
            Err(error) => Err(Shortfall::unless_cancelled(error.into())?),
        };
        self.clock.seconds.fit += self.clock.lap();
        let has_room = cutting.most_quads.is_none() && 2 * layout.quads().len() <= ROUGH_FACES;
        if has_room && fitted.as_ref().is_err_and(|shortfall| shortfall.wants_more_faces) {
            let mut more = cutting.clone();
            more.most_quads = Some(ROUGH_FACES);
            return self.run(&more, None);
        }
        Ok(fitted)
    }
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

fn judged(fitted: Fitted, has_given_creases: bool) -> Result<Fitted, Shortfall> {
    let cause = if !fitted.folded.is_empty() {
        "faces that follow the shape were folded"
    } else if !fitted.crossed.is_empty() {
        "faces that follow the shape cut through each other"
    } else if fitted.lean > if has_given_creases { MOST_GIVEN_LEAN } else { MOST_FOUND_LEAN } {
        "faces that follow the shape gave a crease the wrong angle"
    } else if fitted.stop == Stop::GaveUp || (fitted.stop != Stop::ToleranceMet && fitted.effort < MOST_EFFORT) {
        "faces that follow the shape missed the tolerance"
    } else {
        return Ok(fitted);
    };
    let gave_up = fitted.stop == Stop::GaveUp;
    let wants_more_faces = gave_up && fitted.folded.is_empty();
    Err(Shortfall { cause: cause.into(), fitted: (!gave_up).then(|| Box::new(fitted)), wants_more_faces })
}

impl Shortfall {
    fn of(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), fitted: None, wants_more_faces: false }
    }

    /// This one, unless the other has the better network.
    fn or_better(self, other: Self) -> Self {
        let is_beaten = |theirs: &Fitted| self.fitted.as_ref().is_none_or(|own| rank(theirs) < rank(own));
        if other.fitted.as_deref().is_some_and(is_beaten) { other } else { self }
    }

    fn unless_cancelled(error: Error) -> Result<Self, Error> {
        if matches!(error, Error::Cancelled) { Err(error) } else { Ok(Self::of(error)) }
    }
}
