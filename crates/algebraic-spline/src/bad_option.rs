use crate::Error;

/// Which option is out of range. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// [`Options::tolerance`](crate::Options::tolerance).
    Tolerance,
    /// [`Options::outliers`](crate::Options::outliers).
    Outliers,
    /// [`Options::cell`](crate::Options::cell) is no positive number.
    Cell,
    /// [`Options::cell`](crate::Options::cell) exceeds the scan's diagonal.
    CellTooLarge,
    /// [`Options::degree`](crate::Options::degree).
    Degree,
    /// [`Options::normal_weight`](crate::Options::normal_weight).
    NormalWeight,
    /// [`Options::tension`](crate::Options::tension).
    Tension,
    /// [`Options::adaptations`](crate::Options::adaptations).
    Adaptations,
    /// [`Options::most_unknowns`](crate::Options::most_unknowns).
    MostUnknowns,
    /// The chord error of [`Spline::mesh`](crate::Spline::mesh).
    Chord,
    /// The reach of [`Spline::global_bound`](crate::Spline::global_bound).
    Reach,
    /// The splits of [`Spline::global_bound`](crate::Spline::global_bound).
    Splits,
}

/// In the order of the variants.
const RULES: [(BadOption, &str); 12] = [
    (BadOption::Tolerance, "the tolerance must be a positive number"),
    (BadOption::Outliers, "the share of outliers must be from 0 to below 1"),
    (BadOption::Cell, "the cell size must be a positive number"),
    (BadOption::CellTooLarge, "the cell size must not exceed the scan's diagonal"),
    (BadOption::Degree, "the degree must be from 2 to 7"),
    (BadOption::NormalWeight, "the weight of the normals must be from 1e-9 to 1e9"),
    (BadOption::Tension, "the tension must be from 1e-9 to 1e9"),
    (BadOption::Adaptations, "there may be at most 100 adaptations"),
    (BadOption::MostUnknowns, "the limit on unknowns must be from 20,000 to 2³⁰"),
    (BadOption::Chord, "the chord error must be a positive number"),
    (BadOption::Reach, "the reach must be positive and at most one cell"),
    (BadOption::Splits, "the splits must be from 1 to 4"),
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
