use bspline_core::{Point2, Vector3};

/// The wish that the surface move by `gap` at `uv`.
#[derive(Clone, Copy)]
pub(crate) struct Observation {
    pub uv: Point2<f64>,
    pub weight: f64,
    pub gap: Vector3<f64>,
    /// The only direction that matters in the tangent distance; zero where all do.
    pub normal: Vector3<f64>,
}
