//! Cuts the triangles along the sides of the quads, which gives the layout its map.

use bspline_core::{Point2, Vector2};

use super::carrier::Carrier;
use super::element::Flat;
use super::grid::Grid;
use super::spread::Placement;
use crate::layout::Draft;
use crate::{Error, Layout};

/// Lengths below this share of the diagonal are rounding errors.
const TINY: f64 = 1e-11;
/// A smaller share of a triangle is a line, and would seem to hold every point in line with it.
const LEAST_PIECE: f64 = 1e-11;
/// The pieces of a quad must add up to its area within this share.
const COVERED: f64 = 1e-6;
/// A triangle that reaches into more quads is wound round a corner.
const MOST_PIECES: usize = 256;

/// A corner of a piece: in its triangle's plane, and where that triangle is the [unit](UNIT) one.
type Corner = [Point2<f64>; 2];

const UNIT: Flat = [Point2::new(0.0, 0.0), Point2::new(1.0, 0.0), Point2::new(0.0, 1.0)];

pub(super) fn layout(
    carrier: &Carrier,
    grid: &Grid,
    flats: &[Flat],
    placements: &[Placement],
) -> Result<Layout, Error> {
    let draft = |quad: usize| Draft {
        corners: grid.corners[quad],
        creases: grid.creases[quad],
        extent: grid.extent(quad),
        triangles: Vec::new(),
    };
    let mut drafts: Vec<_> = (0..grid.len()).map(draft).collect();
    let mut atlas = carrier.atlas.clone();
    for ((parent, flat), &first) in carrier.triangles.iter().zip(flats).zip(placements) {
        let mut added = Vec::new();
        for (placement, polygon) in pieces(grid, first, &[0, 1, 2].map(|k| [flat[k], UNIT[k]])) {
            let extent = Vector2::from(grid.extent(placement.quad));
            let in_square = |corner: Corner| placement.motion.apply(corner[0]).coords.component_div(&extent).into();
            let fan = polygon[1..].windows(2).map(|side| [polygon[0], side[0], side[1]]);
            for corners in fan.filter(|[a, b, c]| (b[1] - a[1]).perp(&(c[1] - a[1])) > LEAST_PIECE) {
                drafts[placement.quad]
                    .triangles
                    .push((atlas.triangle_count() + added.len() as u32, corners.map(in_square)));
                added.push(corners.map(|corner| corner[1]));
            }
        }
        if added.is_empty() {
            return Err(OVERLAP);
        }
        atlas.push([(parent.0, UNIT)], added);
    }
    let area =
        |draft: &Draft| draft.triangles.iter().map(|&(_, [a, b, c])| (b - a).perp(&(c - a)).abs() / 2.0).sum::<f64>();
    if drafts.iter().all(|draft| (area(draft) - 1.0).abs() < COVERED) {
        Ok(Layout::new(atlas, drafts))
    } else {
        Err(OVERLAP)
    }
}

pub(super) const OVERLAP: Error = Error::Unaligned("the map does not cover each quad once");

/// The convex polygons in which a triangle meets the quads, starting from one that it does meet.
fn pieces(grid: &Grid, first: Placement, triangle: &[Corner]) -> Vec<(Placement, Vec<Corner>)> {
    let mut reached = vec![first];
    let mut pieces = Vec::new();
    while let Some(&placement) = reached.get(pieces.len()).filter(|_| pieces.len() < MOST_PIECES) {
        let depth = |k: usize, corner: &Corner| grid.depth(placement, k, corner[0]);
        let is_cut = [0, 1, 2, 3].map(|k| triangle.iter().any(|corner| depth(k, corner) < -TINY));
        let cuts = || (0..4).filter(|&k| is_cut[k]);
        let polygon = cuts().fold(triangle.to_vec(), |polygon, k| clipped(&polygon, |corner| depth(k, corner)));
        for k in cuts() {
            let mut on_side = polygon.iter().filter(|corner| depth(k, corner) < TINY);
            let is_shared = on_side.next().is_some_and(|a| on_side.any(|b| (a[0] - b[0]).norm() > TINY));
            let is_new = |next: &Placement| reached.iter().all(|old| !is_same(old, next));
            let next = grid.crossed(placement, k).filter(|next| is_shared && is_new(next));
            reached.extend(next);
        }
        pieces.push((placement, polygon));
    }
    pieces.retain(|piece| piece.1.len() >= 3);
    pieces
}

fn is_same(a: &Placement, b: &Placement) -> bool {
    a.quad == b.quad && a.motion.turns == b.motion.turns && (a.motion.shift - b.motion.shift).norm() < TINY.sqrt()
}

/// The part of a convex polygon in which `depth` is not negative.
fn clipped(polygon: &[Corner], depth: impl Fn(&Corner) -> f64) -> Vec<Corner> {
    let mut kept = Vec::new();
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [start, end] = [from, to].map(&depth);
        kept.extend((start >= 0.0).then_some(*from));
        kept.extend((start * end < 0.0).then(|| [0, 1].map(|k| from[k].lerp(&to[k], start / (start - end)))));
    }
    kept
}
