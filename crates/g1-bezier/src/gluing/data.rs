//! The gluing data: how the derivatives across a layout edge add up to a multiple of the one along it.

use std::f64::consts::{PI, TAU};

use quad_layout::{Layout, Side};

use crate::work::Work;

/// How far into a quad its corner angle is measured: beyond the noise, but before the sides have bent.
const REACH: f64 = 0.4;
/// A border that turns by less than this at a corner is made smooth there.
const SMOOTH_TURN: f64 = 35.0_f64.to_radians();
/// No patch is asked to span a wider angle.
const WIDEST_CORNER: f64 = 150.0_f64.to_radians();
/// The two sides of a sector stay apart, however the angles on the mesh add up.
const WIDEST_SECTOR: f64 = 1.9 * PI;
/// A smaller factor is that of a right angle, whose seams need fewer equations.
const RIGHT_ANGLE: f64 = 1e-3;

/// For each quad and corner, 2 cos(θ / k), where k quads share the angle θ between borders or creases, or 2π.
///
/// Successive tangents t at the corner then obey t₋ + t₊ = a t: they are an affine image of a regular fan.
pub(crate) fn corner_factors(work: &Work) -> Vec<[f64; 4]> {
    let layout = work.forest.layout;
    let sides = || (0..4 * layout.quads().len()).map(|k| Side { quad: k / 4, k: k % 4 });
    let corner = |side: Side| layout.quads()[side.quad].corners[side.k] as usize;
    let mut sectors = vec![0; layout.corner_count()];
    let mut is_on_border = vec![false; layout.corner_count()];
    for side in sides() {
        sectors[corner(side)] += usize::from(layout.smoothly_across(side).is_none());
        is_on_border[corner(side)] |= layout.across(side).is_none();
    }
    let factor = |side: Side| {
        let sector = sector(layout, side);
        let measured = || sector.iter().map(|&side| corner_angle(work, side)).sum::<f64>();
        let angle = match (sectors[corner(side)], is_on_border[corner(side)]) {
            (0 | 1, false) => TAU,
            // Any other angle would put both sides of the crease in one plane.
            (2, false) => PI,
            (1, true) if (measured() - PI).abs() < SMOOTH_TURN => PI,
            _ => measured().min(WIDEST_SECTOR),
        };
        let factor = 2.0 * (angle / sector.len() as f64).min(WIDEST_CORNER).cos();
        if factor.abs() < RIGHT_ANGLE { 0.0 } else { factor }
    };
    let all: Vec<_> = sides().map(factor).collect();
    all.as_chunks().0.to_vec()
}

/// The sides that start at the same corner as `side`, as far as no border or crease lies between.
fn sector(layout: &Layout, side: Side) -> Vec<Side> {
    let before = |at: &Side| layout.smoothly_across(*at).map(|other| other.turned(1)).filter(|&next| next != side);
    let first = std::iter::successors(Some(side), before).last().unwrap_or(side);
    std::iter::successors(Some(first), |at| layout.smoothly_across(at.turned(3)).filter(|&next| next != first))
        .collect()
}

/// The angle on the mesh of a quad at the start of `side`.
fn corner_angle(work: &Work, side: Side) -> f64 {
    let at = |along, inward| work.target.anchor(work.forest.layout.on_mesh(side.site(along, inward))).point;
    let rays = [at(REACH, 0.0), at(REACH, REACH), at(0.0, REACH)].map(|point| point - at(0.0, 0.0));
    rays[0].angle(&rays[1]) + rays[1].angle(&rays[2])
}
