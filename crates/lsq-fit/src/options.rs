use crate::{BadOption, Error};

/// The largest net accepted, which factors in a few seconds.
const LARGEST_NET: usize = 250_000;
/// In diagonals.
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-3;
/// A higher power lets a few points decide the surface.
const MOST_ORDER: f64 = 8.0;

/// What keeps the surface smooth where the data leave it free.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Fairing {
    /// The integral of the squared second derivatives, which carries slopes across holes.
    #[default]
    ThinPlate,
    /// The squared lengths of the net's edges (Azariadis, 2004, Eq. 42), which pulls holes taut.
    NetTension,
}

/// Whether the surface's four sides may move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Border {
    /// They follow the data.
    #[default]
    Free,
    /// They stay those of the first surface, which must be given. With [`Options::net`] they are resampled.
    Fixed,
}

/// How each linear system is solved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Solver {
    /// Sparse Cholesky on the normal equations: the fastest.
    #[default]
    Cholesky,
    /// Sparse QR on the equations themselves: the best conditioned, with a row in memory for each point.
    /// Its corrections use the point distance, which converges more slowly than the tangent distance.
    Qr,
    /// Conjugate gradients with diagonal scaling: the least memory.
    ConjugateGradients,
}

/// Settings of a fit.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Options {
    /// The distance to stay within, in the points' units. `None` is 0.1% of their bounding-box diagonal.
    pub tolerance: Option<f64>,
    /// The share of points that may lie outside the tolerance. Default 0.005.
    pub outliers: f64,
    /// A fixed number of control points along u and v, at least 4 each, for the least error that they allow.
    /// `None` adds knots until the tolerance is met.
    pub net: Option<[usize; 2]>,
    /// The limit on added knots. Default 10,000 control points.
    pub most_control_points: usize,
    /// Rounds of parameter correction on the last net; `None` goes on while they pay.
    /// With 0 the parameters stay as given, and a fixed net is one linear fit over equal spans.
    pub corrections: Option<usize>,
    /// The smoothness term.
    pub fairing: Fairing,
    /// Its weight against the sum of squared distances, with the points scaled to a diagonal of one.
    /// `None` balances it against the error, so that noise is smoothed and exact data are followed.
    pub smoothing: Option<f64>,
    /// Whether the sides may move.
    pub border: Border,
    /// How far a free surface extends past the data, as a share of its size, to leave room for trimming.
    /// Default 0.015.
    pub margin: f64,
    /// The linear solver.
    pub solver: Solver,
    /// A weight for each point, not negative. `None` weighs all alike.
    pub weights: Option<Vec<f64>>,
    /// The power of the distances that corrections minimize, from 1 to 8 (w in Acosta et al., 2014). Default 2.
    pub residual_order: f64,
    /// The norm that measures them, at least 1 (their k). Default 2, the only one that rotation leaves unchanged.
    pub norm: f64,
    /// Whether corrections discount points far beyond the others. Default true.
    pub robust: bool,
    /// The weight of the distance from the surface back to the points, against theirs to it. Default 0.1.
    pub dual_weight: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: None,
            outliers: 0.005,
            net: None,
            most_control_points: 10_000,
            corrections: None,
            fairing: Fairing::default(),
            smoothing: None,
            border: Border::default(),
            margin: 0.015,
            solver: Solver::default(),
            weights: None,
            residual_order: 2.0,
            norm: 2.0,
            robust: true,
            dual_weight: 0.1,
        }
    }
}

impl Options {
    pub(crate) fn validate(&self, points: usize) -> Result<(), Error> {
        let positive = |value: f64| value > 0.0 && value.is_finite();
        let not_negative = |value: f64| value == 0.0 || positive(value);
        let usable_net = |[n, m]: [usize; 2]| n.min(m) >= 4 && n.saturating_mul(m) <= LARGEST_NET;
        let usable_weights = |all: &[f64]| all.iter().all(|&w| not_negative(w)) && positive(all.iter().sum());
        let rules = [
            (self.tolerance.is_none_or(positive), BadOption::Tolerance),
            ((0.0..1.0).contains(&self.outliers), BadOption::Outliers),
            (self.net.is_none_or(usable_net), BadOption::Net),
            ((16..=LARGEST_NET).contains(&self.most_control_points), BadOption::MostControlPoints),
            (self.smoothing.is_none_or(not_negative), BadOption::Smoothing),
            ((0.0..=1.0).contains(&self.margin), BadOption::Margin),
            (self.weights.as_deref().is_none_or(usable_weights), BadOption::Weights),
            ((1.0..=MOST_ORDER).contains(&self.residual_order), BadOption::ResidualOrder),
            (self.norm >= 1.0, BadOption::Norm),
            (not_negative(self.dual_weight), BadOption::DualWeight),
        ];
        match (rules.iter().find(|rule| !rule.0), &self.weights) {
            (Some(&(_, option)), _) => Err(option.into()),
            (_, Some(all)) if all.len() != points => Err(Error::Count { points, found: all.len(), what: "weights" }),
            _ => Ok(()),
        }
    }
}
