//! Widens cavities that are long and as thin as a hair. A surface could not follow them, and nothing else lies near.

use std::f64::consts::TAU;

use bspline_core::Bounds;

use super::{Cleaner, vertices_of};
use crate::Component;

/// A needle is at least this many tolerances long, and its girth is that of a tube of between so many in radius.
const SHORTEST: f64 = 30.0;
const RADII: [f64; 2] = [0.1, 1.5];
/// Its vertices move this many tolerances into the material, if it is thinner than the tolerance.
const WIDENING: f64 = 0.85;

impl Cleaner {
    pub(super) fn widen_needles(&mut self) {
        for piece in self.mesh.components() {
            if self.needle_radius(&piece).is_some_and(|radius| radius < 1.0 - WIDENING / 2.0) {
                let vertices = vertices_of(&self.mesh, &piece.faces);
                let normals: Vec<_> = vertices.iter().map(|&vertex| self.mesh.vertex_normal(vertex)).collect();
                for (vertex, normal) in vertices.into_iter().zip(normals) {
                    self.mesh.points[vertex.index()] -= normal * (WIDENING * self.tolerance);
                }
                self.report.widened_cavities += 1;
            }
        }
    }

    /// A piece's radius in tolerances, if it is such a cavity.
    pub(super) fn needle_radius(&self, Component { faces, borders, .. }: &Component) -> Option<f64> {
        let mesh = &self.mesh;
        if *borders > 0 || mesh.volume_of(faces) >= 0.0 {
            return None;
        }
        let Bounds { low, high } = Bounds::of(faces.iter().flat_map(|&face| mesh.corner_points(face)));
        let length = (high - low).norm();
        let radius = faces.iter().map(|&face| mesh.area(face)).sum::<f64>() / (TAU * length * self.tolerance);
        (length > SHORTEST * self.tolerance && (RADII[0]..RADII[1]).contains(&radius)).then_some(radius)
    }
}
