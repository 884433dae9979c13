use crate::Error;

/// Which option is out of range. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// [`Options::crease_angle`](crate::Options::crease_angle), or that of [`given`](crate::given()).
    CreaseAngle,
    /// [`Options::creases`](crate::Options::creases).
    Creases,
    /// [`Options::coarseness`](crate::Options::coarseness).
    Coarseness,
    /// [`Options::finest`](crate::Options::finest).
    Finest,
}

/// In the order of the variants.
const RULES: [(BadOption, &str); 4] = [
    (BadOption::CreaseAngle, "the crease angle must be above 0 and at most 180 degrees"),
    (BadOption::Creases, "a crease is no edge of the mesh"),
    (BadOption::Coarseness, "the coarseness must be from 0.1 to 10"),
    (BadOption::Finest, "the finest detail must be a length of 0 or more"),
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
