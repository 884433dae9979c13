//! Fitting, from coarse cells to fine ones.

mod branches;
mod cloud;
mod level;
mod options;
mod pyramid;
mod samples;
mod system;
mod winding;

use bspline_core::{Observer, report};
use nalgebra::{Point3, Vector3};

use crate::lattice::REACH;
use crate::{BadOption, Error, Spline};
use cloud::Cloud;
use level::{Fault, Fitter, Solved};
pub use options::{LocalTension, Options};
use pyramid::Pyramid;
use winding::Winding;

/// Sizes in diagonals.
const DEFAULT_TOLERANCE: f64 = 1e-3;
const FIRST_CELL: f64 = 1.0 / 16.0;
const SMALLEST_CELL: f64 = 2.0 / REACH as f64;
/// Cells smaller than this many point spacings add nothing.
const LEAST_SPACINGS: f64 = 0.7;
/// Each level's cells are between these shares of the last one's.
const SHRINK: [f64; 2] = [0.45, 0.8];
/// On scans, the error falls about as this power of the cell size.
const ERROR_ORDER: f64 = 1.5;
/// An error within this many deviations of the noise that falls by less than this power of the cell size is noise.
const NOISE_DEVIATIONS: f64 = 5.0;
const NOISE_ORDER: f64 = 0.3;
/// A surface crosses 1.5 cells for each cell's face of area, on average over its directions.
const CROSSINGS: f64 = 1.5;
/// The share of the tolerance that is aimed at, since a near miss costs a whole further level.
const AIM: f64 = 0.9;

/// A spline, and how its fit ended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fitted {
    /// The spline, whose zero set is closed.
    pub spline: Spline,
    /// The distance within which all points but the outliers lie, estimated as |f| / |∇f|. A point on a wall that is
    /// thinner than a cell counts as one cell away.
    pub error: f64,
    /// Why the cells are no smaller.
    pub stop: Stop,
    /// The iterations of conjugate gradients on the last level; 0 if it was solved directly.
    pub iterations: usize,
    /// The number of unwanted branches that were found and removed.
    pub branches: usize,
    /// The share of the surface that spans gaps, more than a cell from any point.
    pub unscanned: f64,
}

/// Why the cells of a fit are no smaller.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The tolerance is met.
    Tolerance,
    /// Their size was given.
    Given,
    /// They are as small as the spacing of the points.
    Spacing,
    /// Smaller ones only followed the noise.
    Noise,
    /// Smaller ones would exceed the limit on unknowns.
    Unknowns,
}

