use crate::{Length, Tolerance};

/// Settings of [`convert`](crate::convert()). None is needed.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct ConvertOptions {
    /// How close the model must lie. By default 0.1% of the object's diagonal, or more if the noise needs it.
    pub tolerance: Option<Length>,
    /// The share of points that may lie further away. Default 0.005.
    pub outliers: f64,
    /// Whether to close holes, and a side that was not seen.
    pub fill_holes: bool,
    /// As [`AutoOptions::max_faces`](crate::AutoOptions::max_faces).
    pub max_faces: Option<usize>,
}

impl Default for ConvertOptions {
    fn default() -> Self {
        Self { tolerance: None, outliers: Tolerance::default().outliers, fill_holes: false, max_faces: None }
    }
}
