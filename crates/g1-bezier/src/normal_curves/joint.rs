//! Fits all boundary curves, normal curves, corners and corner normals together (section 3).

use nalgebra::Vector3;
use rayon::prelude::*;

use super::curves::Curves;
use super::goal::Goal;
use super::graph::Ray;
use super::linear::{Equations, Linear};
use crate::Error;
use crate::bernstein::basis;

/// The weight of the constraints in each step that still follows the data.
const PENALTIES: [f64; 4] = [1e-2, 1.0, 1e2, 1e3];
/// Their weight in the last steps, which only enforce them.
const LAST_PENALTY: f64 = 1e9;
const MOST_PROJECTIONS: usize = 40;
/// The violation, in radians or in edge lengths, at which the constraints hold.
const EXACT: f64 = 1e-11;
/// The factorization is kept while each step cuts the squared violation to this share.
const GOOD_PROGRESS: f64 = 0.05;
const MOST_HALVINGS: usize = 8;
/// The weight that keeps W perpendicular to N, and the normal of a fan without smooth edges where it is.
const GAUGE_WEIGHT: f64 = 1e-4;
/// The share of the diagonal that is added to it, to outweigh rounding.
const DAMPING: f64 = 1e-14;

/// Terms whose squares are to be small, and terms that are to vanish.
struct Terms {
    data: Vec<Linear>,
    constraints: Vec<Linear>,
}

struct Problem<'a> {
    goals: &'a [Goal],
    first_normals: Vec<Vector3<f64>>,
}

/// Gauss–Newton with a rising penalty. Returns the largest violation of a constraint that is left.
pub(super) fn fit_jointly(curves: &mut Curves, goals: &[Goal]) -> Result<f64, Error> {
    let first_normals = (0..curves.graph.fans.len()).map(|fan| curves.fan_normal(fan).value).collect();
    let problem = Problem { goals, first_normals };
    let mut terms = Terms { data: problem.data(curves), constraints: problem.constraints(curves) };
    let mut equations = Equations::new(curves.values.len(), terms.weighted(1.0).map(|term| term.0))?;
    for penalty in PENALTIES {
        equations.factor(terms.weighted(penalty), DAMPING)?;
        let step = equations.step(terms.weighted(penalty))?;
        let merit = |terms: &Terms| squares(&terms.data) + penalty * squares(&terms.constraints);
        let evaluate = |curves: &Curves| Terms { data: problem.data(curves), constraints: problem.constraints(curves) };
        terms = descend(curves, &step, evaluate, |next| merit(next) < merit(&terms)).unwrap_or(terms);
    }

    let mut is_stale = true;
    for _ in 0..MOST_PROJECTIONS {
        if terms.violation() <= EXACT {
            break;
        }
        if is_stale {
            equations.factor(terms.weighted(LAST_PENALTY), DAMPING)?;
        }
        let step = equations.step(terms.constraints.iter().map(|term| (term, LAST_PENALTY)))?;
        let before = squares(&terms.constraints);
        match descend(curves, &step, |curves| problem.constraints(curves), |next| squares(next) < before) {
            Some(next) => terms.constraints = next,
            None if is_stale => break,
            None => {}
        }
        is_stale = squares(&terms.constraints) > GOOD_PROGRESS * before;
    }
    Ok(terms.violation())
}

/// Takes the step, halved as often as it needs to be better. If it never is, the curves stay as they were.
fn descend<T>(
    curves: &mut Curves,
    step: &[Vector3<f64>],
    evaluate: impl Fn(&Curves) -> T,
    is_better: impl Fn(&T) -> bool,
) -> Option<T> {
    let start = curves.values.clone();
    for halvings in 0..MOST_HALVINGS {
        curves.values = start.iter().zip(step).map(|(value, step)| value + step / f64::from(1 << halvings)).collect();
        if let Some(next) = Some(evaluate(curves)).filter(&is_better) {
            return Some(next);
        }
    }
    curves.values = start;
    None
}

