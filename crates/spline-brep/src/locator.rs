//! Closest points on a whole model.

use bspline_core::{Bounds, BoxTree, KnotVector, Projector};
use nalgebra::{Point2, Point3};
use rayon::prelude::*;

use crate::Face;
use crate::face::nearest_turn;
use crate::trim::breaks;

/// The least number of cells along a face.
const LEAST_CELLS: f64 = 8.0;
/// Models with fewer knot cells than this have each one quartered.
const FEW_KNOT_CELLS: usize = 40_000;
/// Newton's method along a segment of a trim ends after this many steps, or at a step of this share of it.
const MOST_TRIM_STEPS: usize = 4;
const SETTLED: f64 = 1e-9;
/// Its second derivative is kept above this share of the metric, so that it goes downhill.
const LEAST_STIFFNESS: f64 = 0.1;

/// The point of a model closest to another point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Closest {
    /// The face that it lies on.
    pub face: usize,
    /// Its parameters on that face.
    pub uv: Point2<f64>,
    /// Its position.
    pub point: Point3<f64>,
    /// Its distance from the other point.
    pub distance: f64,
}

/// A model prepared for closest-point queries, which respect its trims.
#[derive(Debug)]
pub struct Locator<'a> {
    faces: &'a [Face],
    projectors: Vec<Projector>,
    pieces: Vec<Piece>,
    tree: BoxTree,
}

/// A small rectangle of a face's parameters, or a short segment of its trim.
#[derive(Debug)]
struct Piece {
    face: usize,
    is_trim: bool,
    /// Opposite corners, or the two ends.
    ends: [Point2<f64>; 2],
}

type Bounded = (Piece, [Point3<f64>; 2]);

impl<'a> Locator<'a> {
    pub(crate) fn of_faces(faces: &'a [Face]) -> Self {
        let knot_cells = |face: &Face| breaks(face.surface.u_knots()).len() * breaks(face.surface.v_knots()).len();
        let per_span = if faces.iter().map(knot_cells).sum::<usize>() < FEW_KNOT_CELLS { 2 } else { 1 };
        let projectors: Vec<_> = faces.par_iter().map(|face| Projector::new(face.surface())).collect();
        let of_face = |index: usize| pieces(index, &faces[index], &projectors[index], per_span);
        let (pieces, boxes): (Vec<_>, Vec<_>) = (0..faces.len()).into_par_iter().flat_map_iter(of_face).unzip();
        Self { faces, projectors, tree: BoxTree::new(boxes.len() as u32, |piece| boxes[piece]), pieces }
    }

    pub(crate) fn single_face(&self) -> Option<(&Face, &Projector)> {
        (self.faces.len() == 1 && self.faces[0].primitive().is_none()).then(|| (&self.faces[0], &self.projectors[0]))
    }

    /// The closest point of the whole model to a finite point.
    ///
    /// Newton's method starts in every cell of a fine grid that could hold a closer point, unless a descent has just
    /// ended there. That is no proof: of two sheets within one knot span, the nearer could be missed.
    pub fn closest(&self, point: &Point3<f64>) -> Closest {
        let mut best = Closest { face: 0, uv: Point2::origin(), point: *point, distance: f64::INFINITY };
        let mut feet = [(usize::MAX, Point2::origin()); 4];
        let mut descents = 0;
        self.tree.search(point, f64::INFINITY, |piece| {
            let Piece { face, is_trim, ends: [a, b] } = self.pieces[piece];
            let centre = a + (b - a) / 2.0;
            let reach = b - a;
            let found = if is_trim {
                Some(self.on_trim(point, face, [a, b]))
            } else if feet.iter().any(|&(other, uv)| other == face && (uv - centre).abs() <= reach) {
                None
            } else {
                let foot = self.descend(point, face, centre);
                feet[descents % feet.len()] = (face, foot.uv);
                descents += 1;
                Some(foot).filter(|foot| self.faces[face].contains(foot.uv))
            };
            best = found.filter(|found| found.distance < best.distance).unwrap_or(best);
            best.distance * best.distance
        });
        best
    }

    /// As [`Self::closest`], but takes the foot reached downhill from `uv` on `face` if that lies inside the face
    /// and within `trusted` of the point. The distance can then be too large only where another sheet is as near.
    #[inline]
    pub fn closest_from(&self, point: &Point3<f64>, face: usize, uv: Point2<f64>, trusted: f64) -> Closest {
        let Some(own) = self.faces.get(face) else { return self.closest(point) };
        let [low, _, high, _] = own.corners();
        let foot = self.descend(point, face, uv);
        let interior = self.faces.len() == 1 || (low < foot.uv && foot.uv < high);
        let on_face = own.contains(foot.uv);
        if on_face && interior && foot.distance <= trusted {
            return foot;
        }
        Some(self.closest(point)).filter(|found| !on_face || found.distance < foot.distance).unwrap_or(foot)
    }

