//! A model with its measured deviation.

use std::time::Instant;

use bspline_core::{Point2, Point3};
use spline_brep::{Deviation, Model, Tessellation};

use crate::input::pick;
use crate::{Error, Input, Tolerance, Warning};

/// A mesh may leave the surface by this share of the tolerance, within these shares of the model's size.
const CHORD_SHARE: f64 = 0.2;
const CHORD_LIMITS: [f64; 2] = [1e-5, 5e-4];

/// What a job made, and how close it lies to the scan.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The faces, in the scan's coordinates.
    pub model: Model,
    /// The name of the method that made them.
    pub method: &'static str,
    /// The true distance of each input point from the model; for a mesh, of each point that a triangle uses.
    pub deviation: Deviation,
    /// The input point at the largest distance.
    pub worst_point: Point3<f64>,
    /// The tolerance in the scan's units.
    pub tolerance: f64,
    /// Whether all points but the allowed outliers lie within it.
    pub tolerance_met: bool,
    /// The least tolerance that the model does meet.
    pub tolerance_reached: f64,
    /// What was repaired or left out, and why a tolerance was missed.
    pub warnings: Vec<Warning>,
    /// The time that each stage took.
    pub seconds: Seconds,
}

/// Wall time by stage. A stage that a job does not have is 0.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Seconds {
    /// Cleaning, and finding parameters, regions or a layout.
    pub parameterize: f64,
    /// Fitting.
    pub fit: f64,
    /// Trimming.
    pub trim: f64,
    /// Measuring the deviation.
    pub measure: f64,
}

/// Measures a scan against a model that was made earlier.
pub fn check<'a>(scan: impl Into<Input<'a>>, model: Model, tolerance: &Tolerance) -> Result<Outcome, Error> {
    let (scan, mut clock) = (scan.into(), Stopwatch::start());
    scan.validate_triangles()?;
    let mut outcome = Outcome::measure(&scan, model, &|_| None, tolerance, "check", Vec::new())?;
    outcome.seconds.measure = clock.lap();
    Ok(outcome)
}

/// For an input point, the face and parameters near which its foot lies.
pub(crate) type Hint<'a> = &'a (dyn Fn(usize) -> Option<(usize, Point2<f64>)> + Sync);

impl Outcome {
    /// The model as triangles, within a fifth of the tolerance. `longest_edge` may be infinite.
    pub fn tessellate(&self, longest_edge: f64) -> Result<Tessellation, Error> {
        let [finest, coarsest] = CHORD_LIMITS.map(|share| share * self.model.diagonal());
        Ok(self.model.tessellate_evenly((CHORD_SHARE * self.tolerance).clamp(finest, coarsest), longest_edge)?)
    }

    /// Every job ends here, so that all report the same measure.
    pub(crate) fn measure(
        scan: &Input,
        model: Model,
        hint: Hint,
        wanted: &Tolerance,
        method: &'static str,
        mut warnings: Vec<Warning>,
    ) -> Result<Self, Error> {
        let (tolerance, used) = (wanted.resolve(scan.points)?, scan.used_points());
        let index = |k: usize| used.as_ref().map_or(k, |used| used[k]);
        let some = used.as_ref().map(|used| pick(scan.points, used));
        warnings.extend(some.as_ref().map(|some| Warning::Unused(scan.points.len() - some.len())));
        let deviation = model.deviation_from(some.as_deref().unwrap_or(scan.points), tolerance, |k| hint(index(k)))?;
        let tolerance_reached = deviation.quantile(1.0 - wanted.outliers);
        Ok(Self {
            model,
            method,
            worst_point: scan.points[index(deviation.worst)],
            deviation,
            tolerance,
            tolerance_met: tolerance_reached <= tolerance,
            tolerance_reached,
            warnings,
            seconds: Seconds::default(),
        })
    }
}

pub(crate) struct Stopwatch {
    last: Instant,
    pub seconds: Seconds,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { last: Instant::now(), seconds: Seconds::default() }
    }

    /// The seconds since the last lap.
    pub fn lap(&mut self) -> f64 {
        std::mem::replace(&mut self.last, Instant::now()).elapsed().as_secs_f64()
    }
}
