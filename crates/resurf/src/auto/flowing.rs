//! The first choice: few spline faces that follow the shape. Singularities cancel as far as the fit allows.

use bspline_core::Observer;
use g1_bezier::{Outcome as Fitted, Refinement, Stop};
use scan_mesh::Mesh;

use super::following::lay_out;
use super::shortfall::Shortfall;
use crate::Error;
use crate::outcome::Stopwatch;

/// The effort that the fits may take together, and that each may. No more are tried once the third is spent.
const TOTAL_EFFORT: usize = 20_000;
const MOST_EFFORT: usize = 16_000;
const MOST_SPENT: usize = 10_000;
/// The price at which singularities cancel, if the fit does not allow the usual one.
const LOWER_PRICE: f64 = 1.5;
/// A rough shape gets about so many faces, among which its knots stay local, if it has at most half as many.
const ROUGH_FACES: usize = 160;

/// What the tries at one mesh share.
struct Tries<'a> {
    mesh: &'a Mesh,
    settings: g1_bezier::Options<'a>,
    tolerance: f64,
    clock: &'a mut Stopwatch,
    observer: Option<&'a dyn Observer>,
    effort: usize,
    last: Option<Tried>,
}

/// A layout that was fitted.
#[derive(Clone, Copy)]
struct Tried {
    irregular_corners: usize,
    stop: Stop,
    /// Whether it had few faces, and its sound fit gave up.
    wants_more_faces: bool,
}

/// Fits the layout with the fewest irregular corners. If that falls short, one with more corners is tried, and then one
/// with more faces too. A shape that proves too rough for a few faces gets the last at once.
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
    settings.may_give_up = true;
    let mut tries = Tries { mesh, settings, tolerance, clock, observer, effort: 0, last: None };
    let mut result = tries.run(cutting, None)?;

    let mut finer = cutting.clone();
    finer.price = LOWER_PRICE;
    if let Some(last) = tries.last.filter(|last| !(last.wants_more_faces && last.stop == Stop::Cramped)) {
        result = tries.run_after(result, &finer, Some(last.irregular_corners))?;
    }
    if tries.last.is_some_and(|last| last.wants_more_faces) {
        finer.most_quads = Some(ROUGH_FACES);
        result = tries.run_after(result, &finer, None)?;
    }
    Ok(result)
}

impl Tries<'_> {
    /// As [`Self::run`], if an earlier try has fallen short and left enough effort.
    fn run_after(
        &mut self,
        earlier: Result<Fitted, Shortfall>,
        cutting: &quad_layout::Options,
        too_few_corners: Option<usize>,
    ) -> Result<Result<Fitted, Shortfall>, Error> {
        Ok(match earlier {
            Err(earlier) if self.effort <= MOST_SPENT => {
                self.run(cutting, too_few_corners)?.map_err(|later| earlier.or_better(later))
            }
            settled => settled,
        })
    }

    /// Lays out, and fits unless there are only so many irregular corners.
    fn run(
        &mut self,
        cutting: &quad_layout::Options,
        too_few_corners: Option<usize>,
    ) -> Result<Result<Fitted, Shortfall>, Error> {
        let layout = lay_out(self.mesh, cutting, self.tolerance, self.observer)?;
        self.clock.seconds.parameterize += self.clock.lap();
        let layout = match layout {
            Ok(layout) if too_few_corners.is_none_or(|few| layout.irregular_corners() > few) => layout,
            Ok(_) => return Ok(Err(Shortfall::of("no other faces follow the shape"))),
            Err(shortfall) => return Ok(Err(shortfall)),
        };
        self.settings.most_effort = MOST_EFFORT.min(TOTAL_EFFORT - self.effort);
        let fitted = g1_bezier::fit(self.mesh, &layout, &self.settings, self.observer);
        self.clock.seconds.fit += self.clock.lap();
        let fitted = match fitted {
            Ok(fitted) => fitted,
            Err(error) => return Ok(Err(Shortfall::unless_cancelled(error.into())?)),
        };
        self.effort += fitted.effort;
        let has_room = cutting.most_quads.is_none() && 2 * layout.quads().len() <= ROUGH_FACES;
        let gave_up = matches!(fitted.stop, Stop::GaveUp | Stop::Cramped);
        self.last = Some(Tried {
            irregular_corners: layout.irregular_corners(),
            stop: fitted.stop,
            wants_more_faces: has_room && gave_up && fitted.folded.is_empty(),
        });
        // A miss with less than the full allowance leaves the fallback a chance.
        Ok(Shortfall::judge(fitted, cutting.crease_angle.is_some(), MOST_EFFORT))
    }
}
