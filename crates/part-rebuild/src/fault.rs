/// What kept the faces from making a model.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Fault {
    /// This face touches itself, or has no surface that fits it.
    Face(usize),
    /// These faces do not meet as their triangles do. The smallest is to blame.
    Between(Vec<usize>),
    /// The faces at the ends of this short chain meet each other, and those along it do not.
    Crosswise(usize),
}
