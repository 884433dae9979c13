use crate::Tolerance;

/// Settings of [`part`](crate::part()). None is needed.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct PartOptions {
    /// How close the faces must lie to the mesh's vertices. Faces are told apart by the mesh's own precision,
    /// whatever this is.
    pub tolerance: Tolerance,
}
