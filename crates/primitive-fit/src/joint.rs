//! Many surfaces fitted together, under relations (after Benkő et al., 2002).
//!
//! The relations enter as heavy penalties, so that those that repeat each other do no harm. The last steps leave the
//! points out, and only close what the penalties left open, in the directions that cost the points least.

use analytic::{Point3, Primitive, Vector3};
use bspline_core::Bounds;
use nalgebra::{DMatrix, SMatrix, SVector, Similarity3};
use nalgebra_sparse::factorization::CscCholesky;
use nalgebra_sparse::{CooMatrix, CscMatrix};
use rayon::prelude::*;

use crate::error::check_points;
use crate::refine::centroid;
use crate::relation::Residuals;
use crate::step::{Hessian, Linearized, Step, UNKNOWNS, stepped, unknowns};
use crate::{Error, Fit, Relation};

/// A relation weighs as much as this many times the points of the largest face.
const PENALTY: f64 = 1e4;
/// This share of the penalty holds each unknown where it is, should nothing else.
const DAMPING: f64 = 1e-12;
const FITTING_STEPS: usize = 4;
const MOST_CLOSING_STEPS: usize = 12;
/// Relations are closed to this share of the size of all the points, and hold if they end below the second.
const CLOSED: f64 = 1e-15;
const HELD: f64 = 1e-11;
/// The step of the central differences, where their rounding and their truncation are about equal.
const NUDGE: f64 = 1e-6;

const RESIDUALS: usize = 7;
type Violation = SVector<f64, RESIDUALS>;
type Jacobian = SMatrix<f64, RESIDUALS, UNKNOWNS>;

/// Fits each surface to its points, so that the relations between them hold to rounding error.
///
/// The surfaces given are the start, and should each fit their points already. Time is linear in the points and, if
/// each class of relations is a star about one of its members, in the surfaces.
///
/// ```
/// use primitive_fit::{Point3, Primitive, Relation, RelationKind, Vector3};
///
/// let floor = [[0.0, 0.0, 0.0], [9.0, 0.0, 0.01], [0.0, 9.0, 0.0]].map(Point3::from);
/// let wall = [[0.0, 0.0, 0.0], [0.0, 9.0, 0.0], [0.02, 0.0, 9.0]].map(Point3::from);
/// let plane = |normal| Primitive::plane(Point3::origin(), normal);
/// let square = Relation { kind: RelationKind::Perpendicular, between: [0, 1] };
/// let fits = primitive_fit::fit_related(&[(plane(Vector3::z()), &floor), (plane(Vector3::x()), &wall)], &[square])?;
/// assert!(fits[0].primitive.axis().dot(&fits[1].primitive.axis()).abs() < 1e-14);
/// # Ok::<(), primitive_fit::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Relation`] or [`Error::Conflict`], or if a surface is invalid or its points are too few or not finite.
pub fn fit_related(faces: &[(Primitive, &[Point3<f64>])], relations: &[Relation]) -> Result<Vec<Fit>, Error> {
    for (surface, points) in faces {
        check_points(surface.kind(), points)?;
        surface.is_valid().then_some(()).ok_or(Error::Undetermined(surface.kind()))?;
    }
    let is_possible = |&Relation { kind, between: [a, b] }: &Relation| {
        a != b && a.max(b) < faces.len() && kind.residuals(&faces[a].0, &faces[b].0).is_some()
    };
    if let Some(index) = relations.iter().position(|relation| !is_possible(relation)) {
        return Err(Error::Relation(index));
    }
    let bounds = Bounds::of(faces.iter().flat_map(|face| face.1));
    let Some(size) = Some(bounds.diagonal()).filter(|size| size.is_normal()) else {
        return faces.first().map_or(Ok(Vec::new()), |face| Err(Error::Undetermined(face.0.kind())));
    };
    let to_world = Similarity3::new(bounds.centre().coords, Vector3::zeros(), size);
    let mut problem = Problem::new(faces, relations, &to_world.inverse());
    for _ in 0..FITTING_STEPS {
        problem.linearize();
        problem.step();
    }
    problem.gradients.fill(Step::zeros());
    for _ in 0..MOST_CLOSING_STEPS {
        if problem.worst().is_none_or(|(_, violation)| violation < CLOSED) {
            break;
        }
        problem.step();
    }
    if let Some((index, _)) = problem.worst().filter(|(_, violation)| *violation > HELD || violation.is_nan()) {
        return Err(Error::Conflict(index));
    }
    let fit = |(surface, (_, points)): (&Primitive, &(Primitive, &[Point3<f64>]))| {
        let moved = surface.moved(&to_world);
        moved.is_valid().then(|| Fit::of(moved, points, true)).ok_or(Error::Undetermined(moved.kind()))
    };
    problem.surfaces.iter().zip(faces).map(fit).collect()
}

/// In a frame where all the points span one.
struct Problem<'a> {
    surfaces: Vec<Primitive>,
    points: Vec<Vec<Point3<f64>>>,
    relations: &'a [Relation],
    hessians: Vec<Hessian>,
    gradients: Vec<Step>,
    /// Each surface's first unknown. Those with the most relations come last, which keeps the factor sparse.
    first_unknowns: Vec<usize>,
    penalty: f64,
}

