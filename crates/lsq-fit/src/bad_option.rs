use crate::Error;

/// Which option is out of range. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// [`Options::tolerance`](crate::Options::tolerance).
    Tolerance,
    /// [`Options::outliers`](crate::Options::outliers).
    Outliers,
    /// [`Options::net`](crate::Options::net).
    Net,
    /// [`Options::most_control_points`](crate::Options::most_control_points).
    MostControlPoints,
    /// [`Options::smoothing`](crate::Options::smoothing).
    Smoothing,
    /// [`Options::margin`](crate::Options::margin).
    Margin,
    /// [`Options::weights`](crate::Options::weights).
    Weights,
    /// [`Options::residual_order`](crate::Options::residual_order).
    ResidualOrder,
    /// [`Options::norm`](crate::Options::norm).
    Norm,
    /// [`Options::dual_weight`](crate::Options::dual_weight).
    DualWeight,
    /// [`Options::border`](crate::Options::border).
    Border,
}

/// In the order of the variants.
const RULES: [(BadOption, &str); 11] = [
    (BadOption::Tolerance, "the tolerance must be positive"),
    (BadOption::Outliers, "the share of outliers must be from 0 to below 1"),
    (BadOption::Net, "the net must be at least 4 x 4, with at most 250,000 control points"),
    (BadOption::MostControlPoints, "the control point limit must be 16 to 250,000"),
    (BadOption::Smoothing, "the smoothing must not be negative"),
    (BadOption::Margin, "the margin must be from 0 to 1"),
    (BadOption::Weights, "weights must be finite, not negative, and not all 0"),
    (BadOption::ResidualOrder, "the residual order must be from 1 to 8"),
    (BadOption::Norm, "the norm must be at least 1"),
    (BadOption::DualWeight, "the dual weight must not be negative"),
    (BadOption::Border, "a fixed border needs a first surface"),
];

impl From<BadOption> for Error {
    fn from(option: BadOption) -> Self {
        Self::Option(RULES[option as usize].1)
    }
}

impl Error {
    /// The option that an [`Error::Option`] is about.
    pub fn bad_option(&self) -> Option<BadOption> {
        RULES.iter().find(|rule| matches!(self, Self::Option(text) if *text == rule.1)).map(|rule| rule.0)
    }
}
