//! A model with its measured deviation.

use std::time::Instant;

use bspline_core::{Point2, Point3};
use spline_brep::{Deviation, Model, Tessellation};

use crate::diagnosis::{Measurement, Screened};
use crate::{Cause, Choice, Design, Diagnosis, Error, Input, Tolerance, Warning};

/// A mesh may leave the surface by this share of the tolerance, within these shares of the model's size.
const CHORD_SHARE: f64 = 0.2;
const CHORD_LIMITS: [f64; 2] = [1e-5, 5e-4];
/// If strays are this share of the points outside the tolerance, they are why it is missed.
const MOSTLY_STRAYS: f64 = 0.75;
/// A flawed model that meets only this many times the tolerance is of no use.
const HOPELESS: f64 = 2.5;
const FEW_CROSSINGS: usize = 2;

/// What a job made, and how close it lies to the scan.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The faces, in the scan's coordinates unless a part was [aligned](crate::PartOptions::align).
    pub model: Model,
    /// The name of the method that made them.
    pub method: &'static str,
    /// The true distance of each input point from the model; for a mesh, of each point that a triangle uses.
    ///
    /// The points that are [`excluded`](Self::excluded) keep their places in the list, at 0, and count in no figure.
    pub deviation: Deviation,
    /// The junk and the buried points that the deviation leaves out, by their rising places in its list.
    pub excluded: Vec<(usize, Cause)>,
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
    /// What [`convert`](crate::convert()) found; `None` from the other jobs.
    pub diagnosis: Option<Diagnosis>,
    /// What the job chose, and why.
    pub choices: Vec<Choice>,
    /// Each face's type, dimensions and deviation, if the model is a rebuilt [`part`](crate::part()).
    pub design: Option<Design>,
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

/// Measures a scan against a model that was made earlier, leaving out the same junk as every job does.
///
/// ```
/// let points = resurf::to_points(&[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
/// let tetrahedron = resurf::Input::mesh(&points, &[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]);
/// let model = resurf::segment(tetrahedron, &Default::default(), None)?.model;
/// let probes = resurf::to_points(&[[0.2, 0.2, -0.5], [0.2, 0.0, 0.2]]);
/// let measured = resurf::check(&probes, model, &Default::default())?;
/// assert!(!measured.tolerance_met && (measured.deviation.max - 0.5).abs() < 1e-6);
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// If the scan has no extent, a point is not finite, a triangle names no point, or the tolerance is out of range.
pub fn check<'a>(scan: impl Into<Input<'a>>, model: Model, tolerance: &Tolerance) -> Result<Outcome, Error> {
    let mut clock = Stopwatch::start();
    // The model keeps its own unit.
    let screened = Screened::new(Input { unit: None, ..scan.into() })?;
    let is_designed = model.faces().iter().any(|face| face.primitive().is_some());
    // A network of patches unites bodies. A part does so only where some of its bodies are such networks.
    let buried = if is_designed {
        screened.buried_off(&model, tolerance.distance)?
    } else if model.quads().is_empty() {
        Vec::new()
    } else {
        screened.buried(tolerance.distance)?
    };
    let mut outcome = Outcome::measure(&screened, &buried, model, &|_| None, tolerance, "check", Vec::new())?;
    outcome.design = is_designed.then(|| Design::measured(&screened.scan, &outcome, |_| None));
    outcome.seconds.measure = clock.lap();
    Ok(outcome)
}

/// For an input point, the face and parameters near which its foot lies.
pub(crate) type Hint<'a> = &'a (dyn Fn(usize) -> Option<(usize, Point2<f64>)> + Sync);

impl Outcome {
    /// Whether the model is free of folds, pleats and crossings. If not, its warnings say where they are.
    pub fn is_sound(&self) -> bool {
        self.flaws().next().is_none()
    }

    /// Refuses a model that is flawed and far from the scan too, as no CAD system could use it.
    pub(crate) fn unless_hopeless(self) -> Result<Self, Error> {
        let misses_by = self.tolerance_reached / self.tolerance;
        // A crossing or two can be mended by hand, if nearly all of the model is right.
        let is_slight = self.flaws().count() <= FEW_CROSSINGS
            && self.flaws().all(|flaw| matches!(flaw, Warning::Crossing(_)))
            && self.deviation.p99 <= HOPELESS * self.tolerance;
        let flaw = self.flaws().next().filter(|_| misses_by > HOPELESS && !is_slight).cloned();
        match flaw {
            Some(flaw) => Err(Error::Intricate { faces: self.model.faces().len(), misses_by, flaw: flaw.into() }),
            None => Ok(self),
        }
    }

    fn flaws(&self) -> impl Iterator<Item = &Warning> {
        self.warnings.iter().filter(|it| matches!(it, Warning::Fold(_) | Warning::Pleat(_) | Warning::Crossing(_)))
    }

    /// The model as triangles, within a fifth of the tolerance. `longest_edge` may be infinite.
    ///
    /// # Errors
    ///
    /// If `longest_edge` is not positive, or would take too many triangles.
    pub fn tessellate(&self, longest_edge: f64) -> Result<Tessellation, Error> {
        let [finest, coarsest] = CHORD_LIMITS.map(|share| share * self.model.diagonal());
        Ok(self.model.tessellate_evenly((CHORD_SHARE * self.tolerance).clamp(finest, coarsest), longest_edge)?)
    }

    /// Every job ends here, so that all report the same measure.
    pub(crate) fn measure(
        screened: &Screened,
        buried: &[u32],
        model: Model,
        hint: Hint,
        wanted: &Tolerance,
        method: &'static str,
        mut warnings: Vec<Warning>,
    ) -> Result<Self, Error> {
        let tolerance = wanted.resolve(&screened.bounds.corners())?;
        let Measurement { deviation, excluded, worst_point, reached } =
            screened.measure(wanted.outliers, buried, &mut warnings, |points, index| {
                Ok(model.deviation_from(points, tolerance, |k| hint(index(k)))?)
            })?;
        let unit = screened.scan.unit.unwrap_or(model.unit());
        Ok(Self {
            model: model.with_unit(unit),
            method,
            deviation,
            excluded,
            worst_point,
            tolerance,
            tolerance_met: reached <= tolerance,
            tolerance_reached: reached,
            warnings,
            seconds: Seconds::default(),
            diagnosis: None,
            choices: Vec::new(),
            design: None,
        })
    }

    /// As [`Self::measure`], and meanwhile looks for the flaws of its faces, which are not connected.
    pub(crate) fn checked(
        screened: &Screened,
        model: Model,
        hint: Hint,
        wanted: &Tolerance,
        method: &'static str,
        warnings: Vec<Warning>,
    ) -> Result<Self, Error> {
        let (outcome, flaws) = rayon::join(
            || Self::measure(screened, &[], model.clone(), hint, wanted, method, warnings),
            || crate::trimmed::flaws(&model),
        );
        let mut outcome = outcome?;
        outcome.warnings.extend(crate::flaws::named(&flaws?, model.diagonal()));
        Ok(outcome)
    }

    /// Names the cause if the tolerance is missed. Strays are blamed if enough were found, and only then.
    pub(crate) fn blame(&mut self, cause: Warning) {
        let strays = Warning::strays(&self.warnings);
        let outside = (1.0 - self.deviation.within) * (self.deviation.distances.len() - self.excluded.len()) as f64;
        let cause = match cause {
            _ if strays as f64 > MOSTLY_STRAYS * outside => Warning::Strays,
            Warning::Strays if strays == 0 => Warning::SizeLimit,
            other => other,
        };
        self.warnings.extend((!self.tolerance_met).then_some(cause));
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
