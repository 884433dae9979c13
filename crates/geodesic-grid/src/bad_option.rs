use crate::Error;

/// Which option is out of range. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// [`Options::geodesics`](crate::Options::geodesics).
    Geodesics,
    /// [`Options::origin`](crate::Options::origin).
    Origin,
    /// [`Options::direction`](crate::Options::direction), or the direction of [`trace`](crate::trace()).
    Direction,
    /// The start of [`trace`](crate::trace()).
    Start,
    /// The length of [`trace`](crate::trace()).
    Length,
}

/// In the order of the variants.
const RULES: [(BadOption, &str); 5] = [
    (BadOption::Geodesics, "the number of geodesics must be from 4 to 500"),
    (BadOption::Origin, "the origin must be finite"),
    (BadOption::Direction, "the direction must have a part along the start's triangle"),
    (BadOption::Start, "the start must lie in a triangle of the mesh"),
    (BadOption::Length, "the length must not be negative"),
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
