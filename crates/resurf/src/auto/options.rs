use g1_bezier::Construction;

use super::Cage;
use crate::Tolerance;

/// Settings of [`auto`](crate::auto()).
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct AutoOptions {
    /// How close the faces must lie.
    pub tolerance: Tolerance,
    /// How patches are made tangent.
    pub construction: Construction,
    /// Mesh edges bent by more than this many radians stay sharp, and so do the blunter ones that carry them on. By
    /// default all are rounded.
    pub crease_angle: Option<f64>,
    /// Whether to keep the mesh's long, clear creases sharp, if no `crease_angle` is given.
    pub find_creases: bool,
    /// Whether to close the mesh's holes first. The outline of a meshed sheet stays open, but a cloud of one is
    /// closed.
    pub fill_holes: bool,
    /// The faces to make, in place of an automatic layout.
    pub layout: Option<Cage>,
    /// The number of faces to aim at, up or down, and not to exceed. If the topology or the creases need more, the model
    /// has more, and [`Warning::TooManyFaces`](crate::Warning::TooManyFaces) says so.
    pub max_faces: Option<usize>,
}
