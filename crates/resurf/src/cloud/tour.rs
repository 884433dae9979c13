//! The order of points along a curve, as the shortest path through them.

use bspline_core::Point3;
use bspline_core::support::quantile;

/// Passes in which crossing stretches are reversed.
const MOST_PASSES: usize = 20;
/// A curve is closed if the way round is at most this much longer than the shortest open path.
const MOST_DETOUR: f64 = 1.25;
/// Nor may a step of it be this many times longer than nearly all others.
const WIDEST_GAP: f64 = 5.0;
/// That is, than this share of them.
const NEARLY_ALL: f64 = 0.95;

/// At least three points in order, and whether the last leads back to the first.
pub(super) fn ordered(points: &[Point3<f64>]) -> (Vec<Point3<f64>>, bool) {
    let count = points.len();
    // An open path is a tour with one more stop, which is no distance from any other.
    let distance = |a: usize, b: usize| if a.max(b) == count { 0.0 } else { (points[a] - points[b]).norm() };
    let steps = |tour: &[usize]| (0..tour.len()).map(|k| distance(tour[k], tour[(k + 1) % tour.len()])).collect();
    let round = shortest(count, None, distance);
    let mut path = shortest(count, Some(count), distance);
    let mut round_steps: Vec<f64> = steps(&round);
    let path_steps: Vec<f64> = steps(&path);
    let is_closed = round_steps.iter().sum::<f64>() <= MOST_DETOUR * path_steps.iter().sum::<f64>()
        && quantile(&mut round_steps, 1.0) <= WIDEST_GAP * quantile(&mut round_steps, NEARLY_ALL);
    let end = path.iter().position(|&stop| stop == count).unwrap_or(0);
    path.rotate_left(end);
    (crate::input::pick(points, if is_closed { &round } else { &path[1..] }), is_closed)
}

/// A short tour of the stops below `count` and `extra`, by farthest insertion and then reversals (Croes, 1958).
fn shortest(count: usize, extra: Option<usize>, distance: impl Fn(usize, usize) -> f64) -> Vec<usize> {
    let mut tour: Vec<_> = extra.into_iter().chain([0]).collect();
    let mut waiting: Vec<_> = (1..count).map(|stop| (stop, distance(0, stop))).collect();
    while let Some(farthest) = (0..waiting.len()).max_by(|&a, &b| waiting[a].1.total_cmp(&waiting[b].1)) {
        let (stop, _) = waiting.swap_remove(farthest);
        let detour = |k: usize| {
            let [from, to] = [tour[k], tour[(k + 1) % tour.len()]];
            distance(from, stop) + distance(stop, to) - distance(from, to)
        };
        let best = (0..tour.len()).min_by(|&a, &b| detour(a).total_cmp(&detour(b))).unwrap_or(0);
        tour.insert(best + 1, stop);
        waiting.iter_mut().for_each(|(other, gap)| *gap = gap.min(distance(stop, *other)));
    }
    for _ in 0..MOST_PASSES {
        let mut is_done = true;
        for (i, j) in (0..tour.len()).flat_map(|j| (0..j.saturating_sub(1)).map(move |i| (i, j))) {
            let [a, b, c, d] = [i, i + 1, j, (j + 1) % tour.len()].map(|k| tour[k]);
            if distance(a, c) + distance(b, d) < distance(a, b) + distance(c, d) {
                tour[i + 1..=j].reverse();
                is_done = false;
            }
        }
        if is_done {
            break;
        }
    }
    tour
}
