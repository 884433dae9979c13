use crate::Error;

/// Which option is out of range. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// The layout, which is not of the mesh.
    Layout,
    /// [`Options::tolerance`](crate::Options::tolerance).
    Tolerance,
    /// [`Options::outliers`](crate::Options::outliers).
    Outliers,
    /// [`Options::deepest`](crate::Options::deepest).
    Deepest,
    /// [`Options::points`](crate::Options::points).
    Points,
}

/// In the order of the variants.
const RULES: [(BadOption, &str); 5] = [
    (BadOption::Layout, "the layout was made from another mesh"),
    (BadOption::Tolerance, "the tolerance must be a positive number"),
    (BadOption::Outliers, "the share of outliers must be from 0 to below 1"),
    (BadOption::Deepest, "the deepest level must be from 1 to 10"),
    (BadOption::Points, "the points must be finite, and at least one"),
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
