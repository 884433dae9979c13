//! Surfaces drawn together until they share a point, as the faces of one corner must.

use nalgebra::Point3;
use primitive_fit::{Relation, RelationKind, fit_related};

use super::Intent;
use crate::carrier::{TANGENT, meet};
use crate::labels::Labels;

/// A pin weighs as much as this many of a face's points: far more than a small face has, and less than a large one.
const WEIGHT: usize = 400;
/// The surfaces and the pins are moved in turn, this often.
const ROUNDS: usize = 4;
/// Surfaces are nearly tangent within this angle.
const NEARLY: f64 = 0.06;

/// A place that some of the surfaces, by their labels, should have in common.
#[derive(Debug, Clone)]
pub(crate) struct Pin {
    pub labels: Vec<usize>,
    pub place: Point3<f64>,
}

impl Intent {
    /// Makes two surfaces tangent that nearly are, however that strains them, up to `leeway`. Returns whether it did.
    pub fn make_tangent(&mut self, labels: &mut Labels, pair: [usize; 2], leeway: f64) -> bool {
        let [Some(&Some(a)), Some(&Some(b))] = pair.map(|label| self.member_of.get(label)) else { return false };
        let relation = Relation { kind: RelationKind::Tangent, between: [a.min(b), a.max(b)] };
        let [Some(a), Some(b)] = pair.map(|label| labels.shapes[label].primitive) else { return false };
        let is_near = relation.kind.misfit(&a, &b).is_some_and(|it| it.angle < NEARLY && it.length < 2.0 * leeway);
        if !is_near || self.relations.contains(&relation) {
            return false;
        }
        self.relations.push(relation);
        let is_borne = self.pin(labels, Vec::new(), leeway);
        if !is_borne {
            self.relations.pop();
        }
        is_borne
    }

    /// Refits the surfaces under their relations and all pins so far. Nothing changes if a surface would then leave
    /// its points by `leeway` more than it did. Returns whether they were refitted.
    pub fn pin(&mut self, labels: &mut Labels, new: Vec<Pin>, leeway: f64) -> bool {
        let mut pins = [&self.pins[..], &new].concat();
        let mut surfaces: Vec<_> =
            self.members.iter().map(|it| labels.shapes[it.label].primitive.unwrap_or(it.surface)).collect();
        for _ in 0..if pins.is_empty() { 1 } else { ROUNDS } {
            let mut points: Vec<_> = self.members.iter().map(|member| member.points.clone()).collect();
            for pin in &mut pins {
                let held = || pin.labels.iter().filter_map(|&label| *self.member_of.get(label)?);
                let planes = |point: &Point3<f64>| {
                    held().map(|it| (surfaces[it].distance(point), surfaces[it].normal(point))).collect()
                };
                let place = meet(pin.place, TANGENT.sqrt(), planes);
                held().for_each(|member| points[member].extend([place; WEIGHT]));
                pin.place = place;
            }
            let faces: Vec<_> = surfaces.iter().zip(&points).map(|(&surface, points)| (surface, &points[..])).collect();
            let Ok(fits) = fit_related(&faces, &self.relations) else { return false };
            surfaces = fits.into_iter().map(|fit| fit.primitive).collect();
        }
        let mut moved = self.members.iter().zip(&surfaces);
        let is_borne = moved.clone().all(|(member, surface)| member.straying(surface) <= leeway);
        if is_borne {
            moved.by_ref().for_each(|(member, &surface)| labels.shapes[member.label].primitive = Some(surface));
            self.pins = pins;
        }
        is_borne
    }
}
