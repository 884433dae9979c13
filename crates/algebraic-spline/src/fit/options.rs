use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use nalgebra::Point3;

use crate::{BadOption, Error, MAX_DEGREE};

/// Beyond these, one term of the objective is lost in the rounding of the others.
const WEIGHTS: RangeInclusive<f64> = 1e-9..=1e9;
/// The coarsest level must fit, and indices have 32 bits.
const UNKNOWNS: RangeInclusive<usize> = 20_000..=1 << 30;
/// Each is a whole solve, and they settle within a few.
const MOST_ADAPTATIONS: usize = 100;
/// The range of local tension within which the equations stay regular.
const LEAST_FACTOR: f64 = 1e-3;
const MOST_FACTOR: f64 = 1e6;

/// Settings of [`fit`](crate::fit).
///
/// The weights are dimensionless, as lengths are measured in cells. With cells of size s, the paper's weights are
/// w₁ = `normal_weight` · s² and w₂ = `tension` · s.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Options {
    /// Cells shrink until the points lie this near the surface. The default, `None`, is 0.1% of their diagonal.
    pub tolerance: Option<f64>,
    /// The share of points that may lie further away. Default 0.005.
    pub outliers: f64,
    /// A fixed cell size, in place of the one that the tolerance leads to.
    pub cell: Option<f64>,
    /// From 2, the default, to [`MAX_DEGREE`].
    pub degree: usize,
    /// The weight of the normals against the points. Default 0.01.
    pub normal_weight: f64,
    /// The weight of the tension, which flattens the surface. Default 0.001.
    pub tension: f64,
    /// A factor on the tension that varies with position. It is a function, so serde leaves it out.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub local_tension: Option<LocalTension>,
    /// Rounds in which the fit's own gradients reweight the points and replace their normals. Default 0, at most 100.
    pub adaptations: usize,
    /// Whether to align the cells with the axes of inertia, so that the result does not depend on the pose.
    /// Default `false`.
    pub inertia_axes: bool,
    /// The most coefficients to solve for, at least 20,000. Each takes about 300 bytes. Default 8,000,000.
    pub most_unknowns: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: None,
            outliers: 0.005,
            cell: None,
            degree: 2,
            normal_weight: 0.01,
            tension: 1e-3,
            local_tension: None,
            adaptations: 0,
            inertia_axes: false,
            most_unknowns: 8_000_000,
        }
    }
}

impl Options {
    pub(super) fn validate(&self) -> Result<(), Error> {
        let is_positive = |value: f64| value > 0.0 && value.is_finite();
        let rules = [
            (self.tolerance.is_none_or(is_positive), BadOption::Tolerance),
            ((0.0..1.0).contains(&self.outliers), BadOption::Outliers),
            (self.cell.is_none_or(is_positive), BadOption::Cell),
            ((2..=MAX_DEGREE).contains(&self.degree), BadOption::Degree),
            (WEIGHTS.contains(&self.normal_weight), BadOption::NormalWeight),
            (WEIGHTS.contains(&self.tension), BadOption::Tension),
            (self.adaptations <= MOST_ADAPTATIONS, BadOption::Adaptations),
            (UNKNOWNS.contains(&self.most_unknowns), BadOption::MostUnknowns),
        ];
        rules.into_iter().find(|rule| !rule.0).map_or(Ok(()), |rule| Err(rule.1.into()))
    }
}

/// The weight function of section 4.2, which is sampled at the centre of each cell.
#[derive(Clone)]
pub struct LocalTension(Arc<Weight>);

type Weight = dyn Fn(&Point3<f64>) -> f64 + Send + Sync;

impl LocalTension {
    /// The factor is kept from 0.001 to 1e6, so that the equations stay regular; NaN counts as 1.
    pub fn new(factor: impl Fn(&Point3<f64>) -> f64 + Send + Sync + 'static) -> Self {
        Self(Arc::new(factor))
    }

    pub(super) fn at(&self, point: &Point3<f64>) -> f64 {
        let factor = (self.0)(point);
        if factor.is_nan() { 1.0 } else { factor.clamp(LEAST_FACTOR, MOST_FACTOR) }
    }
}

impl fmt::Debug for LocalTension {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("LocalTension")
    }
}
