//! Places all vertices at once, so that isolines follow the field and no triangle is flipped.
//!
//! Sides and regular corners are wherever the map puts them, so they move with it, and isolines run smoothly across.
//! Distortion is divided by the area that a triangle keeps. That barrier is softened while some are flipped (Garanzha
//! et al., 2021).

use bspline_core::{Observer, Point2, Vector2, report};
use nalgebra::{Matrix4, Matrix4x6, Vector4};
use rayon::prelude::*;
use scan_mesh::FaceId;
use sparse_solve::{Cholesky, SymmetricMatrix};

use super::charts::Charts;
use crate::Error;

/// How much more shear costs than stretch: where the shape has no directions of its own, and where they are clear.
const SHEAR_COSTS: [f64; 2] = [1.5, 8.0];
/// The cost of crowding the surface into less than its share of the quads.
const CROWDING_COST: f64 = 0.3;
/// Steps while triangles are flipped, and after that.
const MOST_UNTANGLINGS: usize = 60;
const MOST_POLISHINGS: usize = 10;
/// Polishing ends when a step gains less than this share.
const LEAST_GAIN: f64 = 2e-3;
/// The barrier's softness: at first, its factor from step to step, and at least.
const FIRST_SOFTNESS: f64 = 0.3;
const HARDENING: f64 = 0.6;
const LEAST_SOFTNESS: f64 = 1e-9;
const MOST_HALVINGS: usize = 20;

struct Element {
    /// From the places of the corners to the derivatives of u and then of v, along the field and across it.
    slopes: Matrix4x6<f64>,
    gradients: [Vector2<f64>; 3],
    /// The unknown of each of those coordinates, unless it is held.
    unknowns: [Option<usize>; 6],
    costs: Vector4<f64>,
    weight: f64,
}

struct Relaxation<'a> {
    charts: &'a Charts<'a>,
    elements: Vec<Element>,
    numbers: Vec<[Option<usize>; 2]>,
    count: usize,
    factor: Option<Cholesky>,
}

/// The places of the vertices.
pub(super) fn relax(charts: &Charts, observer: Option<&dyn Observer>) -> Result<Vec<Point2<f64>>, Error> {
    let mut work = Relaxation::new(charts);
    let along_field = |own: &Element, slopes: Vector4<f64>| {
        (own.costs.component_mul(&(slopes - Vector4::new(1.0, 0.0, 0.0, 1.0))), Matrix4::from_diagonal(&own.costs))
    };
    let step = work.newton_step(&charts.places, along_field)?;
    let mut places = work.moved(&charts.places, &step, 1.0);
    let mut softness = FIRST_SOFTNESS;
    let mut polishings = 0;
    for round in 0..MOST_UNTANGLINGS + MOST_POLISHINGS {
        report(observer, "layout", 1.0)?;
        let least = work.all_slopes(&places).map(|(_, slopes)| area(slopes)).reduce(|| f64::INFINITY, f64::min);
        if least > 0.0 {
            polishings += 1;
            softness = LEAST_SOFTNESS;
        } else if round >= MOST_UNTANGLINGS || least.is_nan() {
            return Err(Error::Unaligned("the map to the quads could not be untangled"));
        } else {
            softness = (HARDENING * softness).max(-0.2 * least).max(LEAST_SOFTNESS);
        }
        let before = work.energy(&places, softness);
        let step = work.newton_step(&places, |own, slopes| own.derivatives(slopes, softness))?;
        let mut trials = (0..MOST_HALVINGS).map(|k| work.moved(&places, &step, 0.5_f64.powi(k as i32)));
        let better = trials.find_map(|trial| Some((work.energy(&trial, softness), trial)).filter(|it| it.0 < before));
        let after = better.as_ref().map_or(before, |better| better.0);
        if std::env::var("RLX").is_ok() { eprintln!("  r{round} least {least:.2e} e {before:.4} {after:.4}"); } //DBG
        places = better.map_or(places, |better| better.1);
        if polishings >= MOST_POLISHINGS || (polishings > 0 && after > (1.0 - LEAST_GAIN) * before) {
            break;
        }
    }
    Ok(places)
}

fn area(slopes: Vector4<f64>) -> f64 {
    slopes[0] * slopes[3] - slopes[1] * slopes[2]
}

/// Positive, and near the area where that is; and its derivative.
fn softened(area: f64, softness: f64) -> [f64; 2] {
    let root = (area * area + softness * softness).sqrt();
    let value = if area > 0.0 { (area + root) / 2.0 } else { softness * softness / (2.0 * (root - area)) };
    [value, value / root]
}

impl Element {
    fn distortion(&self, slopes: Vector4<f64>) -> f64 {
        self.costs.component_mul(&slopes).dot(&slopes) + CROWDING_COST
    }

