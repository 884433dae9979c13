//! The curves that edges make in the parameters of their faces.

use analytic::Primitive;
use bspline_core::{Bounds, Curve, KnotVector, Projector, Surface};
use nalgebra::{Point2, Point3};

use super::draft::Passage;
use super::track::{Track, area, first_steps};
use crate::edge::even_steps;
use crate::face::nearest_turn;
use crate::{Edge, EdgeUse, Error, FaceFault, TrimLoop};

/// A trim is refined for at most this many rounds, and to at most this many points.
const MOST_ROUNDS: usize = 8;
const MOST_POINTS: usize = 1000;
/// A trim need be no closer to its edge's shadow than this share of the edge's distance from the surface.
const SHARE_OF_GAP: f64 = 0.25;
/// Each trim is sampled this often to tell which way its loop runs.
const AREA_SAMPLES: usize = 16;
/// On a spline, a loop is at a pole if it leaps this share of the domain.
const LEAP: f64 = 0.1;

type Sample = (f64, Point2<f64>);

/// The loops of an analytic face, the outer one first. Trims keep within `fineness` of their edges.
pub(super) fn on_primitive(
    surface: &Primitive,
    edges: &[Edge],
    loops: &[Vec<Passage>],
    tolerance: f64,
    fineness: f64,
) -> Result<Vec<Vec<EdgeUse>>, FaceFault> {
    let mut tracks: Vec<_> = loops.iter().map(|it| (it, Track::of(surface, edges, it, tolerance))).collect();
    tracks.sort_by_cached_key(|(_, track)| !track.is_outer());
    let outer_count = tracks.iter().take_while(|(_, track)| track.is_outer()).count();
    if outer_count != 1 || tracks.iter().any(|(_, track)| track.windings != [0; 2]) {
        return Err(FaceFault::Loops);
    }
    let middle = Bounds::of(tracks[0].1.points()).centre();
    tracks[1..].iter_mut().for_each(|(_, track)| track.move_near(surface, middle));
    let locate = |point: &Point3<f64>, near| nearest_turn(surface, surface.parameters_of(point), near);
    let of_loop = |(passages, track): (&Vec<Passage>, Track)| {
        let uses = passages.iter().zip(track.stretches).map(|(passage, mut stretch)| {
            stretch.samples.sort_by(|a, b| a.0.total_cmp(&b.0));
            let trim = trim(&edges[passage.edge], stretch.samples, locate, |uv| surface.point_at(uv), fineness)?;
            Ok(EdgeUse { ends_at_pole: stretch.ends_at_pole, ..EdgeUse::new(passage.edge, passage.forwards, trim) })
        });
        uses.collect()
    };
    tracks.into_iter().map(of_loop).collect()
}

/// The same for a spline face.
pub(super) fn on_spline(
    surface: &Surface,
    edges: &[Edge],
    loops: &[Vec<Passage>],
    tolerance: f64,
    fineness: f64,
) -> Result<Vec<Vec<EdgeUse>>, FaceFault> {
    let projector = Projector::new(surface);
    let locate = |point: &Point3<f64>, near| {
        Some(projector.project_from(point, near))
            .filter(|foot| foot.distance <= tolerance)
            .unwrap_or_else(|| projector.project(point))
            .uv
    };
    let of_passage = |passage: &Passage| {
        let edge = &edges[passage.edge];
        let traced = || {
            let mut near = projector.project(&edge.curve.point_at(edge.range[0])).uv;
            let samples = first_steps(edge).into_iter().map(|t| {
                near = locate(&edge.curve.point_at(t), near);
                (t, near)
            });
            trim(edge, samples.collect(), locate, |uv| projector.derivatives_at(uv).point, fineness)
        };
        Ok(EdgeUse::new(passage.edge, passage.forwards, passage.trim.clone().map_or_else(traced, Ok)?))
    };
    let mut found: Vec<Vec<EdgeUse>> =
        loops.iter().map(|it| it.iter().map(of_passage).collect()).collect::<Result<_, _>>()?;
    let [low, high] = surface.u_knots().domain();
    for uses in &mut found {
        for k in 0..uses.len() {
            let leap = uses[(k + 1) % uses.len()].ends()[0].x - uses[k].ends()[1].x;
            let speed = projector.derivatives_at(uses[k].ends()[1]).du.norm();
            uses[k].ends_at_pole = leap.abs() > LEAP * (high - low) && speed * (high - low) <= fineness / LEAP;
        }
    }
    let is_outer = |uses: &Vec<EdgeUse>| area(uses.iter().flat_map(|used| polyline(used, AREA_SAMPLES))) > 0.0;
    found.sort_by_cached_key(|uses| !is_outer(uses));
    if found.iter().filter(|uses| is_outer(uses)).count() == 1 { Ok(found) } else { Err(FaceFault::Loops) }
}

