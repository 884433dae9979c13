//! Faces that rest on each other. They are to be joined, not parted.

use crate::{FaceId, HalfEdgeId, Mesh};

/// Triangles lie face to face below this cosine.
const FACE_TO_FACE: f64 = -0.999;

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
        let is_near =
            |own: FaceId, other: FaceId| heights(mesh, [own, other]).iter().all(|height| height.abs() <= reach);
        mesh.face_normal(a).dot(&mesh.face_normal(b)) < FACE_TO_FACE
            && (is_near(a, b) || is_near(b, a))
            && overlap(mesh, [a, b], self.touching)
    }
}

/// How far the corners of the first triangle lie in front of the second.
pub(super) fn heights(mesh: &Mesh, [own, other]: [FaceId; 2]) -> [f64; 3] {
    mesh.corner_points(own).map(|corner| mesh.face_normal(other).dot(&(corner - mesh.corner_points(other)[0])))
}

/// Whether two nearly parallel triangles, seen along their normals, overlap by more than `margin`.
pub(super) fn overlap(mesh: &Mesh, [a, b]: [FaceId; 2], margin: f64) -> bool {
    let reaches_past = |side: HalfEdgeId, other: FaceId| {
        let inwards = mesh.face_normal(side.face()).cross(&mesh.vector(side));
        let least = margin * mesh.length(side);
        mesh.corner_points(other).iter().any(|corner| inwards.dot(&(corner - mesh.point(mesh.tail(side)))) > least)
    };
    [(a, b), (b, a)].into_iter().all(|(own, other)| own.half_edges().into_iter().all(|side| reaches_past(side, other)))
}