    /// The gradient, and the convex part of the second derivative.
    fn derivatives(&self, slopes: Vector4<f64>, softness: f64) -> (Vector4<f64>, Matrix4<f64>) {
        let [kept, rise] = softened(area(slopes), softness);
        let widening = Vector4::new(slopes[3], -slopes[2], -slopes[1], slopes[0]) * (rise / kept);
        let pull = self.costs.component_mul(&slopes);
        let distortion = self.distortion(slopes);
        let mixed = pull * widening.transpose();
        let second = Matrix4::from_diagonal(&self.costs) - mixed - mixed.transpose() + widening * widening.transpose() * distortion;
        ((pull * 2.0 - widening * distortion) / kept, second * (2.0 / kept))
    }
}

impl<'a> Relaxation<'a> {
    fn new(charts: &'a Charts) -> Self {
        let mut next = 0..;
        let numbers: Vec<_> = charts.is_free.iter().map(|own| own.map(|is_free| is_free.then(|| next.next())?)).collect();
        let lines = charts.lines;
        let element = |face: FaceId| {
            let (gradients, area) = charts.gradients(face);
            let sides = face.half_edges();
            let slope = |row: usize, column: usize| {
                let way = charts.corners[sides[column / 2].index()].turn(Vector2::ith(column % 2, 1.0));
                way[row / 2] * gradients[column / 2][row % 2]
            };
            let shear = SHEAR_COSTS[0] + (SHEAR_COSTS[1] - SHEAR_COSTS[0]) * lines.field.clarity(lines.parents[face.index()]);
            Element {
                slopes: Matrix4x6::from_fn(slope),
                gradients,
                unknowns: std::array::from_fn(|k| numbers[lines.mesh.tail(sides[k / 2]).index()][k % 2]),
                costs: Vector4::new(1.0, shear, shear, 1.0),
                // Triangles are small where the shape is intricate, which matters more than its area says.
                weight: area.sqrt(),
            }
        };
        let elements: Vec<Element> = lines.mesh.faces().map(element).collect();
        if std::env::var("RLX").is_ok() { eprintln!("faces {} least w {:e} nan {}", elements.len(), elements.iter().map(|e| e.weight).fold(1.0, f64::min), elements.iter().filter(|e| !e.slopes.sum().is_finite() || e.weight.is_nan()).count()); } //DBG
        Self { charts, elements, numbers, count: next.start, factor: None }
    }

    fn all_slopes(&self, places: &[Point2<f64>]) -> impl IndexedParallelIterator<Item = (&Element, Vector4<f64>)> {
        self.elements.par_iter().enumerate().map(move |(face, own)| {
            let corners = self.charts.triangle(FaceId(face as u32), places);
            let slope = |row: usize| (0..3).map(|k| corners[k][row / 2] * own.gradients[k][row % 2]).sum();
            (own, Vector4::from_fn(|row, _| slope(row)))
        })
    }

    fn energy(&self, places: &[Point2<f64>], softness: f64) -> f64 {
        let term = |(own, slopes): (&Element, _)| own.weight * own.distortion(slopes) / softened(area(slopes), softness)[0];
        self.all_slopes(places).map(term).collect::<Vec<_>>().iter().sum()
    }

    fn newton_step(
        &mut self,
        places: &[Point2<f64>],
        derivatives: impl Fn(&Element, Vector4<f64>) -> (Vector4<f64>, Matrix4<f64>) + Sync,
    ) -> Result<Vec<f64>, Error> {
        let over_places = |(own, slopes): (&Element, _)| {
            let (first, second) = derivatives(own, slopes);
            (own.slopes.tr_mul(&first) * own.weight, own.slopes.tr_mul(&(second * own.slopes)) * own.weight)
        };
        let terms: Vec<_> = self.all_slopes(places).map(over_places).collect();
        let mut step = vec![0.0; self.count];
        let mut entries = Vec::with_capacity(21 * terms.len());
        for (own, (first, second)) in self.elements.iter().zip(terms) {
            let free = || own.unknowns.iter().enumerate().filter_map(|(k, unknown)| Some((k, (*unknown)?)));
            for (i, row) in free() {
                step[row] -= first[i];
                entries.extend(free().filter(|other| other.1 <= row).map(|(j, column)| (row, column, second[(i, j)])));
            }
        }
        let matrix = SymmetricMatrix::from_triplets(self.count, &entries)?;
        let factor = match self.factor.take() {
            Some(mut factor) => factor.refactor(&matrix).map(|()| factor)?,
            None => Cholesky::new(&matrix)?,
        };
        self.factor.insert(factor).solve(&mut step)?;
        Ok(step)
    }

    fn moved(&self, places: &[Point2<f64>], step: &[f64], share: f64) -> Vec<Point2<f64>> {
        let shift = |numbers: &[Option<usize>; 2]| Vector2::from(numbers.map(|it| it.map_or(0.0, |it| share * step[it])));
        places.iter().zip(&self.numbers).map(|(place, numbers)| place + shift(numbers)).collect()
    }
}
