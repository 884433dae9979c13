//! Points along the edges, and the polygons that they make round each face.

use nalgebra::{Point2, Point3};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Line};
use rstar::{RTree, RTreeObject};

use crate::edge::{ANGLE_STEP, even_steps};
use crate::trim::{breaks, subdivide};
use crate::{Boundary, Edge, EdgeCurve, EdgeUse, Face};

const MOST_HALVINGS: u32 = 20;
/// Chords that cross, as at a cusp, are halved up to this many times.
const MOST_UNTANGLINGS: usize = 10;
/// Where a chord is compared with its curve, as shares of it.
const PROBES: [f64; 3] = [0.2, 0.5, 0.8];

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub uv: Point2<f64>,
    pub point: Point3<f64>,
    /// For a point of an edge, its index among those of all edges.
    pub shared: Option<usize>,
}

/// A corner of a polygon, from which the next side runs along an edge's `gap`-th chord, or across a pole.
#[derive(Clone, Copy)]
struct Corner {
    uv: Point2<f64>,
    edge: usize,
    step: usize,
    gap: Option<usize>,
}

/// The parameters at which each edge is sampled, ends included.
pub(super) struct Samples<'a> {
    boundary: &'a Boundary,
    steps: Vec<Vec<f64>>,
}

/// The faces whose loops cross or touch, each with one such place, as seen on chords within `tolerance`.
pub(crate) fn tangled_faces(faces: &[Face], boundary: &Boundary, tolerance: f64) -> Vec<(usize, Point3<f64>)> {
    let mut samples = Samples::new(faces, boundary, tolerance, f64::INFINITY);
    let tangled = samples.untangle();
    tangled
        .into_iter()
        .filter_map(|face| Some((face, faces[face].point_at(samples.crossing_chords(face).first()?.uv))))
        .collect()
}

impl<'a> Samples<'a> {
    pub fn new(faces: &[Face], boundary: &'a Boundary, tolerance: f64, longest: f64) -> Self {
        let uses = boundary.uses_by_edge();
        let sample = |(edge, uses): (&Edge, &Vec<_>)| sample(edge, uses, faces, tolerance, longest);
        Self { boundary, steps: boundary.edges.par_iter().zip(&uses).map(sample).collect() }
    }

    /// Halves the chords that cross, and returns the faces on which some still do.
    pub fn untangle(&mut self) -> Vec<usize> {
        let mut faces = Vec::from_iter(0..self.boundary.loops.len());
        for round in 0..=MOST_UNTANGLINGS {
            let crossing: Vec<_> = faces.par_iter().map(|&face| (face, self.crossing_chords(face))).collect();
            faces = crossing.iter().filter(|found| !found.1.is_empty()).map(|found| found.0).collect();
            let mut chords: Vec<_> =
                crossing.iter().flat_map(|found| &found.1).filter_map(|it| Some((it.edge, it.gap?))).collect();
            if chords.is_empty() || round == MOST_UNTANGLINGS {
                break;
            }
            chords.sort_unstable();
            chords.dedup();
            for &(edge, gap) in chords.iter().rev() {
                let steps = &mut self.steps[edge];
                steps.insert(gap + 1, steps[gap].midpoint(steps[gap + 1]));
            }
            // The face across a halved chord has changed too.
            let is_changed = |used: &EdgeUse| chords.binary_search_by_key(&used.edge, |chord| chord.0).is_ok();
            let loops = &self.boundary.loops;
            faces = (0..loops.len())
                .filter(|&face| faces.contains(&face) || loops[face].iter().flatten().any(is_changed))
                .collect();
        }
        faces
    }

    fn crossing_chords(&self, face: usize) -> Vec<Corner> {
        let rings: Vec<_> = self.boundary.loops[face].iter().map(|uses| self.corners(uses)).collect();
        let sides = rings.iter().enumerate().flat_map(|(ring, corners)| {
            let ends = move |k: usize| [k, (k + 1) % corners.len()].map(|end| <[f64; 2]>::from(corners[end].uv));
            (0..corners.len()).map(move |k| GeomWithData::new(Line::new(ends(k)[0], ends(k)[1]), (ring, k)))
        });
        let tree = RTree::bulk_load(sides.collect());
        let straddles = |a: &Line<[f64; 2]>, b: &Line<[f64; 2]>| {
            let side_of = |point: [f64; 2]| {
                (Point2::from(a.to) - Point2::from(a.from)).perp(&(Point2::from(point) - Point2::from(a.from)))
            };
            side_of(b.from) * side_of(b.to) <= 0.0
        };
        let crossed = tree.iter().filter(|side| {
            let (ring, k) = side.data;
            tree.locate_in_envelope_intersecting(side.envelope()).any(|other| {
                let apart = k.abs_diff(other.data.1);
                let are_neighbours = other.data.0 == ring && (apart <= 1 || apart + 1 == rings[ring].len());
                !are_neighbours && straddles(side.geom(), other.geom()) && straddles(other.geom(), side.geom())
            })
        });
        crossed.map(|side| rings[side.data.0][side.data.1]).collect()
    }

