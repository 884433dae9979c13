//! Places the corners of all triangles at once, so that isolines follow the field and no triangle is flipped.

use bspline_core::support::Term;
use bspline_core::{Observer, Point2, Vector2, report};
use cross_field::Field;
use rayon::prelude::*;
use scan_mesh::{FaceId, Mesh};
use sparse_solve::{Cholesky, SymmetricMatrix};

use super::distortion::{Derivatives, Distortion, Slopes, UNDISTORTED, area};
use crate::Error;

const MOST_UNTANGLINGS: usize = 40;
/// Polishing ends when a step gains less than this share.
const LEAST_GAIN: f64 = 3e-3;
/// It goes on while a triangle has less than this share of its area.
const CRUSHED: f64 = 0.02;
/// The barrier's softness: at first, its factor from step to step, its share of the worst flip, and at least.
const FIRST_SOFTNESS: f64 = 0.3;
const HARDENING: f64 = 0.5;
const FLIP_SHARE: f64 = 0.2;
const LEAST_SOFTNESS: f64 = 1e-9;
const MOST_HALVINGS: usize = 20;
const MOST_DOUBLINGS: usize = 4;
/// Keeps the equations regular where the map may slide as a whole.
const INERTIA: f64 = 1e-7;
const ROUNDING_SHARE: f64 = 1e-4;
/// In the first guess, the triangles round a singularity weigh this many times more.
const FAN_WEIGHT: f64 = 100.0;

const TANGLED: Error = Error::Unaligned("the map along the field could not be untangled");

/// A triangle's corners in a plane of its own, whose axes are its first two directions.
pub(super) type Flat = [Point2<f64>; 3];

/// The u or v of a corner: a constant, plus multiples of unknowns.
pub(super) struct Coordinate {
    pub terms: Vec<Term>,
    pub constant: f64,
}

struct Element {
    /// Its slopes are the constant, plus these for a unit of each unknown. The unknowns rise.
    terms: Vec<(usize, Slopes)>,
    constant: Slopes,
    distortion: Distortion,
    weight: f64,
    /// Once upright, a triangle at a singularity may not flip again: five right angles there could become one.
    is_guarded: bool,
}

struct Relaxation {
    elements: Vec<Element>,
    matrix: SymmetricMatrix,
    /// Where the lower triangles of the elements' matrices go among its values, in order.
    slots: Vec<usize>,
    factor: Option<Cholesky>,
}

/// `corners` has the coordinates of each half-edge's tail. The first guess is shaped like `start`, or else like the mesh.
pub(super) fn relax(
    mesh: &Mesh,
    field: &Field,
    corners: &[[Coordinate; 2]],
    start: Option<&[Flat]>,
    most_polishings: usize,
    observer: Option<&dyn Observer>,
) -> Result<Vec<Flat>, Error> {
    let mut names: Vec<_> = corners.as_flattened().iter().flat_map(|own| own.terms.iter().map(|term| term.0)).collect();
    names.par_sort_unstable();
    names.dedup();
    let number = |name: u32| names.partition_point(|&other| other < name);
    let faces = (0..mesh.triangles().len() as u32).into_par_iter().map(FaceId);
    let mut elements: Vec<_> = faces.map(|face| Element::new(mesh, field, face, corners, number)).collect();
    for side in field.singularities().iter().flat_map(|own| mesh.outgoing(own.vertex)) {
        elements[side.face().index()].is_guarded = true;
    }
    let mut work = Relaxation::new(elements, names.len())?;

    let wanted =
        |face: usize| start.map_or(UNDISTORTED, |start| slopes_of(mesh, field, FaceId(face as u32), start[face]));
    let guess = work.newton_step(&vec![0.0; names.len()], |face, own, slopes| {
        let (first, second) = own.distortion.towards(slopes, wanted(face));
        let weight = if own.is_guarded { FAN_WEIGHT } else { 1.0 };
        (first * weight, second * weight)
    })?;
    let values = work.descend(guess, most_polishings, observer)?;
    let value =
        |own: &Coordinate| own.constant + own.terms.iter().map(|term| term.1 * values[number(term.0)]).sum::<f64>();
    let flat = |face: FaceId| face.half_edges().map(|side| Point2::from(corners[side.index()].each_ref().map(value)));
    Ok(mesh.faces().map(flat).collect())
}

/// The gradients of a triangle's three hat functions, along the field and across it.
fn gradients(mesh: &Mesh, field: &Field, face: FaceId) -> [Vector2<f64>; 3] {
    let sides = face
        .half_edges()
        .map(|side| Vector2::from(field.directions(face).map(|way| way.dot(&mesh.vector(side.next())))));
    let doubled_area = sides[0].perp(&sides[1]);
    sides.map(|side| Vector2::new(-side.y, side.x) / doubled_area)
}

pub(super) fn slopes_of(mesh: &Mesh, field: &Field, face: FaceId, flat: Flat) -> Slopes {
    let gradients = gradients(mesh, field, face);
    Slopes::from_fn(|row, _| (1..3).map(|k| (flat[k] - flat[0])[row / 2] * gradients[k][row % 2]).sum())
}

