//! Cuts the triangles along the sides of the quads, which gives the layout its map.

use bspline_core::{Point2, Vector2};
use scan_mesh::FaceId;

use super::carrier::Carrier;
use super::charts::Charts;
use super::grid::Grid;
use super::spread::Placement;
use crate::layout::Draft;
use crate::{Error, Layout};

/// Lengths below this share of the diagonal are rounding errors.
const TINY: f64 = 1e-11;
/// The pieces of a quad must add up to its area within this share.
const COVERED: f64 = 1e-6;
/// A triangle that reaches into more quads is wound round a corner.
const MOST_PIECES: usize = 256;

/// A corner of a piece: in its cell's plane, and in the carrier's triangle, whose sides from its first corner are the
/// axes.
type Corner = [Point2<f64>; 2];

pub(super) fn layout(
    carrier: &Carrier,
    charts: &Charts,
    grid: &Grid,
    places: &[Point2<f64>],
    placements: &[Placement],
) -> Result<Layout, Error> {
    let lines = charts.lines;
    let mut by_parent = vec![Vec::new(); carrier.triangles.len()];
    for (face, &placement) in lines.mesh.faces().zip(placements) {
        let flat = charts.triangle(face, places);
        let inner = in_parent(charts, face);
        let own = pieces(grid, placement, &[0, 1, 2].map(|k| [flat[k], inner[k]]));
        by_parent[lines.parents[face.index()].index()].extend(own);
    }

    let draft = |quad: usize| Draft {
        corners: grid.corners[quad],
        creases: grid.creases[quad],
        extent: grid.extent(quad),
        triangles: Vec::new(),
    };
    let mut drafts: Vec<_> = (0..grid.len()).map(draft).collect();
    let mut atlas = carrier.atlas.clone();
    for (parent, pieces) in carrier.triangles.iter().zip(by_parent) {
        let mut added = Vec::new();
        for (placement, polygon) in pieces {
            let extent = Vector2::from(grid.extent(placement.quad));
            let in_square = |corner: Corner| placement.motion.apply(corner[0]).coords.component_div(&extent).into();
            for corners in polygon[1..].windows(2).map(|side| [polygon[0], side[0], side[1]]) {
                drafts[placement.quad].triangles.push((atlas.triangle_count() + added.len() as u32, corners.map(in_square)));
                added.push(corners.map(|corner| corner[1]));
            }
        }
        if added.is_empty() {
            return Err(OVERLAP);
        }
        atlas.push([(parent.0, [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(Point2::from))], added);
    }
    let area = |draft: &Draft| draft.triangles.iter().map(|&(_, [a, b, c])| (b - a).perp(&(c - a)).abs() / 2.0).sum::<f64>();
    if drafts.iter().all(|draft| (area(draft) - 1.0).abs() < COVERED) { Ok(Layout::new(atlas, drafts)) } else { Err(OVERLAP) }
}

pub(super) const OVERLAP: Error = Error::Unaligned("the map does not cover each quad once");

fn in_parent(charts: &Charts, face: FaceId) -> [Point2<f64>; 3] {
    let lines = charts.lines;
    let [origin, first, second] = lines.carrier.corner_points(lines.parents[face.index()]);
    let normal = (first - origin).cross(&(second - origin));
    face.half_edges().map(|side| {
        let offset = lines.point(lines.mesh.tail(side)) - origin;
        Point2::from([offset.cross(&(second - origin)), (first - origin).cross(&offset)].map(|it| it.dot(&normal))) / normal.norm_squared()
    })
}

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
