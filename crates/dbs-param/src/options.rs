use bspline_core::{Parameterization, Spacing};

use crate::{BadOption, Boundary, BoundarySource, Error, Weight};

/// Each node costs a weighted sum in every iteration, and a finer grid only follows the noise.
const MOST_SECTIONS: usize = 512;

/// Settings of [`dynamic_base_surface`](crate::dynamic_base_surface).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct DbsOptions {
    /// The surface's four sides. The default, `None`, finds them from the cloud.
    pub boundary: Option<Boundary>,
    /// The final number of grid sections along u and v, each from 4 to 512. The default, `None`, follows the
    /// surface's proportions and the number of points, up to about 32 × 32.
    pub grid: Option<[usize; 2]>,
    /// The number of steps over which the grid grows to that size and the tension fades. Default 12.
    pub steps: usize,
    /// The limit on iterations. A step is repeated after a repair, and while the error falls fast. Default 48.
    pub most_iterations: usize,
    /// Stops once the mean squared distance of the points is this small. Default 0.
    pub tolerance: f64,
    /// The first κ of Eq. 24, from 0 to below 1: how much a section's length counts against its distance. Default 0.5.
    pub tension: f64,
    /// How points are weighted by their distance from a grid node.
    pub weight: Weight,
    /// Whether to even out the grid after each projection (section 3.4). Default `true`.
    pub relax: bool,
    /// How the grid's parameters are chosen for interpolation (section 3.5). Default chord length.
    pub spacing: Spacing,
    /// Whether to end with the gross-error operator. It is kept only if it lowers the error. Default `true`.
    pub gross_error_step: bool,
    /// What to try, in order, when sections cross. If none helps, the iteration stops.
    pub responses: Vec<CrossoverResponse>,
}

impl Default for DbsOptions {
    fn default() -> Self {
        use CrossoverResponse::{GeodesicSections, RaiseTension, RemoveSections};
        Self {
            boundary: None,
            grid: None,
            steps: 12,
            most_iterations: 48,
            tolerance: 0.0,
            tension: 0.5,
            weight: Weight::default(),
            relax: true,
            spacing: Spacing::ChordLength,
            gross_error_step: true,
            responses: vec![RaiseTension, GeodesicSections, RemoveSections],
        }
    }
}

impl DbsOptions {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let fault = if self.grid.is_some_and(|size| size.iter().any(|count| !(4..=MOST_SECTIONS).contains(count))) {
            BadOption::Grid
        } else if !(0.0..1.0).contains(&self.tension) {
            BadOption::Tension
        } else if self.tolerance.is_nan() || self.tolerance < 0.0 {
            BadOption::Tolerance
        } else if self.steps < 2 {
            BadOption::Steps
        } else {
            return Ok(());
        };
        Err(fault.into())
    }
}

/// The four answers to crossing grid sections (section 3.6.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum CrossoverResponse {
    /// End with the best valid surface so far.
    Stop,
    /// Replace the last surface's sections by geodesics between their ends, and project again.
    GeodesicSections,
    /// Project again with more tension and a shorter step.
    RaiseTension,
    /// Leave out the sections that cross.
    RemoveSections,
}

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The error met the tolerance.
    Tolerance,
    /// The grid reached its final size, and the tension zero.
    GridLimit,
    /// The iterations ran out first.
    IterationLimit,
    /// Sections crossed, and no response helped. The parameters may not be one-to-one.
    Crossover,
}

/// The result of [`dynamic_base_surface`](crate::dynamic_base_surface).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DbsOutcome {
    /// The (u, v) of each point, and the base surface over the unit square.
    pub parameterization: Parameterization,
    /// The mean squared distance of all points from the base surface (Eq. 34).
    pub mean_squared_error: f64,
    /// Where the boundary came from.
    pub boundary: BoundarySource,
    /// The number of iterations made.
    pub iterations: usize,
    /// The response that repaired each crossover, in order.
    pub repairs: Vec<CrossoverResponse>,
    /// Why the iteration ended.
    pub stop: Stop,
}
