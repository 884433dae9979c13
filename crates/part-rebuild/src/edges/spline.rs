//! A spline along the corners of a chain, where it is no line, circle or ellipse.

use bspline_core::{Curve, KnotVector, Spacing};
use nalgebra::{Point3, Vector3};

/// A gap is halved while it is this many times as long as the next, since uneven gaps make a spline swing.
const UNEVEN: f64 = 2.5;
const MOST_ROUNDS: usize = 7;
const FEWEST_POINTS: usize = 5;
const MOST_POINTS: usize = 2000;
/// A corner within this many times the accuracy of an edge draws this many of its control points aside.
const FURTHEST_CORNER: f64 = 100.0;
const DRAWN_POINTS: usize = 3;
/// Each round of smoothing a jagged chain has this many times the control points.
const GROWTH: f64 = 1.5;
/// Enough to keep a smoothed chain from wiggling between its points.
const SMOOTHING: f64 = 1e-4;
/// A smoothed chain is sampled this often for each control point.
const SAMPLES_PER_CONTROL: usize = 3;
/// It may leave each vertex by this share of the sides there.
const LEEWAY: f64 = 0.6;

/// A cubic through exact points. Between them it keeps within `accuracy` of where `snap` puts it.
///
/// A corner may lie a little off the edge's surfaces. The curve is drawn to it last, as closing in on both would leave a
/// hook.
pub(super) fn through(
    points: &[Point3<f64>],
    snap: impl Fn(Point3<f64>) -> Point3<f64>,
    accuracy: f64,
) -> Option<Curve> {
    let ends = [*points.first()?, *points.last()?];
    let [first, last] =
        ends.map(|end| Some(snap(end)).filter(|on| (on - end).norm() < FURTHEST_CORNER * accuracy).unwrap_or(end));
    let curve = interpolated([&[first], points.get(1..points.len() - 1)?, &[last]].concat(), snap, accuracy)?;
    let mut controls = curve.control_points().to_vec();
    let count = controls.len();
    let share = |k: usize| (1.0 - k as f64 / (count / 2).min(DRAWN_POINTS) as f64).max(0.0);
    for (k, control) in controls.iter_mut().enumerate() {
        *control += (ends[0] - first) * share(k) + (ends[1] - last) * share(count - 1 - k);
    }
    [controls[0], controls[count - 1]] = ends;
    Curve::new(curve.knots().clone(), controls).ok()
}

fn interpolated(
    mut points: Vec<Point3<f64>>,
    snap: impl Fn(Point3<f64>) -> Point3<f64>,
    accuracy: f64,
) -> Option<Curve> {
    points.dedup();
    if points.len() < 2 {
        return None;
    }
    let mut nodes: Vec<_> = (0..points.len()).map(|k| (points[k], tangent(&points, k))).collect();
    for _ in 0..MOST_ROUNDS {
        let lengths: Vec<_> = nodes.windows(2).map(|pair| (pair[1].0 - pair[0].0).norm()).collect();
        let shortest_beside = |k: usize| lengths[k.saturating_sub(1)].min(lengths[(k + 1).min(lengths.len() - 1)]);
        let long: Vec<_> = (0..lengths.len())
            .filter(|&k| nodes.len() < FEWEST_POINTS || lengths[k] > UNEVEN * shortest_beside(k))
            .collect();
        for &k in long.iter().rev() {
            let [(from, leaving), (to, arriving)] = [nodes[k], nodes[k + 1]];
            let middle = from + (to - from) / 2.0 + (leaving - arriving) * (lengths[k] / 8.0);
            let along = (to - from) * (1.5 / lengths[k]) - (leaving + arriving) / 4.0;
            nodes.insert(k + 1, (snap(middle), along.normalize()));
        }
    }
    points = nodes.into_iter().map(|node| node.0).collect();
    let mut curve = Curve::interpolate(&points, 3, Spacing::ChordLength).ok()?;
    for _ in 0..MOST_ROUNDS {
        let parameters = Spacing::ChordLength.parameters(&points);
        let middles = parameters.windows(2).map(|pair| curve.point_at(pair[0].midpoint(pair[1])));
        let snapped: Vec<_> = middles.map(|middle| (middle, snap(middle))).collect();
        // A long way off, the surfaces have no common point here, and more points would only zigzag.
        let is_off = |&k: &usize| {
            (accuracy..(points[k + 1] - points[k]).norm() / 4.0).contains(&(snapped[k].1 - snapped[k].0).norm())
        };
        let off: Vec<_> = (0..snapped.len()).filter(is_off).collect();
        if off.is_empty() || points.len() + off.len() > MOST_POINTS {
            break;
        }
        off.iter().rev().for_each(|&k| points.insert(k + 1, snapped[k].1));
        curve = Curve::interpolate(&points, 3, Spacing::ChordLength).ok()?;
    }
    Some(curve)
}

