//! The flowchart of Azariadis (2004), Fig. 3.

use bspline_core::{Frame, Observer, Projector, report};
use nalgebra::Point3;

use crate::crossover::crossed_cells;
use crate::frame::into_frame;
use crate::grid::Grid;
use crate::iteration::Job;
use crate::margin::{parameterize, place};
use crate::{Boundary, BoundarySource, DbsOptions, DbsOutcome, Error, Stop};

const STAGE: &str = "base surface";
/// A surface that ends with this root mean square distance, as a share of the diagonal, has missed part of the cloud.
const FAR: f64 = 0.015;
/// A surface is still on its way while each iteration leaves less than this share of the error.
const TRAVELLING_GAIN: f64 = 0.8;
/// It has arrived all the same once it is within this share of a grid cell.
const TRAVELLING_DISTANCE: f64 = 0.15;
/// A foot within this many times the surface's root mean square error is taken without a search for a nearer one,
const TRUSTED_ERRORS: f64 = 3.0;
/// but none beyond this share of the diagonal.
const MOST_TRUSTED: f64 = 2e-3;

/// Parameterizes a cloud by projecting it onto a base surface that has been pulled onto it (Azariadis 2004).
///
/// The cloud must be one open surface; it may have holes and any density. [`DbsOutcome::stop`] tells whether the
/// surface got there without crossing itself.
///
/// # Errors
/// [`Error::Option`] for a bad option; [`Error::Cloud`] if the points sample no surface; [`Error::NoBorder`] if they
/// have no outline and no boundary is given; [`Error::Surface`] if the grid collapses; [`Error::Cancelled`].
///
/// ```
/// use bspline_core::Point3;
/// use dbs_param::{DbsOptions, Stop, dynamic_base_surface};
///
/// // A dome, of which the flat boundary says nothing.
/// let grid = (0..1681).map(|k| [k / 41, k % 41].map(|step| f64::from(step) / 20.0 - 1.0));
/// let points: Vec<_> = grid.map(|[x, y]| Point3::new(x, y, (1.0 - x * x) * (1.0 - y * y))).collect();
///
/// let mut options = DbsOptions::default();
/// options.tolerance = 1e-4;
/// assert_eq!(dynamic_base_surface(&points, &options, None)?.stop, Stop::Tolerance);
/// # Ok::<(), dbs_param::Error>(())
/// ```
pub fn dynamic_base_surface(
    points: &[Point3<f64>],
    options: &DbsOptions,
    observer: Option<&dyn Observer>,
) -> Result<DbsOutcome, Error> {
    options.check()?;
    let (frame, points) = into_frame(points)?;
    report(observer, STAGE, 0.0)?;
    let candidates = Boundary::candidates(options.boundary.as_ref(), &frame, &points)?;
    let mut outcome = evolve(&points, &frame, &candidates[0], options, observer)?;
    for candidate in &candidates[1..] {
        let is_far = outcome.stop == Stop::GridLimit && outcome.mean_squared_error.sqrt() > FAR * frame.diagonal();
        if is_far || outcome.stop == Stop::Crossover {
            let other = evolve(&points, &frame, candidate, options, observer)?;
            if other.mean_squared_error < outcome.mean_squared_error {
                outcome = other;
            }
        }
    }
    report(observer, STAGE, 1.0)?;
    Ok(outcome)
}

fn evolve(
    points: &[Point3<f64>],
    frame: &Frame,
    &(ref boundary, source): &(Boundary, BoundarySource),
    options: &DbsOptions,
    observer: Option<&dyn Observer>,
) -> Result<DbsOutcome, Error> {
    let job = Job::new(points, boundary, source, options);
    let mut current = job.measure(boundary.coons_patch()?, None);
    // The start may be folded, so it only stands in until there is a valid surface.
    let mut best = (f64::INFINITY, current.surface.clone());
    let mut step = 0;
    let mut iterations = 0;
    let mut repairs = Vec::new();
    let stop = loop {
        if best.0 * frame.diagonal().powi(2) <= options.tolerance {
            break Stop::Tolerance;
        } else if step == options.steps {
            break Stop::GridLimit;
        } else if iterations == options.most_iterations {
            break Stop::IterationLimit;
        }
        report(observer, STAGE, step as f64 / options.steps as f64)?;
        iterations += 1;
        let plan = job.plan(&current, step);
        let mut grid = job.project(Grid::even(&current.projector, plan.size), &current, plan)?;
        if !crossed_cells(&grid).is_empty() {
            let Some((response, repaired)) = job.repair(&grid, &current, plan)? else { break Stop::Crossover };
            repairs.push(response);
            grid = repaired;
        }
        let next = job.measure(grid.interpolate(options.spacing)?, Some(&current));
        // Deep shapes need many iterations to inflate, and the coarse grid does that best.
        let is_travelling =
            next.error < TRAVELLING_GAIN * current.error && next.error.sqrt() > TRAVELLING_DISTANCE * plan.cell;
        step += usize::from(!is_travelling);
        current = next;
        if current.error < best.0 {
            best = (current.error, current.surface.clone());
        }
    };
    if options.gross_error_step && stop == Stop::GridLimit {
        best = job
            .gross_error_step(&current)?
            .filter(|last| last.error < best.0)
            .map_or(best, |last| (last.error, last.surface));
    }
    let trusted = (TRUSTED_ERRORS * best.0.sqrt()).min(MOST_TRUSTED);
    let project = |surface: &Projector| surface.project_each_near(points, trusted, |_, foot| place(&foot));
    let (parameterization, mean_squared_error) = parameterize(best.1, points, source, frame, project)?;
    Ok(DbsOutcome { parameterization, mean_squared_error, boundary: source, iterations, repairs, stop })
}
