//! A loop followed through the parameters of an analytic surface, with its angles unwound.

use std::f64::consts::TAU;

use analytic::Primitive;
use bspline_core::Bounds;
use nalgebra::{Point2, Point3, Vector2};

use super::draft::Passage;
use crate::Edge;
use crate::face::nearest_turn;

/// Each gap between an edge's own steps is cut into this many, or the second number if it has only one.
const PARTS: usize = 2;
const LONE_PARTS: usize = 8;
/// Steps within this share of an edge's range are the same.
const SAME_STEP: f64 = 1e-6;
/// An edge's u at a pole is read this share of its last gap away.
const BESIDE_POLE: f64 = 0.05;
/// Edges that meet at a pole within this angle of each other go on without a turn.
const NO_TURN: f64 = 1e-3;

/// The way along one edge.
pub(super) struct Stretch {
    /// The edge's parameter with its (u, v), in the order of the loop.
    pub samples: Vec<(f64, Point2<f64>)>,
    pub ends_at_pole: bool,
}

pub(super) struct Track {
    pub stretches: Vec<Stretch>,
    /// How often it goes round in u and in v.
    pub windings: [i32; 2],
}

impl Track {
    /// A vertex within `tolerance` of a pole is at it.
    pub fn of(surface: &Primitive, edges: &[Edge], passages: &[Passage], tolerance: f64) -> Self {
        let mut stretches: Vec<_> =
            passages.iter().map(|it| stretch(surface, &edges[it.edge], it, tolerance)).collect();
        let mut shift = Vector2::zeros();
        for k in 0..stretches.len() {
            let next = (k + 1) % stretches.len();
            let end = stretches[k].samples[stretches[k].samples.len() - 1].1;
            let start = stretches[next].samples[0].1;
            let mut wanted = nearest_turn(surface, start, end);
            if stretches[k].ends_at_pole {
                // With the face on its left, a loop passes the lower pole along u and the upper one against it.
                let way = if surface.poles()[0] == Some(end.y) { 1.0 } else { -1.0 };
                let turns_back = passages[k].edge == passages[next].edge && passages.len() > 1;
                let turn = (way * (start.x - end.x) + NO_TURN).rem_euclid(TAU) - NO_TURN;
                wanted.x = end.x + way * if turns_back { TAU } else { turn };
            }
            shift = (wanted - start).map(|by| (by / TAU).round());
            if next > 0 {
                stretches[next].samples.iter_mut().for_each(|sample| sample.1 += shift * TAU);
            }
        }
        Self { stretches, windings: [shift.x as i32, shift.y as i32] }
    }

    pub fn points(&self) -> impl Iterator<Item = Point2<f64>> + Clone {
        self.stretches.iter().flat_map(|stretch| &stretch.samples).map(|sample| sample.1)
    }

    /// Whether it closes in (u, v), anticlockwise.
    pub fn is_outer(&self) -> bool {
        self.windings == [0; 2] && area(self.points()) > 0.0
    }

    /// Moves it by whole turns, to lie about `middle`.
    pub fn move_near(&mut self, surface: &Primitive, middle: Point2<f64>) {
        let own = Bounds::of(self.points()).centre();
        let shift = nearest_turn(surface, own, middle) - own;
        self.stretches.iter_mut().flat_map(|stretch| &mut stretch.samples).for_each(|sample| sample.1 += shift);
    }
}

/// The signed area of a polygon.
pub(super) fn area(corners: impl Iterator<Item = Point2<f64>> + Clone) -> f64 {
    let Some(first) = corners.clone().next() else { return 0.0 };
    corners.clone().zip(corners.skip(1)).map(|(a, b)| (a - first).perp(&(b - first))).sum::<f64>() / 2.0
}

/// The parameters at which an edge is first sampled, rising.
pub(super) fn first_steps(edge: &Edge) -> Vec<f64> {
    let mut steps = apart(edge.steps(PARTS));
    if steps.len() <= LONE_PARTS {
        steps = apart(edge.steps(LONE_PARTS));
    }
    steps
}

/// Rising steps, less those that nearly repeat another. A curve through both would take its slope from rounding.
fn apart(mut steps: Vec<f64>) -> Vec<f64> {
    let end = steps[steps.len() - 1];
    let least = SAME_STEP * (end - steps[0]);
    steps.retain(|&step| end - step > least);
    steps.dedup_by(|later, earlier| *later - *earlier <= least);
    steps.push(end);
    steps
}

fn stretch(surface: &Primitive, edge: &Edge, passage: &Passage, tolerance: f64) -> Stretch {
    let mut steps = first_steps(edge);
    if !passage.forwards {
        steps.reverse();
    }
    let pole_at = |point: &Point3<f64>| {
        let is_there = |&v: &f64| (surface.point_at(Point2::new(0.0, v)) - point).norm() <= tolerance;
        surface.poles().into_iter().flatten().find(is_there)
    };
    let last = steps.len() - 1;
    let poles = [0, last].map(|end| pole_at(&edge.curve.point_at(steps[end])));
    let mut samples: Vec<_> = steps.iter().map(|&t| (t, surface.parameters_of(&edge.curve.point_at(t)))).collect();
    for (pole, [end, beside]) in poles.into_iter().zip([[0, 1], [last, last - 1]]) {
        if let Some(v) = pole {
            let near = edge.curve.point_at(steps[end] + BESIDE_POLE * (steps[beside] - steps[end]));
            samples[end].1 = Point2::new(surface.parameters_of(&near).x, v);
        }
    }
    for k in 1..=last {
        samples[k].1 = nearest_turn(surface, samples[k].1, samples[k - 1].1);
    }
    Stretch { samples, ends_at_pole: poles[1].is_some() }
}
