use crate::Error;

/// Which option is out of range. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// [`DbsOptions::grid`](crate::DbsOptions::grid).
    Grid,
    /// [`DbsOptions::tension`](crate::DbsOptions::tension).
    Tension,
    /// [`DbsOptions::tolerance`](crate::DbsOptions::tolerance).
    Tolerance,
    /// [`DbsOptions::steps`](crate::DbsOptions::steps).
    Steps,
    /// [`CoonsOptions::grid`](crate::CoonsOptions::grid).
    CoonsGrid,
}

/// In the order of the variants.
const RULES: [(BadOption, &str); 5] = [
    (BadOption::Grid, "the grid needs 4 to 512 sections each way"),
    (BadOption::Tension, "the tension must be at least 0 and below 1"),
    (BadOption::Tolerance, "the tolerance must be 0 or more"),
    (BadOption::Steps, "at least two steps are needed"),
    (BadOption::CoonsGrid, "the grid needs 2 to 2048 nodes each way"),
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