/// The unit tangent at a point, from the circles through it and two others. The shortest arc counts most, so that a
/// long straight stretch takes its direction from the curve that it runs into.
fn tangent(points: &[Point3<f64>], at: usize) -> Vector3<f64> {
    if points.len() == 2 {
        return (points[1] - points[0]).normalize();
    }
    let firsts = at.saturating_sub(2)..=at.min(points.len() - 3);
    let estimates = firsts.map(|first| {
        let [a, b, c] = [0, 1, 2].map(|k| points[first + k]);
        let [ab, bc, ac] = [b - a, c - b, c - a].map(|chord| chord.normalize());
        // On a circle, a tangent is a chord mirrored in the bisector of the next.
        let middle = (ab * (c - b).norm() + bc * (b - a).norm()).try_normalize(0.0).unwrap_or(ac);
        let mirrored = |chord: Vector3<f64>| chord * (2.0 * chord.dot(&middle)) - middle;
        [mirrored(ab), middle, mirrored(bc)][at - first] / ((b - a).norm() + (c - b).norm()).powi(4)
    });
    estimates.sum::<Vector3<f64>>().try_normalize(0.0).unwrap_or_else(Vector3::x)
}

/// A fair cubic between `ends` that follows a jagged chain where `snap` puts it, and lies where `settle` does.
pub(super) fn along(
    chain: &[Point3<f64>],
    ends: [Point3<f64>; 2],
    leeway: f64,
    snap: impl Fn(Point3<f64>) -> Point3<f64>,
    settle: impl Fn(Point3<f64>) -> Point3<f64>,
    accuracy: f64,
) -> Option<Curve> {
    // The corners have moved, and the chain may run on past them.
    let last = chain.len() - 1;
    let from_corner = |end: usize, k: usize| (chain[if end == 0 { k } else { last - k }] - ends[end]).norm();
    let [first, after] = [0, 1].map(|end| {
        let nearest = (0..=last / 2).min_by(|&a, &b| from_corner(end, a).total_cmp(&from_corner(end, b))).unwrap_or(0);
        (nearest + 1..=last).find(|&k| from_corner(end, k) > leeway).unwrap_or(last + 1)
    });
    let inner = chain.get(first..(last + 1).saturating_sub(after)).unwrap_or_default();
    let mut points = smoothed(&[&[ends[0]], inner, &[ends[1]]].concat(), leeway);
    let last = points.len() - 1;
    // An end that lies off the surfaces draws the whole curve with it, and makes no step.
    let [first_off, last_off] = ends.map(|end| end - snap(end));
    for k in 1..last {
        points[k] = settle(snap(points[k]) + first_off.lerp(&last_off, k as f64 / last as f64));
    }
    let is_onward = |k: usize| (points[k] - points[k - 1]).dot(&(points[k + 1] - points[k])) > 0.0;
    let onward: Vec<_> = (0..=last).filter(|&k| k == 0 || k == last || is_onward(k)).map(|k| points[k]).collect();
    through(&onward, settle, accuracy)
}

/// Points along the simplest curve that keeps near a jagged chain, between the same ends.
fn smoothed(points: &[Point3<f64>], least_leeway: f64) -> Vec<Point3<f64>> {
    let mut eased = points.to_vec();
    (1..points.len() - 1).for_each(|k| eased[k] += ((points[k - 1] - points[k]) + (points[k + 1] - points[k])) / 4.0);
    let parameters = Spacing::ChordLength.parameters(&eased);
    let mut count = 2;
    loop {
        let knots = KnotVector::uniform(3.min(count - 1), count);
        let Ok(curve) = knots.and_then(|knots| Curve::least_squares(&eased, &parameters, knots, SMOOTHING)) else {
            return eased;
        };
        let off = |(point, &t): (&Point3<f64>, &f64)| {
            let along = curve.derivative_at(t, 1).try_normalize(0.0).unwrap_or_default();
            let gap = point - curve.point_at(t);
            (gap - along * gap.dot(&along)).norm()
        };
        let leeway = |k: usize| {
            LEEWAY
                * ((points[k.saturating_sub(1)] - points[k]).norm()
                    + (points[(k + 1).min(points.len() - 1)] - points[k]).norm())
                / 2.0
        };
        let is_open = count > 3 || points[0] != points[points.len() - 1];
        if count >= points.len()
            || (is_open
                && eased.iter().zip(&parameters).enumerate().all(|(k, it)| off(it) <= leeway(k).max(least_leeway)))
        {
            let steps = (SAMPLES_PER_CONTROL * count).max(points.len() / 2);
            return (0..steps)
                .map(|k| curve.point_at(k as f64 / steps as f64))
                .chain([points[points.len() - 1]])
                .collect();
        }
        count = (count as f64 * GROWTH).ceil() as usize;
    }
}

/// Whether a curve bends more tightly than this radius at one of its knots.
pub(super) fn has_hook(curve: &Curve, radius: f64) -> bool {
    curve.knots().distinct().any(|(t, _)| {
        let [velocity, acceleration] = [1, 2].map(|order| curve.derivative_at(t, order));
        radius * velocity.cross(&acceleration).norm() > velocity.norm().powi(3)
    })
}
