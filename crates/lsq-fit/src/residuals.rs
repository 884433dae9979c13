//! Where the points lie from a surface, and what weight each deserves.

use bspline_core::{Point2, Point3, Projector, Surface, Vector3};
use rayon::prelude::*;

use crate::data::Data;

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
        let is_oblique = gap.dot(&foot.normal).abs() < 0.9 * foot.distance - 1e-9;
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
    data.points.par_iter().zip(&data.given_uv).with_min_len(512).map(residual).collect()
}

/// The value that this share of a few thousand evenly strided values lies below.
pub(crate) fn quantile(count: usize, share: f64, value: impl Fn(usize) -> f64) -> f64 {
    let mut values: Vec<f64> = (0..count).step_by(count.div_ceil(4001).max(1)).map(value).collect();
    let rank = (share * values.len().saturating_sub(1) as f64) as usize;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(rank, f64::total_cmp).1 }
}

/// Weights that make a sum of squares stand for the chosen order and norm, and that discount gross outliers.
pub(crate) fn weights(residuals: &[Residual], data: &Data) -> Vec<f32> {
    let options = data.options;
    let typical = quantile(residuals.len(), 0.5, |k| residuals[k].distance()).max(1e-6 * data.tolerance);
    let gross = (4.0 * quantile(residuals.len(), 0.9, |k| residuals[k].distance())).max(5.0 * data.tolerance);
    let weight = |(residual, given): (&Residual, &f32)| {
        let (distance, mut weight) = (residual.distance(), f64::from(*given));
        if options.robust && distance > gross {
            weight *= gross / distance;
        }
        if options.residual_order != 2.0 {
            weight *= (distance / typical).clamp(0.1, 1e3).powf(options.residual_order - 2.0);
        }
        if options.norm != 2.0 && distance > 0.0 {
            // The k-norm distance to a plane is the Euclidean one over the dual norm of its normal.
            let (direction, dual) = (residual.gap.cast::<f64>().abs() / distance, 1.0 / (1.0 - options.norm.recip()));
            let length =
                if dual > 50.0 { direction.max() } else { direction.map(|x| x.powf(dual)).sum().powf(dual.recip()) };
            weight /= length.powf(options.residual_order);
        }
        weight as f32
    };
    residuals.par_iter().zip(&data.weights).with_min_len(4096).map(weight).collect()
}

pub(crate) fn squared_sum(residuals: &[Residual], weights: &[f32]) -> f64 {
    residuals.iter().zip(weights).map(|(residual, weight)| f64::from(weight * residual.gap.norm_squared())).sum()
}

/// Whether noise explains the miss: neighbours' residuals are unrelated, and too wide for the tolerance.
pub(crate) fn are_noise(residuals: &[Residual], tolerance: f64) -> bool {
    let pairs = residuals.len() - 1;
    let step = |k: usize| (residuals[k + 1].height() - residuals[k].height()).abs() / std::f64::consts::SQRT_2;
    let spread = |share: f64| [quantile(pairs, share, step), quantile(pairs, share, |k| residuals[k].distance())];
    let ([median_step, _], [high_step, high_distance]) = (spread(0.5), spread(0.95));
    // For normal noise the median magnitude is 0.67 σ, and 0.5% of points lie beyond 2.8 σ.
    high_distance < 1.08 * high_step && 2.8 * median_step / 0.67 > 0.9 * tolerance
}
