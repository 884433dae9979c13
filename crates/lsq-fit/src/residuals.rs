//! Where the points lie from a surface, and what weight each deserves.

use bspline_core::support::quantile;
use bspline_core::{Point2, Point3, Projector, Surface, Vector3};
use rayon::prelude::*;

use crate::data::Data;

/// Enough for a 95th percentile, and prime, so that the stride seldom matches the rows of a grid.
const QUANTILE_SAMPLES: usize = 4001;
/// A gap more than about 25° off the normal ends on a border.
const LEAST_COSINE: f64 = 0.9;
/// In diagonals. A shorter gap has no direction to speak of.
const ROUNDING: f64 = 1e-9;
/// In tolerances: a floor on the median distance, which exact data bring to 0.
const LEAST_TYPICAL: f64 = 1e-6;
/// A point is a gross outlier if it is several times as far as this share of the points,
const BULK: f64 = 0.9;
/// namely this many times,
const GROSS_FACTOR: f64 = 4.0;
/// and also this many tolerances away.
const GROSS_TOLERANCES: f64 = 5.0;
/// Distances are kept within these multiples of the median, so that no power of them is 0 or infinite.
const LEAST_RATIO: f64 = 0.1;
const MOST_RATIO: f64 = 1e3;
/// A norm of a higher order is the largest coordinate, to 2%.
const AS_IF_INFINITE: f64 = 50.0;
/// The quantile at which residuals are compared with the steps between neighbours'.
const TAIL: f64 = 0.95;
/// For pure noise the two are equal; shape that is left over makes the residuals larger than this.
const UNRELATED: f64 = 1.08;
/// For normal noise, the median magnitude in standard deviations,
const MEDIAN_DEVIATIONS: f64 = 0.67;
/// and the magnitude that 0.5% of the points exceed.
const OUTLIER_DEVIATIONS: f64 = 2.8;
/// Noise that fills this share of the tolerance leaves no room for the fit.
const NEARLY: f64 = 0.9;
/// Fewer are not worth handing to a thread.
const EVALUATIONS_PER_TASK: usize = 512;
const WEIGHTS_PER_TASK: usize = 4096;

/// A point's offset from the surface. Single precision suffices, as each round only solves for a small move.
#[derive(Clone, Copy, Default)]
pub(crate) struct Residual {
    pub uv: Point2<f64>,
    pub gap: Vector3<f32>,
    /// Zero where the gap is not along the normal: beyond a border, or at parameters held fixed.
    pub normal: Vector3<f32>,
}

impl Residual {
    #[inline]
    pub fn distance(&self) -> f64 {
        f64::from(self.gap.norm())
    }

    /// Negative behind the surface; zero where there is no normal.
    pub fn height(&self) -> f64 {
        f64::from(self.gap.dot(&self.normal))
    }
}

/// Projects each point downhill from its start.
pub(crate) fn project(surface: &Surface, data: &Data, start: impl Fn(usize) -> Point2<f64> + Sync) -> Vec<Residual> {
    Projector::new(surface).project_each_from(&data.points, start, |k, foot| {
        let gap = data.points[k] - foot.point;
        let is_oblique = gap.dot(&foot.normal).abs() < LEAST_COSINE * foot.distance - ROUNDING;
        Residual {
            uv: foot.uv,
            gap: gap.cast(),
            normal: if is_oblique { Vector3::zeros() } else { foot.normal.cast() },
        }
    })
}

/// The offsets at the given parameters.
pub(crate) fn at_given_parameters(surface: &Surface, data: &Data) -> Vec<Residual> {
    let projector = Projector::new(surface);
    let residual = |(point, &uv): (&Point3<f64>, &Point2<f64>)| Residual {
        uv,
        gap: (point - projector.derivatives_at(uv).point).cast(),
        normal: Vector3::zeros(),
    };
    data.points.par_iter().zip(&data.given_uv).with_min_len(EVALUATIONS_PER_TASK).map(residual).collect()
}

/// The value that this share of a few thousand evenly strided values lies below.
pub(crate) fn sampled_quantile(count: usize, share: f64, value: impl Fn(usize) -> f64) -> f64 {
    let mut values: Vec<f64> = (0..count).step_by(count.div_ceil(QUANTILE_SAMPLES).max(1)).map(value).collect();
    quantile(&mut values, share)
}

/// Weights that make a sum of squares stand for the chosen order and norm, and that discount gross outliers.
pub(crate) fn weights(residuals: &[Residual], data: &Data) -> Vec<f32> {
    let options = data.options;
    let median = || sampled_quantile(residuals.len(), 0.5, |k| residuals[k].distance());
    let typical = (options.residual_order != 2.0).then(|| median().max(LEAST_TYPICAL * data.tolerance));
    let gross = (GROSS_FACTOR * sampled_quantile(residuals.len(), BULK, |k| residuals[k].distance()))
        .max(GROSS_TOLERANCES * data.tolerance);
    let weight = |(residual, given): (&Residual, &f32)| {
        let distance = residual.distance();
        let mut weight = f64::from(*given);
        if options.robust && distance > gross {
            weight *= gross / distance;
        }
        if let Some(typical) = typical {
            weight *= (distance / typical).clamp(LEAST_RATIO, MOST_RATIO).powf(options.residual_order - 2.0);
        }
        if options.norm != 2.0 && distance > 0.0 {
            // The k-norm distance to a plane is the Euclidean one over the dual norm of its normal.
            let direction = residual.gap.cast::<f64>().abs() / distance;
            let dual = 1.0 / (1.0 - options.norm.recip());
            let length = if dual > AS_IF_INFINITE {
                direction.max()
            } else {
                direction.map(|x| x.powf(dual)).sum().powf(dual.recip())
            };
            weight /= length.powf(options.residual_order);
        }
        weight as f32
    };
    residuals.par_iter().zip(&data.weights).with_min_len(WEIGHTS_PER_TASK).map(weight).collect()
}

pub(crate) fn squared_sum(residuals: &[Residual], weights: &[f32]) -> f64 {
    residuals.iter().zip(weights).map(|(residual, weight)| f64::from(weight * residual.gap.norm_squared())).sum()
}

/// Whether noise explains the miss: neighbours' residuals are unrelated, and too wide for the tolerance.
pub(crate) fn are_noise(residuals: &[Residual], tolerance: f64) -> bool {
    let pairs = residuals.len() - 1;
    let step = |k: usize| (residuals[k + 1].height() - residuals[k].height()).abs() / std::f64::consts::SQRT_2;
    let spread = |share: f64| {
        [sampled_quantile(pairs, share, step), sampled_quantile(pairs, share, |k| residuals[k].distance())]
    };
    let [median_step, _] = spread(0.5);
    let [high_step, high_distance] = spread(TAIL);
    high_distance < UNRELATED * high_step && OUTLIER_DEVIATIONS * median_step / MEDIAN_DEVIATIONS > NEARLY * tolerance
}
