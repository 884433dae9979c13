//! Newton's method on the distortion of a flat map.

use bspline_core::{Observer, report};
use nalgebra::{Point2, Vector2};
use rayon::prelude::*;
use sparse_solve::{Cholesky, SymmetricMatrix};

use crate::Error;
use crate::energy::{Element, Energy};

/// Triangles in one partial sum. It is fixed, so that the total is the same on any number of threads.
const CHUNK: usize = 2048;
/// Of a step, after which it would move nothing.
const MOST_HALVINGS: i32 = 24;
/// Tried after a whole step, since against a barrier Newton's step falls well short.
const LONGER_STEPS: [f64; 3] = [2.0, 4.0, 8.0];
/// Against about 1 for a triangle: links carry loose nodes along without holding the rest back.
const LINK_STIFFNESS: f64 = 0.01;
/// The energy is blind to rigid motion, which a slightly heavier diagonal rules out. Its entries have no unit.
const RELATIVE_RIDGE: f64 = 1e-10;
const RIDGE: f64 = 1e-7;
/// The shares of the area that noise alone may flip, and squeeze.
const FLIPPED_TRACE: f64 = 2e-4;
const SQUEEZED_TRACE: f64 = 5e-3;
/// As in the default flip-free map.
const AREA_WEIGHT: f64 = 2.0;

/// The Newton system of a set of triangles. Its pattern and ordering are found once.
pub(crate) struct Relaxation<'a> {
    elements: &'a [Element],
    /// Pairs of nodes that should move alike, which carries along nodes that are in no triangle.
    links: &'a [[u32; 2]],
    /// For each node, its neighbours up to itself, as in the rows of the matrix.
    lower: Vec<Vec<u32>>,
    starts: Vec<usize>,
    matrix: SymmetricMatrix,
    factor: Option<Cholesky>,
}

impl<'a> Relaxation<'a> {
    pub fn new(nodes: usize, elements: &'a [Element], links: &'a [[u32; 2]]) -> Result<Self, Error> {
        let mut lower: Vec<_> = (0..nodes as u32).map(|node| vec![node]).collect();
        let sides = elements.iter().flat_map(|Element { corners: [a, b, c], .. }| [[*a, *b], [*b, *c], [*c, *a]]);
        sides.chain(links.iter().copied()).for_each(|[a, b]| lower[a.max(b) as usize].push(a.min(b)));
        let mut starts = vec![0];
        let mut columns = Vec::new();
        for row in &mut lower {
            row.sort_unstable();
            row.dedup();
            for length in [2 * row.len() - 1, 2 * row.len()] {
                columns.extend((0..length).map(|entry| 2 * row[entry / 2] as usize + entry % 2));
                starts.push(columns.len());
            }
        }
        let values = vec![0.0; columns.len()];
        Ok(Self {
            elements,
            links,
            lower,
            matrix: SymmetricMatrix::from_lower_rows(starts.clone(), columns, values)?,
            starts,
            factor: None,
        })
    }

    pub fn total(&self, energy: Energy, flat: &[Point2<f64>]) -> f64 {
        let parts = self
            .elements
            .par_chunks(CHUNK)
            .map(|chunk| chunk.iter().map(|element| energy.value(element, flat)).sum::<f64>());
        parts.collect::<Vec<_>>().iter().sum()
    }

    /// One damped step to a map that `allowed` accepts. Returns the share by which the energy fell.
    pub fn step(
        &mut self,
        energy: Energy,
        flat: &mut Vec<Point2<f64>>,
        allowed: impl Fn(&[Point2<f64>]) -> bool,
    ) -> f64 {
        let Some(direction) = self.direction(energy, flat) else { return 0.0 };
        let moved = |length: f64| {
            let moved: Vec<_> = flat
                .iter()
                .zip(direction.chunks(2))
                .map(|(point, way)| point + Vector2::new(way[0], way[1]) * length)
                .collect();
            (self.total(energy, &moved), moved)
        };
        let before = self.total(energy, flat);
        let lengths = (0..MOST_HALVINGS).map(|halvings| 0.5f64.powi(halvings));
        let Some((length, mut best)) =
            lengths.map(|length| (length, moved(length))).find(|(_, next)| next.0 < before && allowed(&next.1))
        else {
            return 0.0;
        };
        for factor in if length == 1.0 { &LONGER_STEPS[..] } else { &[0.5] } {
            let next = moved(length * factor);
            if !(next.0 < best.0 && allowed(&next.1)) {
                break;
            }
            best = next;
        }
        *flat = best.1;
        1.0 - best.0 / before
    }

