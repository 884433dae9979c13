//! Slides corners over the mesh to make their quads squarer.

use std::f64::consts::TAU;

use bspline_core::{Point2, Point3, Vector2};

use super::shape::polygon_cost;
use crate::atlas::is_upright;
use crate::base::{Base, Star};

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

/// Moves each corner a few times.
pub(super) fn relax(base: &mut Base) {
    for vertex in base.vertices().collect::<Vec<_>>().repeat(SWEEPS) {
        let Some(star) = base.star(vertex).filter(|star| !is_corner(base, star)) else { continue };
        let radius = star.ring.iter().map(|at| at.1.coords.norm()).sum::<f64>() / star.ring.len() as f64;
        let witnesses = base.witnesses_in(star.faces(), |corner| star.place(corner));
        let mut cost = |place| cost(base, &star, place, &witnesses, radius);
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
        if best.0 < now - LEAST_GAIN {
            base.shift(&star, best.1);
        }
    }
}

/// Whether a border or crease turns sharply at a star's centre.
fn is_corner(base: &Base, star: &Star) -> bool {
    let centre = base.point(star.centre);
    star.line.is_some_and(|[a, b]| (centre - base.point(a)).angle(&(base.point(b) - centre)) > CORNER_TURN)
}

/// The shapes of the polygons, and how far the map moves the witnesses, if the star's centre were at `place`.
fn cost(
    base: &mut Base,
    star: &Star,
    place: Point2<f64>,
    witnesses: &[(Point2<f64>, Point3<f64>)],
    radius: f64,
) -> f64 {
    let fan: Vec<_> = base.flat_fan(star, star.centre, place).collect();
    if !fan.iter().all(|&(_, flat)| is_upright(flat)) {
        return f64::INFINITY;
    }
    let point = base.lift_in(star, place);
    let home = std::mem::replace(&mut base.points[star.centre as usize], point);
    let cost = base.sides_from(star.centre).map(|side| polygon_cost(base, side)).sum::<f64>()
        + fan.iter().map(|&(corners, _)| SLIVER_WEIGHT / base.quality(corners).powi(2)).sum::<f64>()
        + DRIFT_WEIGHT * base.worst_witness(witnesses, &fan) / (radius * radius);
    base.points[star.centre as usize] = home;
    cost
}
