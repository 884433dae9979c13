use crate::Error;

/// Which option is out of range. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// [`RepairOptions::weld`](crate::RepairOptions::weld).
    Weld,
    /// [`FillOptions::longest_perimeter`](crate::FillOptions::longest_perimeter).
    LongestPerimeter,
}

/// In the order of the variants.
const NAMES: [(BadOption, &str); 2] = [(BadOption::Weld, "weld"), (BadOption::LongestPerimeter, "longest_perimeter")];

impl From<BadOption> for Error {
    fn from(option: BadOption) -> Self {
        Self::Option(NAMES[option as usize].1)
    }
}

impl Error {
    /// The option that an [`Error::Option`] is about.
    pub fn bad_option(&self) -> Option<BadOption> {
        NAMES.iter().find(|named| *self == Self::Option(named.1)).map(|named| named.0)
    }
}