    #[inline]
    fn descend(&self, point: &Point3<f64>, face: usize, start: Point2<f64>) -> Closest {
        if let Some(surface) = self.faces[face].primitive() {
            let uv = nearest_turn(surface, surface.parameters_of(point), start);
            let foot = surface.foot(point);
            return Closest { face, uv, point: foot, distance: (point - foot).norm() };
        }
        let foot = self.projectors[face].project_from(point, start);
        Closest { face, uv: foot.uv, point: foot.point, distance: foot.distance }
    }

    /// Segments are short enough for Newton's method to settle in a few steps.
    fn on_trim(&self, point: &Point3<f64>, face: usize, [a, b]: [Point2<f64>; 2]) -> Closest {
        let along = b - a;
        let mut share = 0.5;
        let mut at = self.projectors[face].derivatives_at(a + along * share);
        for _ in 0..MOST_TRIM_STEPS {
            let gap = point - at.point;
            let tangent = at.du * along.x + at.dv * along.y;
            let bend = at.duu * along.x.powi(2) + at.duv * (2.0 * along.x * along.y) + at.dvv * along.y.powi(2);
            let stiffness = (tangent.norm_squared() - gap.dot(&bend)).max(LEAST_STIFFNESS * tangent.norm_squared());
            let next = (share + gap.dot(&tangent) / stiffness).clamp(0.0, 1.0);
            if next.is_nan() || (next - share).abs() < SETTLED {
                break;
            }
            share = next;
            at = self.projectors[face].derivatives_at(a + along * next);
        }
        Closest { face, uv: a + along * share, point: at.point, distance: (point - at.point).norm() }
    }
}

fn pieces(index: usize, face: &Face, projector: &Projector, per_span: usize) -> Vec<Bounded> {
    let at = |uv: Point2<f64>| projector.derivatives_at(uv).point;
    let [us, vs] = [face.surface.u_knots(), face.surface.v_knots()].map(|knots| half_steps(knots, per_span));
    let samples: Vec<_> = us.iter().flat_map(|&u| vs.iter().map(move |&v| at(Point2::new(u, v)))).collect();
    let mut pieces = Vec::new();
    for i in (0..us.len() - 1).step_by(2) {
        for j in (0..vs.len() - 1).step_by(2) {
            let ends = [Point2::new(us[i], vs[j]), Point2::new(us[i + 2], vs[j + 2])];
            if face.region.as_ref().is_none_or(|region| region.may_overlap(ends[0], ends[1])) {
                let sample = |a: usize, b: usize| samples[(i + a) * vs.len() + j + b];
                let lines = [0, 1, 2].map(|k| [[0, 1, 2].map(|b| sample(k, b)), [0, 1, 2].map(|a| sample(a, k))]);
                pieces.push((Piece { face: index, is_trim: false, ends }, bounds(lines.as_flattened())));
            }
        }
    }
    for ends @ [a, b] in face.region.iter().flat_map(|region| region.segments()) {
        pieces.push((Piece { face: index, is_trim: true, ends }, bounds(&[[a, a + (b - a) / 2.0, b].map(at)])));
    }
    pieces
}

/// The borders and middles of the cells along one parameter.
fn half_steps(knots: &KnotVector, per_span: usize) -> Vec<f64> {
    let [low, high] = knots.domain();
    let mut steps = Vec::new();
    for span in breaks(knots).windows(2) {
        let count = 2 * per_span.max((LEAST_CELLS * (span[1] - span[0]) / (high - low)).ceil() as usize);
        steps.extend((0..count).map(|k| span[0] + (span[1] - span[0]) * k as f64 / count as f64));
    }
    steps.push(high);
    steps
}

/// A box around arcs given by three points each, grown by several times the sag that parabolas would have.
fn bounds(arcs: &[[Point3<f64>; 3]]) -> [Point3<f64>; 2] {
    let sag = arcs.iter().map(|[a, b, c]| ((a - b) + (c - b)).norm()).fold(0.0, f64::max) / 2.0;
    Bounds::of(arcs.as_flattened()).grown(sag).corners()
}