    fn corners(&self, uses: &[EdgeUse]) -> Vec<Corner> {
        let mut corners = Vec::new();
        for (k, used) in uses.iter().enumerate() {
            let steps = &self.steps[used.edge];
            let last = steps.len() - 1;
            corners.extend((0..last).map(|count| {
                let step = if used.forwards { count } else { last - count };
                // Evaluation could round an end off the border of the domain.
                let uv = if count == 0 { used.ends()[0] } else { used.trim.point_at(steps[step]).xy() };
                Corner { uv, edge: used.edge, step, gap: Some(step - usize::from(!used.forwards)) }
            }));
            if used.ends_at_pole {
                let from = used.ends()[1];
                let to = uses[(k + 1) % uses.len()].ends()[0];
                let count = ((to.x - from.x).abs() / ANGLE_STEP).round() as usize;
                let step = if used.forwards { last } else { 0 };
                let across = even_steps([from.x, to.x], count).into_iter().take(count);
                corners.extend(across.map(|u| Corner { uv: Point2::new(u, to.y), edge: used.edge, step, gap: None }));
            }
        }
        corners
    }

    /// The number of points on all the edges, and the polygons of each face.
    pub fn rings(&self) -> (usize, Vec<Vec<Vec<Node>>>) {
        let Boundary { vertices, edges, loops } = self.boundary;
        let mut count = vertices.len();
        let mut firsts = Vec::new();
        for steps in &self.steps {
            firsts.push(count);
            count += steps.len() - 2;
        }
        let node = |Corner { uv, edge, step, .. }| {
            let is_last = step + 1 == self.steps[edge].len();
            if step == 0 || is_last {
                let vertex = edges[edge].ends[usize::from(is_last)];
                Node { uv, point: vertices[vertex], shared: Some(vertex) }
            } else {
                Node {
                    uv,
                    point: edges[edge].curve.point_at(self.steps[edge][step]),
                    shared: Some(firsts[edge] + step - 1),
                }
            }
        };
        let of_face = |loops: &Vec<Vec<EdgeUse>>| {
            loops.iter().map(|uses| self.corners(uses).into_iter().map(node).collect()).collect()
        };
        (count, loops.par_iter().map(of_face).collect())
    }
}

fn sample(edge: &Edge, uses: &[(usize, &EdgeUse)], faces: &[Face], tolerance: f64, longest: f64) -> Vec<f64> {
    let [low, high] = edge.range;
    let mut spans = Vec::new();
    let starts = match (&edge.curve, uses.first()) {
        (EdgeCurve::Spline(curve), Some(&(face, used))) => {
            spans = breaks(curve.knots());
            // A trim's own knots hold its corners. Two chords at least keep apart edges that join the same vertices.
            let own = Some(breaks(used.trim.knots())).filter(|own| !faces[face].is_sewn && own.len() > 2);
            own.unwrap_or_else(|| even_steps(edge.range, if edge.ends[0] == edge.ends[1] { 4 } else { 2 }))
        }
        (EdgeCurve::Line { .. }, _) => vec![low, high],
        _ => Some(edge.steps(1)).filter(|steps| steps.len() > 2).unwrap_or_else(|| edge.steps(2)),
    };
    let is_fine = |start: f64, end: f64| {
        let [a, b] = [start, end].map(|t| edge.curve.point_at(t));
        let is_near =
            |t: f64| (edge.curve.point_at(t) - (a + (b - a) * ((t - start) / (end - start)))).norm() <= tolerance;
        let inside = spans[spans.partition_point(|&t| t <= start)..].iter().copied().take_while(|&t| t < end);
        // The chord in (u, v) must follow the trim too.
        let follows = |&(face, used): &(usize, &EdgeUse)| {
            let [from, middle, to] = [start, start.midpoint(end), end].map(|t| used.trim.point_at(t).xy());
            let face = &faces[face];
            !face.is_sewn || (face.point_at(from.lerp(&to, 0.5)) - face.point_at(middle)).norm() <= 2.0 * tolerance
        };
        (b - a).norm() <= longest
            && PROBES.map(|share| start + share * (end - start)).into_iter().chain(inside).all(is_near)
            && uses.iter().all(follows)
    };
    subdivide(&starts, MOST_HALVINGS, is_fine)
}
