use std::fmt;

/// A setting that [`convert`](crate::convert()) or [`auto`](crate::auto()) chose.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// `job`, `tolerance`, `creases`, `part` to say why a mesh was not rebuilt as one, or `layout` to say why its faces
    /// do not follow the shape.
    pub setting: &'static str,
    /// What it was set to.
    pub value: String,
    /// Why, in words.
    pub reason: String,
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}: {}", self.setting, self.value, self.reason)
    }
}

impl Choice {
    pub(crate) fn new(setting: &'static str, value: impl ToString, reason: impl ToString) -> Self {
        Self { setting, value: value.to_string(), reason: reason.to_string() }
    }
}
