use crate::Error;

bspline_core::bad_options! {
    Error;
    /// [`Options::tolerance`](crate::Options::tolerance).
    Tolerance => "the tolerance must be positive",
    /// [`Options::outliers`](crate::Options::outliers).
    Outliers => "the share of outliers must be from 0 to below 1",
    /// [`Options::net`](crate::Options::net).
    Net => "the net must be at least 4 x 4, with at most 250,000 control points",
    /// [`Options::most_control_points`](crate::Options::most_control_points).
    MostControlPoints => "the control point limit must be 16 to 250,000",
    /// [`Options::smoothing`](crate::Options::smoothing).
    Smoothing => "the smoothing must not be negative",
    /// [`Options::margin`](crate::Options::margin).
    Margin => "the margin must be from 0 to 1",
    /// [`Options::weights`](crate::Options::weights).
    Weights => "weights must be finite, not negative, and not all 0",
    /// [`Options::residual_order`](crate::Options::residual_order).
    ResidualOrder => "the residual order must be from 1 to 8",
    /// [`Options::norm`](crate::Options::norm).
    Norm => "the norm must be at least 1",
    /// [`Options::dual_weight`](crate::Options::dual_weight).
    DualWeight => "the dual weight must not be negative",
    /// [`Options::border`](crate::Options::border).
    Border => "a fixed border needs a first surface",
}
