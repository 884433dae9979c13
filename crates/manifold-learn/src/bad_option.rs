use crate::Error;

/// Which option is out of range. [`Error::bad_option`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadOption {
    /// [`IsomapOptions::landmarks`](crate::IsomapOptions::landmarks).
    Landmarks,
    /// [`IsomapOptions::most_nodes`](crate::IsomapOptions::most_nodes).
    MostNodes,
    /// [`IsomapOptions::neighbours`](crate::IsomapOptions::neighbours).
    Neighbours,
    /// [`FlipFreeOptions::area_weight`](crate::FlipFreeOptions::area_weight).
    AreaWeight,
    /// [`FlipFreeOptions::least_gain`](crate::FlipFreeOptions::least_gain).
    LeastGain,
}

/// In the order of the variants.
const RULES: [(BadOption, &str); 5] = [
    (BadOption::Landmarks, "there must be 3 to 8192 landmarks, and their distances must fit in 1 GB"),
    (BadOption::MostNodes, "the graph needs at least 16 nodes"),
    (BadOption::Neighbours, "the graph needs 3 to 1024 neighbours"),
    (BadOption::AreaWeight, "the area weight must be finite and 0 or more"),
    (BadOption::LeastGain, "the least gain must be a number"),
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
