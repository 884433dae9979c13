use crate::Tolerance;

/// Settings of [`part`](crate::part()). None is needed.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct PartOptions {
    /// How close the faces must lie to the scan's points. Faces are told apart by the scan's own precision,
    /// whatever this is.
    pub tolerance: Tolerance,
    /// Whether to close what the scanner did not see, by extending the faces round it or else with a new face.
    pub fill_holes: bool,
    /// Whether to move the model onto its [main axes](part_rebuild::alignment). [`Design::alignment`](crate::Design)
    /// then holds the motion. The places that the outcome names stay those of the scan.
    pub align: bool,
}