fn squares(terms: &[Linear]) -> f64 {
    terms.iter().map(|term| term.value.norm_squared()).sum()
}

impl Terms {
    fn weighted(&self, penalty: f64) -> impl Iterator<Item = (&Linear, f64)> {
        self.data.iter().map(|term| (term, 1.0)).chain(self.constraints.iter().map(move |term| (term, penalty)))
    }

    fn violation(&self) -> f64 {
        self.constraints.iter().map(|term| term.value.norm()).fold(0.0, f64::max)
    }
}

impl Problem<'_> {
    fn data(&self, curves: &Curves) -> Vec<Linear> {
        let edges = self.goals.par_iter().enumerate().with_min_len(64).flat_map_iter(|(edge, goal)| {
            let boundary = goal.boundary.iter().map(move |&(weights, sum)| curves.boundary(edge, weights) - sum);
            let normal = goal.normal.iter().map(move |&(weights, sum)| curves.normal(edge, weights) - sum);
            boundary
                .chain(normal)
                .chain((0..3).map(move |k| curves.slack(edge, k) * (GAUGE_WEIGHT.sqrt() / goal.length)))
        });
        let fans = self.first_normals.par_iter().enumerate();
        edges.chain(fans.map(|(fan, &first)| (curves.fan_normal(fan) - first) * GAUGE_WEIGHT.sqrt())).collect()
    }

    fn constraints(&self, curves: &Curves) -> Vec<Linear> {
        let graph = curves.graph;
        let scale = |edge: usize| self.goals[edge].length.recip();
        let gaps = (0..graph.edges.len()).into_par_iter().with_min_len(64).map(|edge| curves.gap(edge) * scale(edge));
        let junctions = graph.hosts.par_iter().enumerate().filter_map(|(vertex, &host)| {
            host.map(|edge| (curves.vertex(vertex) - curves.boundary(edge, basis(0.5))) * scale(edge))
        });
        let fans = (0..graph.fans.len()).into_par_iter().with_min_len(64).flat_map_iter(|fan| self.at_fan(curves, fan));
        gaps.chain(junctions).chain(fans).collect()
    }

    /// What a corner needs for its patches to exist: one tangent plane, and agreement on each twist.
    fn at_fan(&self, curves: &Curves, fan: usize) -> Vec<Linear> {
        let (angles, mut terms) = (&curves.graph.fans[fan].angles, Vec::new());
        let (is_smooth, length) =
            (|ray: &Ray| curves.graph.edges[ray.edge].is_smooth, |ray: Ray| self.goals[ray.edge].length);
        let direction = |ray: Ray| curves.tangent(ray) * length(ray).recip();
        let rays = angles.as_flattened();
        if !rays.iter().any(is_smooth) {
            return terms;
        }
        for &ray in rays.iter().filter(|ray| !is_smooth(ray)) {
            terms.push(direction(ray).dot(curves.fan_normal(fan)));
        }
        // At a T-junction the new normal curve starts from the old one's value, which is not of unit length.
        if let Some(ray) = rays.iter().find(|ray| ray.at == 0.5 && is_smooth(ray)) {
            terms.push(curves.fan_normal(fan) - curves.normal(ray.edge, basis(0.5)));
        }
        // Four twists agree only if the curves cross straight or their curvatures are tied, which is singular where
        // both hold. We ask for the first, and then the fourth twist follows from the others.
        let crossing = curves.graph.fans[fan].crossing().filter(|_| rays.iter().all(is_smooth));
        for [a, b] in crossing.into_iter().flatten() {
            terms.push(direction(a).cross(direction(b)).dot(curves.fan_normal(fan)));
        }
        // Eqs. 5 and 6.
        for &[a, b] in angles.iter().skip(usize::from(crossing.is_some())).filter(|rays| rays.iter().all(is_smooth)) {
            let twists = curves.tangent(a).dot(curves.turning(b)) - curves.tangent(b).dot(curves.turning(a));
            terms.push(twists * (length(a) * length(b)).sqrt().recip());
        }
        terms
    }
}
