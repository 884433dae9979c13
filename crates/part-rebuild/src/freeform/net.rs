//! The coarsest net that keeps each sample within its own distance.

use bspline_core::{Bounds, Foot, Projector, Surface};
use nalgebra::{Point2, Point3};

use crate::precision::{Precision, Source};

const MOST_CONTROL_POINTS: usize = 5000;
const MOST_ROUNDS: usize = 16;
/// The surface reaches this share of its width past its samples.
const MARGIN: f64 = 0.04;
/// The fairing, for each sample, over the square of the accuracy wanted.
const FAIRING: f64 = 0.02;
/// No part of the surface, trimmed away or not, may bend tighter than this share of its size or lose this much area.
const LEAST_RADIUS: f64 = 1e-4;
const LEAST_AREA: f64 = 0.02;
/// Of the samples that are not strict, the first share may be too far, and the second this many times too far.
const STRAGGLERS: f64 = 0.03;
const STRAYS: f64 = 0.002;
const STRAYING: f64 = 3.5;
/// A strict sample that is too far gains this factor of weight, up to the second number.
const INSISTING: f64 = 2.0;
const HEAVIEST: f64 = 64.0;
/// Against a scan's noise, weight is tried before knots, unless it is this many times too far.
const BEYOND_WEIGHT: f64 = 2.5;
/// A cell is halved one way only if it sags this many times as much that way.
const LOPSIDED: f64 = 2.5;
/// In judging that, a flat cell counts as bent by this many radians over the face.
const LEAST_BEND: f64 = 1.0;
/// The fit gives up after this many rounds running that do not halve the samples that are too far,
/// once those are under one in this many.
const MOST_STALLS: usize = 4;
const FEW_IN: usize = 20;
/// The fairing falls by this factor with each finer net, or it would flatten a tight fillet.
const EASING: f64 = 0.6;
/// A scan's points ask for no cell below this many steps between them. This share may then miss the tolerance.
const FINEST_CELL: f64 = 2.5;
const MOST_MISSED: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub point: Point3<f64>,
    pub uv: Point2<f64>,
    pub weight: f64,
    pub allowed: f64,
    /// Whether it must be within that, whatever the others are.
    pub is_strict: bool,
}

/// Whether the samples' parameters move to their feet as the net grows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parameters {
    Moving,
    Fixed,
}

/// Starts from the knots of `first`. `None` if no net is both close and free of folds.
pub(super) fn fitted(
    samples: &mut [Sample],
    first: Option<&Surface>,
    parameters: Parameters,
    precision: &Precision,
) -> Option<Surface> {
    let points: Vec<_> = samples.iter().map(|sample| sample.point).collect();
    let size = Bounds::of(&points).diagonal();
    let accuracy = samples.iter().map(|sample| sample.allowed).fold(f64::INFINITY, f64::min);
    // Heights over a plane are mostly held by their edges, which have no noise to be faired away.
    let accuracy = if parameters == Parameters::Fixed { accuracy } else { accuracy.max(precision.snug) };
    let mut options = lsq_fit::Options::default();
    options.smoothing = Some(FAIRING * samples.len() as f64 * (accuracy / size).powi(2));
    let mut knots =
        first.map_or_else(Default::default, |it| [it.u_knots(), it.v_knots()].map(|it| it.interior().to_vec()));
    let mut stalled = 0;
    let mut before = usize::MAX;
    for _ in 0..MOST_ROUNDS {
        let uv: Vec<_> = samples.iter().map(|sample| sample.uv).collect();
        let taken = Bounds::of(&uv);
        let domain = taken.grown(MARGIN * taken.extent().product().sqrt());
        (0..2).for_each(|k| knots[k].retain(|&knot| domain.low[k] < knot && knot < domain.high[k]));
        options.weights = Some(samples.iter().map(|sample| sample.weight).collect());
        let surface = lsq_fit::fit_over(&points, &uv, domain, [&knots[0], &knots[1]], &options).ok()?;
        let projector = Projector::new(&surface);
        let feet = projector.project_each_from(&points, |k| uv[k], |_, foot| foot);
        if parameters == Parameters::Moving {
            samples.iter_mut().zip(&feet).for_each(|(sample, foot)| sample.uv = foot.uv);
        }
        let mut far = too_far(samples, &feet);
        // Finer cells would only copy a scan's noise and its blunt edges.
        let is_resolved = |&sample: &usize| {
            let Sample { uv, is_strict, .. } = samples[sample];
            !is_strict && cell_length(&surface, &projector, uv) < FINEST_CELL * precision.spacing
        };
        let missed = far.iter().filter(|&sample| is_resolved(sample) && feet[*sample].distance > precision.tolerance);
        if missed.count() as f64 > MOST_MISSED * samples.iter().filter(|sample| !sample.is_strict).count() as f64 {
            return None;
        }
        far.retain(|sample| !is_resolved(sample));
        if far.is_empty() {
            return surface.weak_spots(LEAST_RADIUS * size, LEAST_AREA).is_empty().then_some(surface);
        }
        // A few samples that stay too far however fine the net gets lie on a step or a crease.
        stalled = if 2 * far.len() > before && far.len() < samples.len() / FEW_IN { stalled + 1 } else { 0 };
        before = far.len();
        if stalled > MOST_STALLS + if precision.source == Source::Scan { 3 } else { 0 } {
            break;
        }
        options.smoothing = options.smoothing.map(|smoothing| smoothing * EASING);
        for &sample in &far {
            let Sample { uv, is_strict, weight, allowed, .. } = &mut samples[sample];
            let is_outweighed = precision.source == Source::Scan && *is_strict && *weight < HEAVIEST / INSISTING;
            if !is_outweighed || feet[sample].distance > BEYOND_WEIGHT * *allowed {
                add_knots(&mut knots, &surface, &projector, *uv, size);
            }
            *weight = if *is_strict { (*weight * INSISTING).min(HEAVIEST) } else { *weight };
        }
        for knots in &mut knots {
            knots.sort_by(f64::total_cmp);
            knots.dedup();
        }
        if (knots[0].len() + 4) * (knots[1].len() + 4) > MOST_CONTROL_POINTS {
            break;
        }
    }
    None
}

