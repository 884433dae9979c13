//! Slides corners over the mesh to make their quads squarer.

use std::f64::consts::TAU;

use bspline_core::{Point2, Point3, Vector2};
use rayon::prelude::*;

use super::shape::polygon_cost;
use crate::atlas::is_upright;
use crate::base::{Base, Star, quality, worst_witness};

/// The steps of the search, as shares of the star's radius.
const STEPS: [f64; 4] = [0.2, 0.13, 0.08, 0.04];
const CORNER_TURN: f64 = 50.0_f64.to_radians();
const SWEEPS: usize = 2;
const DIRECTIONS: usize = 6;
/// The weights of the other terms, beside 1 for the shapes of the polygons.
const DRIFT_WEIGHT: f64 = 40.0;
const SLIVER_WEIGHT: f64 = 0.05;
/// A smaller gain is not worth another link in the map.
const LEAST_GAIN: f64 = 0.03;

/// Moves each corner a few times, in waves of corners that share no polygon and so can be planned side by side.
pub(super) fn relax(base: &mut Base) {
    let waves = waves(base);
    let mut is_settled = vec![false; base.points.len()];
    for wave in waves.iter().cycle().take(SWEEPS * waves.len()) {
        let unsettled = wave.par_iter().filter(|&&vertex| !is_settled[vertex as usize]);
        let moves: Vec<_> = unsettled.filter_map(|&vertex| Some((vertex, better_place(base, vertex)?))).collect();
        wave.iter().for_each(|&vertex| is_settled[vertex as usize] = true);
        for (vertex, (star, place)) in moves {
            base.shift(&star, place);
            mates(base, vertex).for_each(|mate| is_settled[mate as usize] = false);
        }
    }
}

/// The corners of the polygons at a vertex, itself among them.
fn mates(base: &Base, vertex: u32) -> impl Iterator<Item = u32> {
    base.sides_from(vertex).flat_map(|side| base.polygon(side)).map(|side| base.tail(side))
}

/// A greedy colouring of the vertices.
fn waves(base: &Base) -> Vec<Vec<u32>> {
    let mut waves: Vec<Vec<u32>> = Vec::new();
    let mut wave_of = vec![None; base.points.len()];
    for vertex in base.vertices() {
        let is_free = |&wave: &usize| mates(base, vertex).all(|mate| wave_of[mate as usize] != Some(wave));
        let wave = (0..waves.len()).find(is_free).unwrap_or(waves.len());
        waves.resize(waves.len().max(wave + 1), Vec::new());
        waves[wave].push(vertex);
        wave_of[vertex as usize] = Some(wave);
    }
    waves
}

/// A vertex's star, and a place in its chart that is clearly better than the centre.
fn better_place(base: &Base, vertex: u32) -> Option<(Star, Point2<f64>)> {
    let star = base.star(vertex).filter(|star| !is_corner(base, star))?;
    let radius = star.ring.iter().map(|at| at.1.coords.norm()).sum::<f64>() / star.ring.len() as f64;
    let witnesses = base.witnesses_in(star.faces(), |corner| star.place(corner));
    let cost = |place| cost(base, &star, place, &witnesses, radius);
    let now = cost(Point2::origin());
    let mut best = (now, Point2::origin());
    let directions = if star.line.is_some() { 2 } else { DIRECTIONS };
    for step in STEPS {
        let from = best.1;
        for turn in (0..directions).map(|k| TAU * k as f64 / directions as f64) {
            let place = from + step * radius * Vector2::new(turn.cos(), turn.sin());
            let found = cost(place);
            if found < best.0 {
                best = (found, place);
            }
        }
    }
    (best.0 < now - LEAST_GAIN).then_some((star, best.1))
}

/// Whether a border or crease turns sharply at a star's centre.
fn is_corner(base: &Base, star: &Star) -> bool {
    let centre = base.point(star.centre);
    star.line.is_some_and(|[a, b]| (centre - base.point(a)).angle(&(base.point(b) - centre)) > CORNER_TURN)
}

/// The shapes of the polygons, and how far the map moves the witnesses, if the star's centre were at `place`.
fn cost(base: &Base, star: &Star, place: Point2<f64>, witnesses: &[(Point2<f64>, Point3<f64>)], radius: f64) -> f64 {
    let fan: Vec<_> = base.flat_fan(star, star.centre, place).collect();
    if !fan.iter().all(|&(_, flat)| is_upright(flat)) {
        return f64::INFINITY;
    }
    let moved = base.lift_in(star, place);
    let point = |vertex: u32| if vertex == star.centre { moved } else { base.point(vertex) };
    base.sides_from(star.centre).map(|side| polygon_cost(base, side, point)).sum::<f64>()
        + fan.iter().map(|&(corners, _)| SLIVER_WEIGHT / quality(corners.map(point)).powi(2)).sum::<f64>()
        + DRIFT_WEIGHT * worst_witness(witnesses, &fan, point) / (radius * radius)
}
