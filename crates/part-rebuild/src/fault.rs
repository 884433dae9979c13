use nalgebra::Point3;

/// What kept the faces from making a model.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Fault {
    /// This face touches itself, or has no surface that fits it.
    Face(usize),
    /// These faces do not meet as their triangles do. The smallest is to blame.
    Between(Vec<usize>),
    /// These faces have no point in common, and come nearest at this place. There may be one short chain between them.
    Corner { faces: Vec<usize>, place: Point3<f64>, chain: Option<usize> },
    /// This chain has no curve that lies on its faces.
    Edge(usize),
}
