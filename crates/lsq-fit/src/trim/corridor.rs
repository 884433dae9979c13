//! A fair cubic curve that runs along a path, or a little outside it.

use bspline_core::support::CurveFitter;
use bspline_core::{Curve, KnotVector, Point3, Spacing, Vector3};

use crate::Error;
use crate::residuals::sampled_quantile;

/// The shortest span, in path vertices.
const SHORTEST_SPAN: usize = 3;
/// Raggedness is the distance of a vertex from the middle of those this far before and after it.
const RAGGED_WINDOW: usize = 12;
/// A ragged path may be passed by this many times its median raggedness, but at most by so many pixels.
const SLACK_FACTOR: f64 = 8.0;
const MOST_SLACK: f64 = 5.0;
/// Rounds in which a curve is moved out over the dents.
const PUSHES: usize = 6;
/// In slacks. A vertex that is still cut off then needs a knot, not more force.
const HARDEST_PUSH: f64 = 4.0;
/// In pixels. Less raggedness is that of the pixels themselves.
const LEAST_SLACK: f64 = 1.0;
/// The fewest with which a closed loop is round.
const FIRST_SPANS: usize = 4;

/// Where a curve may lie, in pixels.
#[derive(Clone, Copy)]
pub(super) struct Corridor {
    /// How far it may stray from the path any way.
    pub tolerance: f64,
    /// How much further it may pass on the right, away from the data, to bridge dents.
    pub slack: f64,
}

/// The slack that lets a curve ignore the dents that sampling leaves in a path. A clean path gets none.
pub(super) fn slack_for(path: &[Point3<f64>]) -> f64 {
    let Some(count) = path.len().checked_sub(4 * RAGGED_WINDOW).filter(|&count| count > 0) else { return 0.0 };
    // A fourth difference, which a circular arc hardly has.
    let ragged = |k: usize| {
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|step| path[k + step * RAGGED_WINDOW].coords);
        let across = (d - b).cross(&Vector3::z()).try_normalize(0.0).unwrap_or_default();
        (c - (4.0 * (b + d) - a - e) / 6.0).dot(&across).abs()
    };
    let slack = (SLACK_FACTOR * sampled_quantile(count, 0.5, ragged)).min(MOST_SLACK);
    if slack > LEAST_SLACK { slack } else { 0.0 }
}

impl Corridor {
    /// Halves the spans that leave the corridor until none does.
    pub fn follow(self, path: &[Point3<f64>], clamp: impl Fn(&Point3<f64>) -> Point3<f64>) -> Result<Curve, Error> {
        let parameters = Spacing::ChordLength.parameters(path);
        let mut breaks: Vec<usize> = (0..=FIRST_SPANS).map(|k| k * (path.len() - 1) / FIRST_SPANS).collect();
        breaks.dedup();

        loop {
            let interior: Vec<f64> = breaks.iter().map(|&k| parameters[k]).filter(|&t| t > 0.0 && t < 1.0).collect();
            let knots = KnotVector::clamped(3, [0.0, 1.0], &interior)?;
            let (curve, excess) = self.settle(path, &parameters, &CurveFitter::new(&parameters, knots, 0.0), &clamp)?;
            let strays = |span: &&[usize]| excess[span[0]..span[1]].iter().any(|&excess| excess > self.tolerance);
            let to_split = breaks.windows(2).filter(|span| span[1] - span[0] >= 2 * SHORTEST_SPAN).filter(strays);
            let middles: Vec<usize> = to_split.map(|span| span[0].midpoint(span[1])).collect();
            if middles.is_empty() {
                return Ok(curve);
            }
            breaks.extend(middles);
            breaks.sort_unstable();
        }
    }

    /// Fits targets that move within the corridor, and returns how far the curve is outside it at each vertex.
    fn settle(
        self,
        path: &[Point3<f64>],
        parameters: &[f64],
        fitter: &CurveFitter,
        clamp: impl Fn(&Point3<f64>) -> Point3<f64>,
    ) -> Result<(Curve, Vec<f64>), Error> {
        let fit = |targets: &[Point3<f64>]| fitter.fit(targets).map(|curve| curve.mapped(&clamp));
        let mut curve = fit(path)?;
        let right = |&t: &f64| curve.derivative_at(t, 1).cross(&Vector3::z()).try_normalize(0.0).unwrap_or_default();
        let outwards: Vec<_> = parameters.iter().map(right).collect();
        let mut targets = path.to_vec();
        let mut pushes = vec![0.0; path.len()];
        for _ in 0..if self.slack > 0.0 { PUSHES } else { 0 } {
            let reached = fitter.points_of(&curve);
            for k in 1..path.len() - 1 {
                let offset = (reached[k] - path[k]).dot(&outwards[k]);
                // A vertex pushes harder for as long as the curve cuts it off.
                pushes[k] = (pushes[k] - offset).clamp(0.0, HARDEST_PUSH * self.slack);
                targets[k] = path[k] + outwards[k] * (offset.clamp(0.0, self.slack) + pushes[k]);
            }
            curve = fit(&targets)?;
        }
        let reached = fitter.points_of(&curve);
        let excess = |k: usize| {
            let gap = reached[k] - path[k];
            let offset = gap.dot(&outwards[k]);
            let sideways = (gap - outwards[k] * offset).norm() / (1.0 + self.slack / 2.0);
            ((offset - offset.clamp(0.0, self.slack)).powi(2) + sideways * sideways).sqrt()
        };
        let excess = (0..path.len()).map(excess).collect();
        Ok((curve, excess))
    }
}
