use bspline_core::{Point2, Surface};

/// Why no more knots were added.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// All points but the allowed outliers lie within the tolerance.
    ToleranceMet,
    /// The tolerance is missed, and what is left is noise, which more knots would only follow.
    Noise,
    /// The tolerance is missed at [`most_control_points`](crate::Options::most_control_points), or with spans too short
    /// to split.
    NetLimit,
    /// The net has the size asked for, whether or not that meets the tolerance.
    FixedNet,
}

/// A fitted surface.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Bicubic, with a normal that is proved not to vanish. Distant parts of it may still cross each other.
    pub surface: Surface,
    /// Each point's parameters on it: its foot, unless corrections were off.
    pub uv: Vec<Point2<f64>>,
    /// The weighted root mean square of the distances at those parameters.
    pub rms: f64,
    /// Why the net has its size.
    pub stop: Stop,
}