/// The samples that the net must be finer for.
fn too_far(samples: &[Sample], feet: &[Foot]) -> Vec<usize> {
    let beyond = |k: usize, factor: f64| feet[k].distance > factor * samples[k].allowed;
    let lenient = || (0..samples.len()).filter(|&k| !samples[k].is_strict);
    let share_beyond = |factor: f64| lenient().filter(|&k| beyond(k, factor)).count() as f64 / lenient().count() as f64;
    let lenient_factor = if share_beyond(1.0) > STRAGGLERS {
        1.0
    } else if share_beyond(STRAYING) > STRAYS {
        STRAYING
    } else {
        f64::INFINITY
    };
    (0..samples.len()).filter(|&k| beyond(k, if samples[k].is_strict { 1.0 } else { lenient_factor })).collect()
}

fn cell_at(surface: &Surface, uv: Point2<f64>) -> [[f64; 2]; 2] {
    [(surface.u_knots(), uv.x), (surface.v_knots(), uv.y)].map(|(knots, t)| {
        let first = knots.first_active(t) + knots.degree();
        [knots.knots()[first], knots.knots()[first + 1]]
    })
}

/// The side of a square as large as the cell at `uv`.
fn cell_length(surface: &Surface, projector: &Projector, uv: Point2<f64>) -> f64 {
    let at = projector.derivatives_at(uv);
    (cell_at(surface, uv).map(|[from, to]| to - from).iter().product::<f64>() * at.du.cross(&at.dv).norm()).sqrt()
}

/// Halves the cell at `uv`, across the way or ways in which it sags most.
fn add_knots(knots: &mut [Vec<f64>; 2], surface: &Surface, projector: &Projector, uv: Point2<f64>, size: f64) {
    let at = projector.derivatives_at(uv);
    let spans = cell_at(surface, uv);
    let [bend_u, _, bend_v] = at.second_form().unwrap_or_default();
    let bends =
        [(bend_u, at.du), (bend_v, at.dv)].map(|(bend, speed)| bend.abs() + LEAST_BEND * speed.norm_squared() / size);
    let sags = [0, 1].map(|k| bends[k] * (spans[k][1] - spans[k][0]).powi(2));
    for k in (0..2).filter(|&k| LOPSIDED * sags[k] >= sags[1 - k]) {
        knots[k].push(spans[k][0].midpoint(spans[k][1]));
    }
}
