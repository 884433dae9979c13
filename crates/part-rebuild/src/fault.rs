use nalgebra::Point3;
use scan_mesh::Mesh;

use crate::labels::centre_of;
use crate::topology::Topology;

/// What kept the faces from making a model.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Fault {
    /// This face touches itself, has no surface that fits it, or cannot be bounded.
    Face(usize),
    /// Edges of these faces cross at this place. The smallest is to blame.
    Crossing { faces: Vec<usize>, place: Point3<f64> },
    /// These faces have no point in common, and come nearest at this place. There may be one short chain between them.
    Corner { faces: Vec<usize>, place: Point3<f64>, chain: Option<usize> },
    /// This chain has no curve that lies on its faces.
    Edge(usize),
    /// The model misses these points of this face.
    Missed { face: usize, points: Vec<Point3<f64>> },
}

impl Fault {
    pub fn faces(&self, topology: &Topology) -> Vec<usize> {
        match self {
            Self::Face(face) | Self::Missed { face, .. } => vec![*face],
            Self::Crossing { faces, .. } | Self::Corner { faces, .. } => faces.clone(),
            Self::Edge(chain) => topology.chains[*chain].faces().collect(),
        }
    }

    /// Where it is; nowhere if it is of a whole face.
    pub fn places(&self, mesh: &Mesh, topology: &Topology) -> Vec<Point3<f64>> {
        let along = |chain: usize| topology.chains[chain].vertices(mesh).into_iter().map(|it| mesh.point(it));
        match *self {
            Self::Face(_) => Vec::new(),
            Self::Missed { ref points, .. } => points.clone(),
            Self::Edge(chain) | Self::Corner { chain: Some(chain), .. } => along(chain).collect(),
            Self::Crossing { place, .. } | Self::Corner { place, .. } => vec![place],
        }
    }

    /// A place to name to the user.
    pub fn place(&self, mesh: &Mesh, topology: &Topology) -> Option<Point3<f64>> {
        let on_face = || Some(centre_of(mesh, topology.faces[*self.faces(topology).first()?].triangles[0]));
        self.places(mesh, topology).first().copied().or_else(on_face)
    }
}
