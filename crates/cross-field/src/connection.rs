//! How a direction is carried from one triangle to the next.

use std::f64::consts::PI;

use bspline_core::{Frame, Vector3};
use scan_mesh::{FaceId, HalfEdgeId, Mesh};

/// Limits on an edge's length over the distance between its triangles, for the sake of slivers.
const WEIGHTS: [f64; 2] = [0.05, 20.0];
/// A triangle counts as at least this share of the squared diagonal.
const LEAST_AREA: f64 = 1e-12;

/// An edge that the field runs smoothly across.
pub(crate) struct Link {
    pub side: HalfEdgeId,
    /// The triangle of `side`, and the one across it.
    pub faces: [usize; 2],
    /// What an angle gains on the way from the first to the second.
    pub transport: f64,
    pub weight: f64,
}

/// A triangle's angles are measured from its first side. Lengths are shares of the diagonal.
pub(crate) struct Connection<'a> {
    pub mesh: &'a Mesh,
    pub diagonal: f64,
    pub areas: Vec<f64>,
    /// The angle of each half-edge.
    pub headings: Vec<f64>,
    /// Whether each half-edge is a border or a crease.
    pub is_sharp: Vec<bool>,
    pub links: Vec<Link>,
}

impl<'a> Connection<'a> {
    pub fn new(mesh: &'a Mesh, creases: &[HalfEdgeId]) -> Result<Self, bspline_core::Error> {
        let diagonal = Frame::of(mesh.points())?.diagonal();
        let mut is_sharp: Vec<_> = mesh.half_edges().map(|side| mesh.twin(side).is_none()).collect();
        for side in creases.iter().flat_map(|&side| [Some(side), mesh.twin(side)]).flatten() {
            is_sharp[side.index()] = true;
        }
        let headings = |face: FaceId| {
            let [first, second, _] = face.half_edges();
            [0.0, PI - mesh.corner_angle(second), PI + mesh.corner_angle(first)]
        };
        let mut connection = Self {
            mesh,
            diagonal,
            areas: mesh.faces().map(|face| (mesh.area(face) / diagonal.powi(2)).max(LEAST_AREA)).collect(),
            headings: mesh.faces().flat_map(headings).collect(),
            is_sharp,
            links: Vec::new(),
        };
        connection.links = mesh.edges().filter_map(|side| connection.link(side)).collect();
        Ok(connection)
    }

    pub fn length(&self, side: HalfEdgeId) -> f64 {
        self.mesh.length(side) / self.diagonal
    }

    /// The twin, unless the edge is sharp.
    pub fn smoothly_across(&self, side: HalfEdgeId) -> Option<HalfEdgeId> {
        self.mesh.twin(side).filter(|_| !self.is_sharp[side.index()])
    }

    /// What an angle gains on the way across an edge, from the triangle of `side` to that of its `twin`.
    pub fn transport(&self, side: HalfEdgeId, twin: HalfEdgeId) -> f64 {
        self.headings[twin.index()] - self.headings[side.index()] + if side < twin { PI } else { -PI }
    }

    /// The unit vector at an angle in a triangle.
    pub fn vector(&self, face: FaceId, angle: f64) -> Vector3<f64> {
        let first = self.mesh.vector(face.half_edges()[0]).try_normalize(0.0).unwrap_or_default();
        first * angle.cos() + self.mesh.face_normal(face).cross(&first) * angle.sin()
    }

    fn link(&self, side: HalfEdgeId) -> Option<Link> {
        let twin = self.smoothly_across(side)?;
        let faces = [side.face().index(), twin.face().index()];
        // A centroid lies a third of its triangle's height from the edge.
        let weight = 1.5 * self.length(side).powi(2) / (self.areas[faces[0]] + self.areas[faces[1]]);
        Some(Link { side, faces, transport: self.transport(side, twin), weight: weight.clamp(WEIGHTS[0], WEIGHTS[1]) })
    }
}
