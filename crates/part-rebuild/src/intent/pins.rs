//! Surfaces drawn together until they share a point, as the faces of one corner must.

use nalgebra::Point3;
use primitive_fit::fit_related;

use super::Intent;
use crate::carrier::{TANGENT, meet};
use crate::labels::Labels;

/// A pin weighs as much as this many of a face's points: far more than a small face has, and less than a large one.
const WEIGHT: usize = 400;
/// The surfaces and the pins are moved in turn, this often.
const ROUNDS: usize = 4;

/// A place that some of the surfaces, by their labels, should have in common.
#[derive(Debug, Clone)]
pub(crate) struct Pin {
    pub labels: Vec<usize>,
    pub place: Point3<f64>,
}

impl Intent {
    /// Refits the surfaces under their relations and all pins so far. Nothing changes if a surface would then leave
    /// its points by more than `leeway`.
    pub fn pin(&mut self, labels: &mut Labels, new: Vec<Pin>, leeway: f64) {
        let mut pins = [&self.pins[..], &new].concat();
        let mut surfaces: Vec<_> =
            self.members.iter().map(|it| labels.shapes[it.label].primitive.unwrap_or(it.surface)).collect();
        for _ in 0..ROUNDS {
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
            let Ok(fits) = fit_related(&faces, &self.relations) else { return };
            surfaces = fits.into_iter().map(|fit| fit.primitive).collect();
        }
        let mut moved = self.members.iter().zip(&surfaces);
        if moved.clone().all(|(member, surface)| member.mean_square(surface, &member.points) <= leeway * leeway) {
            moved.by_ref().for_each(|(member, &surface)| labels.shapes[member.label].primitive = Some(surface));
            self.pins = pins;
        }
    }
}
