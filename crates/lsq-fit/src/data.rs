//! The points of a fit, scaled and put in an order that keeps neighbours together.

use bspline_core::{Bounds, Frame, Point2, Point3};
use rayon::prelude::*;

use crate::options::DEFAULT_TOLERANCE;
use crate::{Error, Options};

/// Parameters in one parallel task, which stay in the cache between its two passes.
const CHUNK: usize = 8192;

pub(crate) struct Data<'a> {
    pub options: &'a Options,
    /// In the frame's units, like the points.
    pub tolerance: f64,
    /// Sorted along a Z-order curve in (u, v).
    pub points: Vec<Point3<f64>>,
    pub given_uv: Vec<Point2<f64>>,
    /// With a mean of one.
    pub weights: Vec<f32>,
    input_index: Vec<u32>,
}

impl<'a> Data<'a> {
    pub fn new(points: &[Point3<f64>], uv: &[Point2<f64>], frame: &Frame, options: &'a Options) -> Self {
        let Bounds { low, high } = Bounds::of(uv);
        let key = |(index, p): (usize, &Point2<f64>)| {
            let [x, y] =
                [0, 1].map(|k| spread_bits(((p[k] - low[k]) / (high[k] - low[k]) * f64::from(u16::MAX)) as u16));
            (x << 33) | (y << 32) | index as u64
        };
        let mut keys: Vec<u64> = uv.par_iter().enumerate().map(key).collect();
        keys.par_sort_unstable();
        let input_index: Vec<u32> = keys.into_iter().map(|key| key as u32).collect();
        let weight = unit_mean_weights(options);
        Self {
            options,
            tolerance: options.tolerance.map_or(DEFAULT_TOLERANCE, |tolerance| tolerance / frame.diagonal()),
            points: input_index.par_iter().map(|&i| frame.to_local(&points[i as usize])).collect(),
            given_uv: input_index.par_iter().map(|&i| uv[i as usize]).collect(),
            weights: input_index.iter().map(|&i| weight(i as usize) as f32).collect(),
            input_index,
        }
    }

    pub fn in_input_order(&self, sorted: impl Iterator<Item = Point2<f64>>) -> Vec<Point2<f64>> {
        let mut uv = vec![Point2::origin(); self.points.len()];
        sorted.zip(&self.input_index).for_each(|(value, &index)| uv[index as usize] = value);
        uv
    }

    /// The number of points that may lie outside the tolerance.
    pub fn allowed_outside(&self) -> usize {
        (self.options.outliers * self.points.len() as f64) as usize
    }
}

pub(crate) fn unit_mean_weights(options: &Options) -> impl Fn(usize) -> f64 + Sync {
    let mean = options.weights.as_ref().map_or(1.0, |all| all.iter().sum::<f64>() / all.len() as f64);
    move |index| options.weights.as_ref().map_or(1.0, |all| all[index] / mean)
}

/// Puts a zero bit before each bit.
fn spread_bits(value: u16) -> u64 {
    let steps = [(8, 0x00ff_00ff), (4, 0x0f0f_0f0f), (2, 0x3333_3333), (1, 0x5555_5555)];
    steps.iter().fold(u64::from(value), |bits, (shift, mask)| (bits | (bits << shift)) & mask)
}

/// The bounds of parameters that are finite and have an extent both ways.
pub(crate) fn checked_bounds(uv: &[Point2<f64>]) -> Result<Bounds<2>, Error> {
    let is_bad = |at: &Point2<f64>| !(at.x.is_finite() && at.y.is_finite());
    let of_chunk = |chunk: &[Point2<f64>]| (!chunk.iter().any(is_bad)).then(|| Bounds::of(chunk));
    let Some(bounds) = uv.par_chunks(CHUNK).map(of_chunk).try_reduce(Bounds::empty, |a, b| Some(a.joined(b))) else {
        return Err(Error::Parameter(uv.iter().position(is_bad).unwrap_or_default()));
    };
    if uv.len() >= 3 && bounds.extent().iter().all(|length| length.is_normal()) {
        Ok(bounds)
    } else {
        Err(Error::Degenerate)
    }
}
