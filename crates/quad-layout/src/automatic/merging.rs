//! Merges the vertices that are too close to tell apart, but that decimation has to leave, as where creases meet. They
//! would make a cluster of tiny quads.

use bspline_core::Point3;

use crate::atlas::is_upright;
use crate::base::{Base, Star};

/// Within this share of the diagonal of a place that needs larger quads, detail is this many times coarser.
const COARSER_REACH: f64 = 0.02;
const COARSER_FACTOR: f64 = 2.5;
const MOST_COARSENINGS: usize = 3;
/// A merger that would turn a triangle over in the chart is tried in rounder ones, which stretch the map more.
const ROUNDINGS: [f64; 4] = [0.0, 0.3, 0.6, 1.0];

/// The length below which detail gets no quads of its own, in the base's frame.
pub(super) struct Detail {
    pub finest: f64,
    pub coarser_near: Vec<Point3<f64>>,
}

impl Detail {
    pub fn at(&self, point: Point3<f64>) -> f64 {
        let near = self.coarser_near.iter().filter(|&place| (place - point).norm() < COARSER_REACH);
        self.finest * COARSER_FACTOR.powi(near.take(MOST_COARSENINGS).count() as i32)
    }
}

/// Returns each vertex that went, with the one that it was merged into.
pub(super) fn merge_close_vertices(base: &mut Base, detail: &Detail) -> Vec<[u32; 2]> {
    let ends = base.edges().flat_map(|side| [[base.tail(side), base.head(side)], [base.head(side), base.tail(side)]]);
    let length = |[from, into]: [u32; 2]| (base.point(from) - base.point(into)).norm();
    let is_short = |&[from, into]: &[u32; 2]| length([from, into]) < detail.at(base.point(from));
    let mut short: Vec<_> = ends
        .filter(is_short)
        .filter(|&[from, into]| base.sharp_edges(from) == 0 || base.sharp_edges(into) > 0)
        .collect();
    // The vertex at which more lines meet should stay.
    short.sort_by(|&a, &b| length(a).total_cmp(&length(b)).then(base.sharp_edges(a[0]).cmp(&base.sharp_edges(b[0]))));
    short.retain(|&[from, into]| {
        let is_current = base.has_vertex(from) && base.has_vertex(into) && base.are_joined(from, into);
        let star = is_current.then(|| base.star_across_creases(from)).flatten();
        let mut charts = star.iter().flat_map(|star| ROUNDINGS.map(|share| star.rounded(share)));
        charts.find(|star| can_merge(base, star, into)).map(|star| base.collapse(&star, into)).is_some()
    });
    short
}

/// As [`Base::can_collapse`], but creases may run together.
fn can_merge(base: &Base, star: &Star, into: u32) -> bool {
    let triangles = |vertex: u32| base.outgoing(vertex).count();
    let fewest = |vertex: u32| if base.outgoing(vertex).any(|side| base.twin(side).is_none()) { 1 } else { 3 };
    let wings: Vec<_> = (star.sides.iter().map(|&side| [base.head(side), base.apex(side)]))
        .filter(|ends| ends.contains(&into))
        .map(|ends| ends[0] + ends[1] - into)
        .collect();
    let is_far = |vertex: u32| vertex != into && !wings.contains(&vertex);
    star.line.is_none_or(|line| line.contains(&into) && line.iter().any(|&end| is_far(end)))
        && base.flat_fan(star, into, star.place(into)).all(|(_, flat)| is_upright(flat))
        && wings.iter().all(|&wing| triangles(wing) > fewest(wing))
        && triangles(into) + star.sides.len() >= fewest(into) + 2 * wings.len()
        && star.ring.iter().all(|&(vertex, _)| !is_far(vertex) || !base.are_joined(into, vertex))
}
