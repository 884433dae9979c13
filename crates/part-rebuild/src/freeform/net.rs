//! The coarsest net that keeps each sample within its own distance.

use bspline_core::{Bounds, Parameterization, Projector, Surface};
use nalgebra::{Point2, Point3};

const ONE_SPAN: [usize; 2] = [4, 4];
const MOST_CONTROL_POINTS: usize = 4000;
/// Each step has this many times the spans, one way or both.
const GROWTH: f64 = 1.6;
/// One way is enough if it leaves less than this share of the error that the other does.
const CLEARLY_BETTER: f64 = 0.7;
/// The surface reaches this share of its size past its samples.
const MARGIN: f64 = 0.03;
/// The fairing, for each sample, over the square of the accuracy wanted.
const FAIRING: f64 = 0.02;
/// No part of the surface, trimmed away or not, may bend tighter than this share of its size or lose this much area.
const LEAST_RADIUS: f64 = 1e-4;
const LEAST_AREA: f64 = 0.02;
/// This share of the samples may be up to this many times too far.
const STRAGGLERS: f64 = 0.01;
const STRAGGLING: f64 = 1.8;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub point: Point3<f64>,
    pub uv: Point2<f64>,
    pub weight: f64,
    pub allowed: f64,
}

struct Trial {
    surface: Surface,
    feet: Vec<Point2<f64>>,
    /// The root mean square of each distance over the one allowed.
    error: f64,
    is_close: bool,
}

/// Moves the samples' parameters to their feet as it goes. `None` if no net is both close and free of folds.
pub(super) fn fitted(samples: &mut [Sample], first_net: Option<[usize; 2]>, noise: f64) -> Option<Surface> {
    let size = Bounds::of(samples.iter().map(|sample| sample.point)).diagonal();
    let mut net = first_net.unwrap_or(ONE_SPAN);
    let mut trial = attempt(samples, net, noise, size)?;
    while !trial.is_close {
        samples.iter_mut().zip(&trial.feet).for_each(|(sample, &uv)| sample.uv = uv);
        let finer = net.map(|count| 3 + ((count - 3) as f64 * GROWTH).ceil() as usize);
        let nets = [[finer[0], net[1]], [net[0], finer[1]]];
        if nets.iter().any(|net| net[0] * net[1] > MOST_CONTROL_POINTS) {
            if std::env::var_os("DBG").is_some() {
                eprintln!("  net exhausted {net:?} err {} n {}", trial.error, samples.len());
            }
            return None;
        }
        let [along_u, along_v] = nets.map(|net| attempt(samples, net, noise, size));
        let mut both: Vec<_> = [along_u, along_v].into_iter().flatten().collect();
        both.sort_by(|a, b| a.error.total_cmp(&b.error));
        let is_enough = both.len() < 2 || both[0].is_close || both[0].error < CLEARLY_BETTER * both[1].error;
        trial = if is_enough { both.into_iter().next() } else { attempt(samples, finer, noise, size) }?;
        net = trial.surface.net_size();
    }
    samples.iter_mut().zip(&trial.feet).for_each(|(sample, &uv)| sample.uv = uv);
    let ok = trial.surface.weak_spots(LEAST_RADIUS * size, LEAST_AREA).is_empty();
    if std::env::var_os("DBG").is_some() {
        eprintln!("  net {net:?} ok {ok} n {}", samples.len());
    }
    ok.then_some(trial.surface)
}

fn attempt(samples: &[Sample], net: [usize; 2], noise: f64, size: f64) -> Option<Trial> {
    let (points, uv): (Vec<_>, Vec<_>) = samples.iter().map(|sample| (sample.point, sample.uv)).unzip();
    let accuracy = samples.iter().map(|sample| sample.allowed).fold(f64::INFINITY, f64::min).max(noise);
    let mut options = lsq_fit::Options::default();
    options.net = Some(net);
    options.corrections = Some(0);
    options.margin = MARGIN;
    options.smoothing = Some(FAIRING * samples.len() as f64 * (accuracy / size).powi(2));
    options.weights = Some(samples.iter().map(|sample| sample.weight).collect());
    let fitted = lsq_fit::fit(&points, &Parameterization::new(uv, None), &options, None);
    if let Err(e) = &fitted {
        if std::env::var_os("DBG").is_some() {
            eprintln!("  fit {net:?} {e}");
        }
    }
    let fitted = fitted.ok()?;
    let feet = Projector::new(&fitted.surface).project_each_from(
        &points,
        |k| fitted.uv[k],
        |k, foot| (foot.uv, foot.distance / samples[k].allowed),
    );
    let beyond = |limit: f64| feet.iter().filter(|foot| foot.1 > limit).count();
    Some(Trial {
        error: (feet.iter().map(|foot| foot.1 * foot.1).sum::<f64>() / feet.len() as f64).sqrt(),
        is_close: beyond(STRAGGLING) == 0 && beyond(1.0) as f64 <= STRAGGLERS * feet.len() as f64,
        feet: feet.into_iter().map(|foot| foot.0).collect(),
        surface: fitted.surface,
    })
}
