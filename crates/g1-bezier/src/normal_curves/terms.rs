//! What the joint fit minimizes and what it must satisfy, edge by edge and corner by corner.

use nalgebra::Vector3;

use super::curves::Curves;
use super::goal::Goal;
use super::graph::{Graph, Ray};
use super::linear::Linear;
use crate::bernstein::basis;

/// The weight that keeps W perpendicular to N, and the normal of a fan without smooth edges where it is.
const GAUGE_WEIGHT: f64 = 1e-4;
/// The cost of a corner whose tangents span no area, and the area, of 1 for a square, over which it fades.
const BARRIER_WEIGHT: f64 = 0.1;
const BARRIER_REACH: f64 = 0.15;

/// Terms whose squares are to be small, and terms that are to vanish. All are dimensionless.
#[derive(Default)]
pub(super) struct Terms {
    pub data: Vec<Linear>,
    pub constraints: Vec<Linear>,
}

impl Terms {
    pub fn violation(&self) -> f64 {
        self.constraints.iter().map(|term| term.value.norm()).fold(0.0, f64::max)
    }
}

/// Terms come in groups: one for each fan, then one for each edge.
pub(super) struct Problem<'a> {
    pub graph: &'a Graph,
    pub goals: Vec<Goal>,
    /// A factor for each patch on the barrier at its corners.
    pub firmness: Vec<f64>,
    /// Each fan's normal before the fit.
    pub first_normals: Vec<Vector3<f64>>,
}

impl Problem<'_> {
    pub fn group_count(&self) -> usize {
        self.graph.fans.len() + self.graph.edges.len()
    }

    pub fn terms(&self, curves: &Curves, group: usize) -> Terms {
        match group.checked_sub(self.graph.fans.len()) {
            Some(edge) => self.along_edge(curves, edge),
            None => {
                let corners = &self.graph.fans[group].corners;
                let mut data: Vec<_> = corners.iter().map(|&corner| self.barrier(curves, corner)).collect();
                data.push((curves.fan_normal(group) - self.first_normals[group]) * GAUGE_WEIGHT.sqrt());
                Terms { data, constraints: self.at_fan(curves, group) }
            }
        }
    }

    /// Eqs. 1 and 2. The curve has to reach its end, and to pass through its T-junction if it has one.
    fn along_edge(&self, curves: &Curves, edge: usize) -> Terms {
        let Goal { length, boundary, normal } = &self.goals[edge];
        let boundary = boundary.iter().map(|&(weights, sum)| curves.boundary(edge, weights) - sum);
        let normal = normal.iter().flatten().map(|&(weights, sum)| curves.normal(edge, weights) - sum);
        let slack = (0..3).map(|k| curves.slack(edge, k) * (GAUGE_WEIGHT.sqrt() / length));
        let junction =
            self.graph.edges[edge].junction.map(|vertex| curves.vertex(vertex) - curves.boundary(edge, basis(0.5)));
        Terms {
            data: boundary.chain(normal).chain(slack).collect(),
            constraints: junction.into_iter().chain([curves.gap(edge)]).map(|term| term * length.recip()).collect(),
        }
    }

    fn direction(&self, curves: &Curves, ray: Ray) -> Linear {
        curves.tangent(ray) * self.goals[ray.edge].length.recip()
    }

    /// Keeps a patch's corner open. The twists can also be made to agree by a tangent that vanishes or swings round.
    fn barrier(&self, curves: &Curves, corner: usize) -> Linear {
        let [a, b] = self.graph.angle(corner).map(|ray| self.direction(curves, ray));
        let opening = a.cross(b).dot(Linear::constant(self.first_normals[self.graph.fan_of[corner]]));
        let depth = -opening.value.x / BARRIER_REACH;
        let height = (BARRIER_WEIGHT * self.firmness[corner / 4]).sqrt();
        // An exponential, continued by its tangent once the corner has closed.
        let slope = height * depth.min(0.0).exp();
        opening.composed(slope * (1.0 + depth.max(0.0)), -slope / BARRIER_REACH)
    }

    /// What a corner needs for its patches to exist: one tangent plane, and agreement on each twist.
    fn at_fan(&self, curves: &Curves, fan: usize) -> Vec<Linear> {
        let angles: Vec<_> = self.graph.fans[fan].corners.iter().map(|&corner| self.graph.angle(corner)).collect();
        let rays = angles.as_flattened();
        let mut terms = Vec::new();
        let is_smooth = |ray: &Ray| self.graph.edges[ray.edge].is_smooth;
        if !rays.iter().any(is_smooth) {
            return terms;
        }
        for &ray in rays.iter().filter(|ray| !is_smooth(ray)) {
            terms.push(self.direction(curves, ray).dot(curves.fan_normal(fan)));
        }
        // At a T-junction the new normal curve starts from the old one's value, which is not of unit length.
        if let Some(ray) = rays.iter().find(|ray| ray.at == 0.5 && is_smooth(ray)) {
            terms.push(curves.fan_normal(fan) - curves.normal(ray.edge, basis(0.5)));
        }
        // Four twists agree only if the curves cross straight or their curvatures are tied, which is singular where
        // both hold. We ask for the first, and then the fourth twist follows from the others.
        let crossing = crossing(&angles).filter(|_| rays.iter().all(is_smooth));
        for [a, b] in crossing.into_iter().flatten() {
            terms.push(self.direction(curves, a).cross(self.direction(curves, b)).dot(curves.fan_normal(fan)));
        }
        // Eqs. 5 and 6.
        for &[a, b] in angles.iter().skip(usize::from(crossing.is_some())).filter(|rays| rays.iter().all(is_smooth)) {
            let twists = curves.tangent(a).dot(curves.turning(b)) - curves.tangent(b).dot(curves.turning(a));
            terms.push(twists * (self.goals[a.edge].length * self.goals[b.edge].length).sqrt().recip());
        }
        terms
    }
}

/// The two pairs of opposite rays, if exactly four angles go all round a corner.
fn crossing(angles: &[[Ray; 2]]) -> Option<[[Ray; 2]; 2]> {
    let after = |ray: Ray| angles.iter().find(|angle| angle[0] == ray).map(|angle| angle[1]);
    let &[[a, b], _, _, _] = angles else { return None };
    let c = after(b)?;
    let d = after(after(b)?)?;
    (after(d)? == a).then_some([[a, c], [b, d]])
}
