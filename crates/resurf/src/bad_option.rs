use crate::Error;

/// Which option is out of range or contradicts another. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// A [`Length`](crate::Length): a tolerance, or the size of a cell.
    Length,
    /// [`Tolerance::outliers`](crate::Tolerance::outliers).
    Outliers,
    /// [`FitOptions::uv`](crate::FitOptions::uv), together with a method or a boundary.
    Uv,
    /// [`FitOptions::boundary`](crate::FitOptions::boundary), with a method that takes none.
    Boundary,
    /// The weights of [`FitOptions::least_squares`](crate::FitOptions::least_squares), without (u, v).
    Weights,
}

/// In the order of the variants.
const RULES: [(BadOption, &str); 5] = [
    (BadOption::Length, "a length must be a positive number, such as 0.05 or 0.1%"),
    (BadOption::Outliers, "the share of outliers must be from 0 to below 100%"),
    (BadOption::Uv, "given (u, v) cannot be combined with a method or a boundary"),
    (BadOption::Boundary, "a boundary can only be used by the dbs and coons methods"),
    (BadOption::Weights, "point weights need (u, v) to be given too"),
];

impl From<BadOption> for Error {
    fn from(option: BadOption) -> Self {
        Self::Option(RULES[option as usize].1)
    }
}

impl Error {
    /// The option that an [`Error::Option`] is about.
    ///
    /// The options of a method are refused by its own crate: the error in [`Error::Fit`], for one, has a `bad_option`
    /// too.
    pub fn bad_option(&self) -> Option<BadOption> {
        RULES.iter().find(|rule| matches!(self, Self::Option(text) if *text == rule.1)).map(|rule| rule.0)
    }
}
