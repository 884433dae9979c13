//! Faces that rest on each other. They are to be joined, not parted.

use crate::closest::on_triangle;
use crate::{FaceId, Mesh};

/// Triangles lie face to face below this cosine.
const FACE_TO_FACE: f64 = -0.999;
/// Points of a triangle, by which to tell whether it lies on another.
const SAMPLES: [[f64; 3]; 4] = [[0.33, 0.33, 0.34], [0.9, 0.06, 0.04], [0.04, 0.9, 0.06], [0.06, 0.04, 0.9]];

pub(super) struct Joints {
    /// The piece of each triangle, and whether each piece is a body and no cavity.
    pieces: Vec<u32>,
    is_body: Vec<bool>,
    /// How far apart the faces may be within a piece or at a cavity, where a wall may be thin, and between bodies.
    touching: f64,
    overlapping: f64,
}

impl Joints {
    pub fn new(mesh: &Mesh, touching: f64, overlapping: f64) -> Self {
        let is_body = mesh.components().iter().map(|piece| mesh.volume_of(&piece.faces) > 0.0).collect();
        Self { pieces: mesh.regions(|_| false).of_face, is_body, touching, overlapping }
    }

    pub fn joins(&self, mesh: &Mesh, [a, b]: [FaceId; 2]) -> bool {
        let pieces = [a, b].map(|face| self.pieces[face.index()] as usize);
        let are_bodies = pieces[0] != pieces[1] && pieces.iter().all(|&piece| self.is_body[piece]);
        let reach = if are_bodies { self.overlapping } else { self.touching };
        let rests = |weights: [f64; 3]| {
            let (squared, foot) = on_triangle(&mesh.point_at(a, weights), mesh.corner_points(b));
            squared <= reach * reach && foot.iter().all(|&weight| weight > 0.0)
        };
        mesh.face_normal(a).dot(&mesh.face_normal(b)) < FACE_TO_FACE && SAMPLES.into_iter().any(rests)
    }
}