/// Points of a trim, in the order of its loop.
pub(super) fn polyline(used: &EdgeUse, count: usize) -> Vec<Point2<f64>> {
    let [start, end] = used.trim.knots().domain();
    let range = if used.forwards { [start, end] } else { [end, start] };
    even_steps(range, count).into_iter().map(|t| used.trim.point_at(t).xy()).collect()
}

/// A line through the samples if they lie on one, or else a cubic, with more of them where it strays.
fn trim(
    edge: &Edge,
    mut samples: Vec<Sample>,
    locate: impl Fn(&Point3<f64>, Point2<f64>) -> Point2<f64>,
    place: impl Fn(Point2<f64>) -> Point3<f64>,
    fineness: f64,
) -> Result<Curve, FaceFault> {
    let through = |samples: &[Sample], degree| {
        let (parameters, points): (Vec<_>, Vec<_>) =
            samples.iter().map(|&(t, uv)| (t, Point3::new(uv.x, uv.y, 0.0))).unzip();
        Curve::interpolate_at(&points, &parameters, degree).map_err(|_| FaceFault::Loops)
    };
    let strays = |curve: &Curve, &(t, uv): &Sample| {
        let shadow = place(uv);
        let allowed = fineness.max(SHARE_OF_GAP * (edge.curve.point_at(t) - shadow).norm());
        (place(curve.point_at(t).xy()) - shadow).norm() > allowed
    };
    let line = through(&[samples[0], samples[samples.len() - 1]], 1)?;
    if !samples.iter().any(|sample| strays(&line, sample)) {
        return Ok(line);
    }
    for _ in 0..MOST_ROUNDS {
        let curve = through(&samples, 3)?;
        let middles = samples.windows(2).map(|pair| {
            let t = pair[0].0.midpoint(pair[1].0);
            (t, locate(&edge.curve.point_at(t), pair[0].1.lerp(&pair[1].1, 0.5)))
        });
        let more: Vec<_> = middles.filter(|sample| strays(&curve, sample)).collect();
        if more.is_empty() || samples.len() + more.len() > MOST_POINTS {
            return Ok(curve);
        }
        samples.extend(more);
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    through(&samples, 3)
}

/// One closed curve, with a unit of its parameter for each edge and each pole.
pub(super) fn closed_curve(uses: &[EdgeUse]) -> Result<TrimLoop, Error> {
    let degree = uses.iter().map(|used| used.trim.knots().degree()).fold(3, usize::max);
    let lifted = |uv: Point2<f64>| Point3::new(uv.x, uv.y, 0.0);
    let mut pieces = Vec::new();
    for (k, used) in uses.iter().enumerate() {
        pieces.push((used.trim.clone(), used.forwards));
        if used.ends_at_pole {
            let across_pole = [used.ends()[1], uses[(k + 1) % uses.len()].ends()[0]];
            pieces.push((Curve::bezier(across_pole.map(lifted).to_vec())?, true));
        }
    }
    let mut interior = Vec::new();
    let mut points = Vec::new();
    for (k, (piece, forwards)) in pieces.iter().enumerate() {
        let [start, end] = [k, k + 1].map(|at| at as f64);
        let piece = if *forwards { piece.reparameterized(start, end) } else { piece.reparameterized(end, start) }?;
        let piece = piece.elevated_to(degree)?;
        interior.extend(std::iter::repeat_n(start, if k > 0 { degree } else { 0 }));
        interior.extend(piece.knots().interior());
        points.extend(&piece.control_points()[..piece.knots().count() - 1]);
    }
    points.push(points[0]);
    TrimLoop::new(&Curve::new(KnotVector::clamped(degree, [0.0, pieces.len() as f64], &interior)?, points)?)
}