impl Element {
    fn new(
        mesh: &Mesh,
        field: &Field,
        face: FaceId,
        corners: &[[Coordinate; 2]],
        number: impl Fn(u32) -> usize,
    ) -> Self {
        let mut terms = Vec::new();
        let mut constant = Slopes::zeros();
        for (side, gradient) in face.half_edges().into_iter().zip(gradients(mesh, field, face)) {
            for (axis, own) in corners[side.index()].iter().enumerate() {
                let unit = Slopes::from_fn(|row, _| if row / 2 == axis { gradient[row % 2] } else { 0.0 });
                constant += unit * own.constant;
                terms.extend(own.terms.iter().map(|term| (number(term.0), unit * term.1)));
            }
        }
        terms.sort_by_key(|term| term.0);
        let terms =
            terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum())).collect();
        // Triangles are small where the shape is intricate, which matters more than its area says.
        Self {
            terms,
            constant,
            distortion: Distortion::new(field.clarity(face)),
            weight: mesh.area(face).sqrt(),
            is_guarded: false,
        }
    }

    fn slopes(&self, values: &[f64]) -> Slopes {
        self.terms.iter().fold(self.constant, |sum, term| sum + term.1 * values[term.0])
    }

    /// The entries of the lower triangle of its matrix, by rows.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.terms.len()).flat_map(move |i| (0..=i).map(move |j| (self.terms[i].0, self.terms[j].0)))
    }
}

impl Relaxation {
    fn new(elements: Vec<Element>, count: usize) -> Result<Self, Error> {
        let pairs = || elements.iter().flat_map(Element::pairs).chain((0..count).map(|k| (k, k)));
        let matrix = SymmetricMatrix::from_triplets(
            count,
            &pairs().map(|(row, column)| (row, column, 0.0)).collect::<Vec<_>>(),
        )?;
        let (starts, columns) = (matrix.lower().row_offsets(), matrix.lower().col_indices());
        let slot = |(row, column)| {
            starts[row] + columns[starts[row]..starts[row + 1]].partition_point(|&other| other < column)
        };
        Ok(Self { slots: pairs().map(slot).collect(), elements, matrix, factor: None })
    }

    fn descend(
        &mut self,
        mut values: Vec<f64>,
        most_polishings: usize,
        observer: Option<&dyn Observer>,
    ) -> Result<Vec<f64>, Error> {
        let mut softness = FIRST_SOFTNESS / HARDENING;
        let mut polishings = 0;
        for round in 0.. {
            report(observer, "layout", 1.0)?;
            let areas: Vec<_> = self.elements.par_iter().map(|own| area(own.slopes(&values))).collect();
            let lower = |least: f64, area: &f64| if area.is_nan() { f64::NEG_INFINITY } else { area.min(least) };
            let least = areas.iter().fold(f64::INFINITY, lower);
            if least > 0.0 {
                polishings += 1;
                softness = LEAST_SOFTNESS;
            } else if round >= MOST_UNTANGLINGS || least.is_infinite() {
                return Err(TANGLED);
            } else {
                softness = (HARDENING * softness).max(-FLIP_SHARE * least).max(LEAST_SOFTNESS);
            }
            let softness_of =
                |(own, area): (&Element, f64)| if own.is_guarded && area > 0.0 { LEAST_SOFTNESS } else { softness };
            let softnesses: Vec<_> = self.elements.iter().zip(areas).map(softness_of).collect();
            let step =
                self.newton_step(&values, |face, own, slopes| own.distortion.derivatives(slopes, softnesses[face]))?;
            let gain = self.advance(&mut values, &step, &softnesses);
            if polishings >= most_polishings || (polishings > 0 && gain < LEAST_GAIN && least > CRUSHED) {
                break;
            }
        }
        Ok(values)
    }

    /// Takes as much of a step as helps most, which near the barrier is more than all. Returns the share that it gains.
    fn advance(&self, values: &mut Vec<f64>, step: &[f64], softnesses: &[f64]) -> f64 {
        let trial = |share: f64| {
            let moved: Vec<_> = values.iter().zip(step).map(|(value, step)| value + share * step).collect();
            let cost =
                |(own, &softness): (&Element, &f64)| own.weight * own.distortion.cost(own.slopes(&moved), softness);
            // Summed in order, so that any number of threads rounds alike.
            let costs: Vec<_> = self.elements.par_iter().zip(softnesses).map(cost).collect();
            (costs.iter().sum::<f64>(), share, moved)
        };
        let before = trial(0.0).0;
        let mut shorter = (0..MOST_HALVINGS as i32).map(|k| trial(0.5_f64.powi(k)));
        let Some(mut best) = shorter.find(|it| it.0 < before) else { return 0.0 };
        for _ in 0..MOST_DOUBLINGS {
            let Some(longer) = (best.1 >= 1.0).then(|| trial(2.0 * best.1)).filter(|it| it.0 < best.0) else { break };
            best = longer;
        }
        *values = best.2;
        1.0 - best.0 / before
    }

    fn newton_step(
        &mut self,
        values: &[f64],
        derivatives: impl Fn(usize, &Element, Slopes) -> Derivatives + Sync,
    ) -> Result<Vec<f64>, Error> {
        let mut step = vec![0.0; values.len()];
        let entries = self.matrix.values_mut();
        entries.fill(0.0);
        let mut slots = self.slots.iter();
        let of_element = |(face, own): (usize, &Element)| derivatives(face, own, own.slopes(values));
        let all: Vec<_> = self.elements.par_iter().enumerate().map(of_element).collect();
        for (own, (first, second)) in self.elements.iter().zip(all) {
            for (k, (unknown, unit)) in own.terms.iter().enumerate() {
                step[*unknown] -= own.weight * unit.dot(&first);
                let row = second * unit * own.weight;
                own.terms[..=k].iter().zip(&mut slots).for_each(|(other, &slot)| entries[slot] += row.dot(&other.1));
            }
        }
        slots.for_each(|&diagonal| entries[diagonal] += INERTIA * (1.0 + ROUNDING_SHARE * entries[diagonal]));
        let factor = match self.factor.take() {
            Some(mut factor) => factor.refactor(&self.matrix).map(|()| factor),
            None => Cholesky::new(&self.matrix),
        };
        factor.and_then(|factor| self.factor.insert(factor).solve(&mut step)).map_err(|_| TANGLED)?;
        Ok(step)
    }
}