    fn direction(&mut self, energy: Energy, flat: &[Point2<f64>]) -> Option<Vec<f64>> {
        let Self { lower, starts, .. } = self;
        let values = self.matrix.values_mut();
        values.fill(0.0);
        // Where the two rows of the block of nodes `a >= b` start.
        let block = |a: u32, b: u32| {
            let offset = 2 * lower[a as usize].partition_point(|&other| other < b);
            [starts[2 * a as usize] + offset, starts[2 * a as usize + 1] + offset]
        };
        let mut direction = vec![0.0; 2 * flat.len()];
        for element in self.elements {
            let (gradient, hessian) = energy.derivatives(element, flat);
            for (i, &a) in element.corners.iter().enumerate() {
                (0..2).for_each(|axis| direction[2 * a as usize + axis] -= gradient[2 * i + axis]);
                for (j, &b) in element.corners.iter().enumerate().filter(|(_, b)| **b <= a) {
                    let [first, second] = block(a, b);
                    values[first] += hessian[(2 * i, 2 * j)];
                    values[second] += hessian[(2 * i + 1, 2 * j)];
                    values[second + 1] += hessian[(2 * i + 1, 2 * j + 1)];
                    if a != b {
                        values[first + 1] += hessian[(2 * i, 2 * j + 1)];
                    }
                }
            }
        }
        for &[a, b] in self.links {
            for ([first, second], stiffness) in [
                (block(a, a), LINK_STIFFNESS),
                (block(b, b), LINK_STIFFNESS),
                (block(a.max(b), a.min(b)), -LINK_STIFFNESS),
            ] {
                values[first] += stiffness;
                values[second + 1] += stiffness;
            }
        }
        starts[1..].iter().for_each(|end| values[end - 1] = values[end - 1] * (1.0 + RELATIVE_RIDGE) + RIDGE);
        match &mut self.factor {
            Some(factor) => factor.refactor(&self.matrix).ok()?,
            None => self.factor = Some(Cholesky::new(&self.matrix).ok()?),
        }
        self.factor.as_ref()?.solve(&mut direction).ok()?;
        Some(direction)
    }
}

pub(crate) fn count_flipped(elements: &[Element], flat: &[Point2<f64>]) -> usize {
    elements.iter().filter(|element| element.area_ratio(flat) <= 0.0).count()
}

/// Mirrors the map if most of it is flipped.
pub(crate) fn face_up(elements: &[Element], flat: &mut [Point2<f64>]) {
    if elements.iter().map(|element| element.area * element.area_ratio(flat)).sum::<f64>() < 0.0 {
        flat.iter_mut().for_each(|point| point.y = -point.y);
    }
}

/// Whether more than a trace of the surface is flipped, or squeezed to under `least` times its area.
pub(crate) fn is_crowded(elements: &[Element], flat: &[Point2<f64>], least: f64) -> bool {
    let area_below = |ratio: f64| {
        elements.iter().filter(|element| element.area_ratio(flat) < ratio).map(|element| element.area).sum::<f64>()
    };
    let total = area_below(f64::INFINITY);
    area_below(0.0) > FLIPPED_TRACE * total || area_below(least) > SQUEEZED_TRACE * total
}

/// Unfolds and evens out a map that may have flips, by hardening the barrier step by step. Returns the steps taken.
pub(crate) fn untangle(
    elements: &[Element],
    links: &[[u32; 2]],
    flat: &mut Vec<Point2<f64>>,
    least_gain: f64,
    observer: Option<&dyn Observer>,
) -> Result<usize, Error> {
    // Each softness, with its limit on steps. A softer barrier would cost less to collapse a triangle than to keep it.
    const STAGES: [(f64, usize); 2] = [(0.3, 12), (0.12, 12)];
    let mut relaxation = Relaxation::new(flat.len(), elements, links)?;
    let mut steps = 0;
    for (stage, (softness, most_steps)) in STAGES.into_iter().enumerate() {
        for _ in 0..most_steps {
            report(observer, "relaxation", stage as f64 / STAGES.len() as f64)?;
            steps += 1;
            if relaxation.step(Energy { area_weight: AREA_WEIGHT, softness }, flat, |_| true) < least_gain {
                break;
            }
        }
    }
    Ok(steps)
}
