//! Tells real holes and bays in a cloud from the ordinary gaps between its points.

use spade::{DelaunayTriangulation, Triangulation};

use super::blocks::{Blocks, DENSE_RADIUS};
use crate::residuals::sampled_quantile;
use bspline_core::Point2;
use spade::handles::VertexHandle;

pub(super) type Delaunay = DelaunayTriangulation<spade::Point2<f64>>;

/// A void this many times wider than the local gaps is a hole. In a million random points, none reaches it.
const HOLE: f64 = 2.8;
/// One that is at least this wide is a hole or bay too, if it is also wide against the whole.
const LEAST: f64 = 1.6;
const WIDE_SHARE: f64 = 0.012;
/// The local gap is judged from this many nearby points.
const NEARBY: usize = 60;
/// It is a low quantile of their gaps: points on a rim are over-represented, as long edges lead along it.
const LOCAL_SHARE: f64 = 0.3;
/// Among random points, the median over that quantile.
const TO_MEDIAN: f64 = 1.15;
/// The quantile of all gaps that stands for the smallest local one, and spares most triangles the test.
const SMALL_SHARE: f64 = 0.2;
/// In local gaps: what starts a hole that is also twice as wide as [`WIDE_SHARE`] of the diagonal.
const WIDE_HOLE: f64 = 2.2;

pub(super) fn position(vertex: VertexHandle<'_, spade::Point2<f64>>) -> Point2<f64> {
    Point2::new(vertex.position().x, vertex.position().y)
}

/// The triangles that are left after eating inwards from the outside and outwards from each hole.
pub(super) fn solid_triangles(blocks: &Blocks, diagonal: f64) -> Vec<[Point2<f64>; 3]> {
    let delaunay = &blocks.delaunay;
    let mut radii = vec![f64::INFINITY; delaunay.num_all_faces()];
    for face in delaunay.inner_faces() {
        let is_inner = face.vertices().iter().any(|vertex| blocks.is_inner[vertex.index()]);
        radii[face.index()] = if is_inner { DENSE_RADIUS } else { covering_radius(face.vertices().map(position)) };
    }
    let widest =
        |vertex: VertexHandle<'_, _>| vertex.out_edges().map(|edge| radii[edge.face().index()]).fold(0.0, f64::max);
    let gaps: Vec<f64> = delaunay.vertices().map(widest).collect();
    let mut scales = LocalGaps { gaps: &gaps, known: vec![None; gaps.len()], visitor: vec![usize::MAX; gaps.len()] };
    let smallest_gap = sampled_quantile(gaps.len(), SMALL_SHARE, |k| gaps[k]);

    let mut is_void = vec![false; radii.len()];
    let mut front: Vec<_> = delaunay.convex_hull().map(|edge| edge.rev()).collect();
    for face in delaunay.inner_faces().filter(|face| radii[face.index()] > WIDE_HOLE * smallest_gap) {
        let radius = radii[face.index()];
        let gap = face.vertices().map(|v| scales.at(v)).into_iter().fold(0.0, f64::max);
        if radius > HOLE * gap || (radius > WIDE_HOLE * gap && radius > 2.0 * WIDE_SHARE * diagonal) {
            is_void[face.index()] = true;
            front.extend(face.adjacent_edges().map(|edge| edge.rev()));
        }
    }
    while let Some(edge) = front.pop() {
        let Some(face) = edge.face().as_inner().filter(|face| !is_void[face.index()]) else { continue };
        let gap = edge.vertices().map(|vertex| scales.at(vertex)).into_iter().fold(0.0, f64::max);
        if edge.length_2().sqrt() / 2.0 > (WIDE_SHARE * diagonal).clamp(LEAST * gap, (HOLE + 1.0) * gap) {
            is_void[face.index()] = true;
            front.extend([edge.next().rev(), edge.prev().rev()]);
        }
    }
    delaunay.inner_faces().filter(|face| !is_void[face.index()]).map(|face| face.vertices().map(position)).collect()
}

/// The radius of the smallest circle around a triangle.
fn covering_radius([a, b, c]: [Point2<f64>; 3]) -> f64 {
    let squares = [(b - a).norm_squared(), (c - b).norm_squared(), (a - c).norm_squared()];
    let longest = squares.into_iter().fold(0.0, f64::max);
    let is_obtuse = 2.0 * longest >= squares.iter().sum();
    if is_obtuse {
        longest.sqrt() / 2.0
    } else {
        squares.iter().product::<f64>().sqrt() / (2.0 * (b - a).perp(&(c - a)).abs())
    }
}

/// The typical width of the widest triangle at a point. Every point of a scan line touches the gap to the next
/// line, but only few of the points near a hole touch the hole.
struct LocalGaps<'a> {
    gaps: &'a [f64],
    known: Vec<Option<f64>>,
    visitor: Vec<usize>,
}

impl LocalGaps<'_> {
    fn at(&mut self, vertex: VertexHandle<'_, spade::Point2<f64>>) -> f64 {
        if let Some(gap) = self.known[vertex.index()] {
            return gap;
        }
        let mut nearby = vec![vertex];
        let mut next = 0;
        self.visitor[vertex.index()] = vertex.index();
        while next < nearby.len() && nearby.len() < NEARBY {
            for other in nearby[next].out_edges().map(|edge| edge.to()) {
                if std::mem::replace(&mut self.visitor[other.index()], vertex.index()) != vertex.index() {
                    nearby.push(other);
                }
            }
            next += 1;
        }
        let gap = TO_MEDIAN * sampled_quantile(nearby.len(), LOCAL_SHARE, |k| self.gaps[nearby[k].index()]);
        *self.known[vertex.index()].insert(gap)
    }
}