impl<'a> Problem<'a> {
    fn new(faces: &[(Primitive, &[Point3<f64>])], relations: &'a [Relation], to_local: &Similarity3<f64>) -> Self {
        let mut degrees = vec![0; faces.len()];
        relations.iter().flat_map(|relation| relation.between).for_each(|face| degrees[face] += 1);
        let mut order = Vec::from_iter(0..faces.len());
        order.sort_by_key(|&face| degrees[face]);
        let mut first_unknowns = vec![0; faces.len()];
        order.iter().enumerate().for_each(|(place, &face)| first_unknowns[face] = place * UNKNOWNS);
        Self {
            surfaces: faces.iter().map(|(it, points)| it.centred_on(&centroid(points)).moved(to_local)).collect(),
            points: faces.iter().map(|face| face.1.iter().map(|point| to_local * point).collect()).collect(),
            relations,
            hessians: Vec::new(),
            gradients: Vec::new(),
            first_unknowns,
            penalty: PENALTY * faces.iter().map(|face| face.1.len()).max().unwrap_or(1) as f64,
        }
    }

    fn linearize(&mut self) {
        let of_face = |(surface, points): (&Primitive, &Vec<Point3<f64>>)| {
            let linearized = Linearized::new(surface);
            let rows = points.iter().map(|point| linearized.at(point));
            rows.fold((Hessian::zeros(), Step::zeros()), |(hessian, gradient), (distance, row)| {
                (hessian + row * row.transpose(), gradient + row * distance)
            })
        };
        (self.hessians, self.gradients) = self.surfaces.par_iter().zip(&self.points).map(of_face).unzip();
    }

    /// The relation that is furthest from holding.
    fn worst(&self) -> Option<(usize, f64)> {
        let amount = |relation: &Relation| violation(relation, relation.between.map(|face| self.surfaces[face])).norm();
        self.relations.iter().map(amount).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn jacobian(&self, relation: &Relation, side: usize) -> Jacobian {
        let pair = relation.between.map(|face| self.surfaces[face]);
        let mut jacobian = Jacobian::zeros();
        for &unknown in unknowns(pair[side].kind()) {
            let [ahead, behind] = [NUDGE, -NUDGE].map(|by| {
                let mut nudged = pair;
                nudged[side] = stepped(&pair[side], &Step::ith(unknown, by));
                violation(relation, nudged)
            });
            jacobian.set_column(unknown, &((ahead - behind) / (2.0 * NUDGE)));
        }
        jacobian
    }

    /// One Gauss-Newton step, unless its equations are singular.
    fn step(&mut self) {
        let size = UNKNOWNS * self.surfaces.len();
        let mut matrix = CooMatrix::new(size, size);
        let mut add = |[a, b]: [usize; 2], block: &Hessian| {
            for &i in unknowns(self.surfaces[a].kind()) {
                for &j in unknowns(self.surfaces[b].kind()) {
                    matrix.push(self.first_unknowns[a] + i, self.first_unknowns[b] + j, block[(i, j)]);
                }
            }
        };
        let mut diagonal = self.hessians.clone();
        let mut gradients = self.gradients.clone();
        for relation in self.relations {
            let [a, b] = relation.between;
            let violation = violation(relation, [self.surfaces[a], self.surfaces[b]]);
            let jacobians = [0, 1].map(|side| self.jacobian(relation, side));
            for (face, jacobian) in relation.between.into_iter().zip(&jacobians) {
                diagonal[face] += jacobian.tr_mul(jacobian) * self.penalty;
                gradients[face] += jacobian.tr_mul(&violation) * self.penalty;
            }
            let coupling = jacobians[0].tr_mul(&jacobians[1]) * self.penalty;
            add([a, b], &coupling);
            add([b, a], &coupling.transpose());
        }
        diagonal.iter().enumerate().for_each(|(face, block)| add([face; 2], block));
        (0..size).for_each(|unknown| matrix.push(unknown, unknown, DAMPING * self.penalty));
        let mut targets = DMatrix::zeros(size, 1);
        for (face, gradient) in gradients.iter().enumerate() {
            for &unknown in unknowns(self.surfaces[face].kind()) {
                targets[self.first_unknowns[face] + unknown] = -gradient[unknown];
            }
        }
        let Ok(factor) = CscCholesky::factor(&CscMatrix::from(&matrix)) else { return };
        let steps = factor.solve(&targets);
        for (surface, &first) in self.surfaces.iter_mut().zip(&self.first_unknowns) {
            *surface = stepped(surface, &Step::from_column_slice(&steps.as_slice()[first..first + UNKNOWNS]));
        }
    }
}

fn violation(relation: &Relation, [a, b]: [Primitive; 2]) -> Violation {
    let Residuals { turn, shift, size } = relation.kind.residuals(&a, &b).unwrap_or_default();
    Violation::from([turn.x, turn.y, turn.z, shift.x, shift.y, shift.z, size])
}
