//! Closest points on the mesh, on the same sheet as the surface.

use bspline_core::{Frame, Vector3};
use scan_mesh::{Closest, FaceId, FaceIndex, Mesh};

/// A point of the mesh that a sample of the surface is drawn to, in the local frame.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Anchor {
    pub face: FaceId,
    pub point: Vector3<f64>,
}

pub(crate) struct Target<'a> {
    pub mesh: &'a Mesh,
    pub frame: Frame,
    pub index: FaceIndex<'a>,
}

impl<'a> Target<'a> {
    pub fn new(mesh: &'a Mesh) -> Result<Self, bspline_core::Error> {
        Ok(Self { mesh, frame: Frame::of(mesh.points())?, index: FaceIndex::new(mesh) })
    }

    pub fn anchor(&self, (face, weights): (FaceId, [f64; 3])) -> Anchor {
        Anchor { face, point: self.frame.to_local(&self.mesh.point_at(face, weights)).coords }
    }

    /// Walks downhill from `start`, which cannot jump through a thin wall. Where that ends further away than
    /// `trusted`, the closest point of all is taken instead, if the mesh there faces the way of `normal`.
    pub fn closest(&self, point: Vector3<f64>, normal: Vector3<f64>, start: FaceId, trusted: f64) -> Anchor {
        let point = self.frame.to_world(&point.into());
        let mut found: Closest = self.mesh.closest_downhill(&point, start);
        if found.distance > trusted * self.frame.diagonal() {
            let best = self.index.closest_from(&point, found.face);
            if self.mesh.face_normal(best.face).dot(&normal) > 0.0 {
                found = best;
            }
        }
        Anchor { face: found.face, point: self.frame.to_local(&found.point).coords }
    }
}
