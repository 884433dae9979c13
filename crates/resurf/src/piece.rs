//! The connected pieces of a mesh, measured to tell bodies from loose bits.

use bspline_core::Bounds;
use scan_mesh::{Component, FaceId, Mesh, VertexId};

/// A loose piece is tiny below this share of the object's diagonal.
pub(crate) const LARGEST_CRUMB: f64 = 0.02;

pub(crate) struct Piece {
    pub faces: Vec<FaceId>,
    pub area: f64,
    pub bounds: Bounds,
    pub is_open: bool,
}

impl Piece {
    pub fn all(mesh: &Mesh) -> Vec<Self> {
        let measured = |Component { faces, borders, .. }| Self {
            area: faces.iter().map(|&face| mesh.area(face)).sum(),
            bounds: Bounds::of(faces.iter().flat_map(|&face| mesh.corner_points(face))),
            is_open: borders > 0,
            faces,
        };
        mesh.components().into_iter().map(measured).collect()
    }

    /// A repaired mesh faces out of its material, so a closed piece of negative volume is a cavity.
    pub fn is_cavity(&self, mesh: &Mesh) -> bool {
        !self.is_open && self.volume(mesh) < 0.0
    }

    /// That of the cone from the centre of its box, if it is open.
    pub fn volume(&self, mesh: &Mesh) -> f64 {
        let apex = self.bounds.centre();
        let cone = |&face| mesh.area(face) * mesh.face_normal(face).dot(&(mesh.corner_points(face)[0] - apex));
        self.faces.iter().map(cone).sum::<f64>() / 3.0
    }

    /// Each once, rising.
    pub fn vertices(&self, mesh: &Mesh) -> Vec<VertexId> {
        let mut vertices: Vec<_> = self.faces.iter().flat_map(|&face| mesh.corners(face)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }
}
