use crate::Error;

/// Which option is out of range. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// [`CloudOptions::angle`](crate::CloudOptions::angle) or
    /// [`DihedralOptions::angle`](crate::DihedralOptions::angle).
    Angle,
    /// [`CloudOptions::smallest_cell`](crate::CloudOptions::smallest_cell).
    SmallestCell,
    /// [`DihedralOptions::least_share`](crate::DihedralOptions::least_share).
    DihedralLeastShare,
    /// [`SpectrumOptions::neck`](crate::SpectrumOptions::neck).
    Neck,
    /// [`SpectrumOptions::least_share`](crate::SpectrumOptions::least_share).
    SpectrumLeastShare,
}

/// In the order of the variants.
const RULES: [(BadOption, &str); 5] = [
    (BadOption::Angle, "the edge angle must be between 0° and 180°"),
    (BadOption::SmallestCell, "the smallest cell must be a positive length"),
    (BadOption::DihedralLeastShare, "the least share of the area must be from 0 to below 1"),
    (BadOption::Neck, "the neck ratio must be positive"),
    (BadOption::SpectrumLeastShare, "the least share must be from 0.0001 to below 0.5"),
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

pub(crate) fn check_angle(angle: f64) -> Result<f64, Error> {
    let is_usable = angle > 0.0 && angle < std::f64::consts::PI;
    is_usable.then_some(angle).ok_or(BadOption::Angle.into())
}
