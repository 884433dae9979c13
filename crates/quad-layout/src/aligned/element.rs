//! One triangle of a map, whose slopes are linear in the unknowns.

use bspline_core::support::Term;
use bspline_core::{Point2, Vector2};
use cross_field::Field;
use scan_mesh::{FaceId, Mesh};

use super::distortion::{Distortion, Slopes, UNDISTORTED};

/// The weight that holds a width to its estimate, beside about 0.01 for a triangle.
const WIDTH_WEIGHT: f64 = 0.1;

/// A triangle's corners in a plane of its own, whose axes are its first two directions.
pub(super) type Flat = [Point2<f64>; 3];

/// The u or v of a corner: a constant, plus multiples of unknowns.
pub(super) struct Coordinate {
    pub terms: Vec<Term>,
    pub constant: f64,
}

pub(super) struct Element {
    /// Its slopes are the constant, plus these for a unit of each unknown. The unknowns rise.
    pub terms: Vec<(usize, Slopes)>,
    constant: Slopes,
    pub distortion: Distortion,
    pub weight: f64,
    /// Once upright, a triangle at a singularity may not flip again: five right angles there could become one.
    pub is_guarded: bool,
}

/// The gradients of a triangle's three hat functions, along the field and across it.
pub(super) fn gradients(mesh: &Mesh, field: &Field, face: FaceId) -> [Vector2<f64>; 3] {
    let sides = face
        .half_edges()
        .map(|side| Vector2::from(field.directions(face).map(|way| way.dot(&mesh.vector(side.next())))));
    let doubled_area = sides[0].perp(&sides[1]);
    sides.map(|side| Vector2::new(-side.y, side.x) / doubled_area)
}

/// Triangles are small where the shape is intricate, which matters more than its area says.
pub(super) fn weight_of(mesh: &Mesh, face: FaceId) -> f64 {
    mesh.area(face).sqrt()
}

impl Element {
    pub fn new(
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
        Self {
            terms,
            constant,
            distortion: Distortion::new(field.clarity(face)),
            weight: weight_of(mesh, face),
            is_guarded: false,
        }
    }

    /// No triangle, but a strip that an unknown widens. Its barrier keeps the width above zero.
    pub fn of_width(unknown: usize, width: f64) -> Self {
        Self {
            terms: vec![(unknown, Slopes::x() / width)],
            constant: UNDISTORTED,
            distortion: Distortion::new(0.0),
            weight: WIDTH_WEIGHT,
            is_guarded: true,
        }
    }

    /// The same in terms of the changes of some unknowns, which rise. The others keep their values.
    pub fn restricted(&self, unknowns: &[usize], values: &[f64]) -> Self {
        let terms = self.terms.iter().filter_map(|term| Some((unknowns.binary_search(&term.0).ok()?, term.1)));
        Self { terms: terms.collect(), constant: self.slopes(values), ..*self }
    }

    pub fn cost(&self, values: &[f64], softness: f64) -> f64 {
        self.weight * self.distortion.cost(self.slopes(values), softness)
    }

    pub fn slopes(&self, values: &[f64]) -> Slopes {
        self.terms.iter().fold(self.constant, |sum, term| sum + term.1 * values[term.0])
    }
}
