//! Rounds of fitting and parameter correction: Levenberg–Marquardt on the control net.

use bspline_core::Vector3;

use crate::Error;
use crate::data::Data;
use crate::dual::Dual;
use crate::residuals::{self, Residual, squared_sum};
use crate::sheet::Sheet;
use crate::system::{Equations, Observation, Problem, Workspace};

/// The least weight of sliding. The pure tangent distance folds real scans.
const LEAST_SLIDING: f64 = 0.01;
/// After a move that made things worse, sliding is damped this many times as much,
const SLIDING_RISE: f64 = 10.0;
/// but at most by this weight before the plain point distance is tried.
const FIRM_SLIDING: f64 = 0.3;
/// After a good move the damping is divided by this.
const SLIDING_FALL: f64 = 3.0;
/// The share of the present squared error that is expected to outlast new knots.
const LASTING_ERROR: f64 = 0.05;

/// A surface with the points' residuals from it.
#[derive(Clone)]
pub(crate) struct State {
    pub sheet: Sheet,
    pub residuals: Vec<Residual>,
    /// That of the last move on this net.
    pub last_gain: Option<f64>,
    sliding: f64,
}

impl State {
    /// Starts from the given parameters, projected unless corrections are off.
    pub fn new(sheet: Sheet, data: &Data) -> Self {
        let residuals = match data.options.corrections {
            Some(0) => residuals::at_given_parameters(&sheet.surface, data),
            _ => residuals::project(&sheet.surface, data, |k| data.given_uv[k]),
        };
        Self { sheet, residuals, last_gain: None, sliding: LEAST_SLIDING }
    }

    pub fn with_knots(&self, extra: &[Vec<f64>; 2]) -> Result<Self, Error> {
        Ok(Self {
            sheet: self.sheet.with_knots(extra)?,
            residuals: self.residuals.clone(),
            last_gain: None,
            sliding: self.sliding,
        })
    }

    pub fn outside(&self, data: &Data) -> usize {
        self.residuals
            .iter()
            .zip(&data.weights)
            .filter(|(r, weight)| r.distance() > data.tolerance && **weight > 0.0)
            .count()
    }

    /// One round, with each point's weight times `emphasis`. Returns the share by which the objective fell;
    /// a round that would raise it is not taken.
    pub fn correct(
        &mut self,
        data: &Data,
        dual: &Dual,
        emphasis: Option<&[f32]>,
        workspace: &mut Workspace,
    ) -> Result<f64, Error> {
        let mut weights = residuals::weights(&self.residuals, data);
        weights.iter_mut().zip(emphasis.unwrap_or_default()).for_each(|(weight, factor)| *weight *= factor);
        let count = weights.len();
        let squared_gaps = squared_sum(&self.residuals, &weights);
        self.sheet.balance(squared_gaps, count, data.options);

        let bulges = dual.observations(&self.sheet, data, (squared_gaps / count as f64).sqrt());
        let observe = |k: usize| match self.residuals.get(k) {
            Some(r) => Observation { uv: r.uv, weight: weights[k].into(), gap: r.gap.cast(), normal: r.normal.cast() },
            None => bulges[k - count],
        };
        let grid = &self.sheet.grid;
        let total = count + bulges.len();
        let equations = Equations::<6>::assemble(grid, &grid.bin(total, |k| observe(k).uv), observe);
        let bulging: f64 = bulges.iter().map(|seen| seen.weight * seen.gap.norm_squared()).sum();

        let net = self.sheet.surface.control_points();
        for sliding in [self.sliding, (SLIDING_RISE * self.sliding).min(FIRM_SLIDING), 1.0] {
            let problem = Problem {
                grid,
                net,
                equations: &equations,
                observations: (total, &observe),
                sliding,
                options: data.options,
            };
            let sheet = self.sheet.moved(&problem, workspace)?;
            let unfairness = || {
                let fairness = sheet.fairness(&equations.occupied, data.options).gram(grid);
                [&self.sheet, &sheet].map(|sheet| fairness.form(&sheet.net_vectors()))
            };
            let (residuals, unfairness) =
                rayon::join(|| residuals::project(&sheet.surface, data, |k| self.residuals[k].uv), unfairness);
            let before = squared_gaps + unfairness[0];
            let after = squared_sum(&residuals, &weights) + unfairness[1];
            if after < before + bulging {
                let gain = 1.0 - after / before;
                let sliding = (sliding / SLIDING_FALL).max(LEAST_SLIDING);
                *self = Self { sheet, residuals, last_gain: Some(gain), sliding };
                return Ok(gain);
            }
        }
        Ok(0.0)
    }
}

/// The linear fit at the given parameters, held back where it would fold.
pub(crate) fn fit_given_parameters(mut sheet: Sheet, data: &Data, workspace: &mut Workspace) -> Result<Sheet, Error> {
    let residuals = residuals::at_given_parameters(&sheet.surface, data);
    let weights = residuals::weights(&residuals, data);
    sheet.balance(LASTING_ERROR * squared_sum(&residuals, &weights), weights.len(), data.options);
    let observe = |k: usize| Observation {
        uv: residuals[k].uv,
        weight: weights[k].into(),
        gap: residuals[k].gap.cast(),
        normal: Vector3::zeros(),
    };
    let grid = &sheet.grid;
    let net = sheet.surface.control_points();
    let count = weights.len();
    let equations = Equations::<1>::assemble(grid, &grid.bin(count, |k| residuals[k].uv), observe);
    let problem = Problem {
        grid,
        net,
        equations: &equations,
        observations: (count, &observe),
        sliding: 1.0,
        options: data.options,
    };
    sheet.moved(&problem, workspace)
}