/// Fits a closed implicit surface to points and their outward normals (Jüttler and Felis, section 4).
///
/// Each level starts from the one before, which also gives its shape across gaps in the scan. Repeated points count
/// once. Stray points should be removed first.
///
/// # Errors
/// [`Error::Option`] for a bad option; [`Error::Cloud`] or [`Error::Coordinates`] if the points sample no surface or do
/// not match the normals; [`Error::Normal`] for an unusable normal; [`Error::TooManyUnknowns`] if the given cell is too
/// small; [`Error::Solve`]; [`Error::Cancelled`]. A missed tolerance is no error: see [`Fitted::stop`].
///
/// ```
/// use algebraic_spline::{Options, Point3, Vector3};
///
/// // Directions along a spiral, which are both the points and the normals of the unit sphere.
/// let direction = |k: f64| Vector3::new((2.4 * k).cos(), (2.4 * k).sin(), (k / 150.0 - 1.0).asin().tan()).normalize();
/// let normals: Vec<_> = (1..300).map(f64::from).map(direction).collect();
/// let points: Vec<_> = normals.iter().map(|&normal| Point3::from(normal)).collect();
///
/// let mut options = Options::default();
/// options.cell = Some(0.3);
/// assert!(algebraic_spline::fit(&points, &normals, &options, None)?.error < 0.01);
/// # Ok::<(), algebraic_spline::Error>(())
/// ```
pub fn fit(
    points: &[Point3<f64>],
    normals: &[Vector3<f64>],
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Fitted, Error> {
    options.validate()?;
    let cloud = Cloud::new(points, normals, options.inertia_axes)?;
    let pyramid = Pyramid { winding: Winding::new(&cloud), order: options.degree + 1, levels: Vec::new() };
    let plan = Plan::new(&cloud, &pyramid, options)?;
    let mut fitter = Fitter { cloud: &cloud, options, pyramid };

    let mut solved = fitter.solve(plan.first()).map_err(|fault| plan.explain(fault, plan.first()))?;
    let mut error = fitter.error_beside(&solved.level, plan.tolerance);
    let stop = loop {
        let size = match plan.next(&solved, error) {
            Ok(size) => size,
            Err(stop) => break stop,
        };
        report(observer, "fit", plan.finest / size)?;
        let coarse_size = solved.level.size;
        let finer = match fitter.refine(&solved, size) {
            Err(Fault::TooLarge) if options.cell.is_none() => break Stop::Unknowns,
            // A finer level that cannot be solved leaves the one before.
            Err(Fault::Failed(_)) if options.cell.is_none() => break Stop::Spacing,
            other => other.map_err(|fault| plan.explain(fault, size))?,
        };
        let finer_error = fitter.error_beside(&finer.level, plan.tolerance);
        let has_stalled = finer_error > plan.tolerance.max(error * (size / coarse_size).powf(NOISE_ORDER));
        if options.cell.is_none() && has_stalled && error < NOISE_DEVIATIONS * cloud.noise {
            break Stop::Noise;
        }
        fitter.pyramid.levels.push(std::mem::replace(&mut solved, finer).level);
        error = finer_error;
    };

    report(observer, "fit", 1.0)?;
    let size = solved.level.size;
    let cells = solved.level.field.domain.cells.len();
    let branches = fitter.finish(&mut solved).map_err(|fault| plan.explain(fault, size))?;
    let is_unchanged = branches == 0 && options.adaptations == 0 && cells == solved.level.field.domain.cells.len();
    let error =
        cloud.diagonal * if is_unchanged && stop == Stop::Tolerance { error } else { fitter.error(&solved.level) };
    let unscanned = solved.unscanned();
    let spline =
        Spline { origin: cloud.origin, axes: cloud.axes, cell: size * cloud.diagonal, field: solved.level.field };
    Ok(Fitted { spline, error, stop, iterations: solved.iterations, branches, unscanned })
}

/// The choice of cell sizes, in diagonals.
struct Plan {
    tolerance: f64,
    given: Option<f64>,
    /// The smallest size that may be used.
    finest: f64,
    /// The smallest size that is expected to keep within the limit on unknowns.
    affordable: f64,
    limit: usize,
    diagonal: f64,
}

impl Plan {
    fn new(cloud: &Cloud, pyramid: &Pyramid, options: &Options) -> Result<Self, Error> {
        let diagonal = cloud.diagonal;
        let limit = options.most_unknowns;
        let layers = CROSSINGS * (pyramid.order + 2) as f64;
        let affordable = (layers * pyramid.winding.area / limit as f64).sqrt().max(SMALLEST_CELL);
        let given = options.cell.map(|cell| cell / diagonal);
        let plan = Self {
            tolerance: options.tolerance.map_or(DEFAULT_TOLERANCE, |tolerance| tolerance / diagonal),
            finest: given.unwrap_or(affordable.max(LEAST_SPACINGS * cloud.spacing)),
            given,
            affordable,
            limit,
            diagonal,
        };
        match given {
            Some(size) if size < affordable => Err(plan.explain(Fault::TooLarge, affordable)),
            Some(size) if size > 1.0 => Err(BadOption::CellTooLarge.into()),
            _ => Ok(plan),
        }
    }

    fn first(&self) -> f64 {
        self.given.map_or(FIRST_CELL, |given| given * 2_f64.powf((FIRST_CELL / given).log2().round().max(0.0)))
    }

    fn next(&self, solved: &Solved, error: f64) -> Result<f64, Stop> {
        let size = solved.level.size;
        if let Some(given) = self.given {
            return if size > given { Ok(size / 2.0) } else { Err(Stop::Given) };
        }
        if error <= self.tolerance {
            return Err(Stop::Tolerance);
        }
        if self.finest > size * SHRINK[1].sqrt() {
            return Err(if self.finest > self.affordable { Stop::Spacing } else { Stop::Unknowns });
        }
        // Equal steps to the size that should meet the tolerance, so that the costly last levels are few.
        let wanted = (AIM * self.tolerance / error).powf(ERROR_ORDER.recip()).min(SHRINK[1]).max(self.finest / size);
        Ok(size * wanted.powf((wanted.ln() / SHRINK[0].ln()).ceil().recip()))
    }

    /// The error for a level of `size` that could not be made.
    fn explain(&self, fault: Fault, size: f64) -> Error {
        match fault {
            Fault::Failed(error) => error,
            Fault::TooLarge => Error::TooManyUnknowns {
                cell: self.given.unwrap_or(size) * self.diagonal,
                limit: self.limit,
                feasible: 2.0 * size * self.diagonal,
            },
        }
    }
}
