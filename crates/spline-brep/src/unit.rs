use std::fmt;
use std::str::FromStr;

use crate::Error;

/// The length that a model's coordinates count. It labels the output and never rescales it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Unit {
    /// `um`
    Micrometre,
    /// `mm`
    #[default]
    Millimetre,
    /// `cm`
    Centimetre,
    /// `m`
    Metre,
    /// `in`
    Inch,
    /// `ft`, the international foot.
    Foot,
}

impl Unit {
    /// Its length in metres.
    pub fn metres(self) -> f64 {
        match self {
            Self::Micrometre => 1e-6,
            Self::Millimetre => 1e-3,
            Self::Centimetre => 1e-2,
            Self::Metre => 1.0,
            Self::Inch => 0.0254,
            Self::Foot => 0.3048,
        }
    }

    /// The unit of this length in metres, to one part in 10,000. So a US survey foot is a foot.
    pub fn of_length(metres: f64) -> Option<Self> {
        const SLACK: f64 = 1e-4;
        let all = [Self::Micrometre, Self::Millimetre, Self::Centimetre, Self::Metre, Self::Inch, Self::Foot];
        all.into_iter().find(|unit| (metres / unit.metres() - 1.0).abs() < SLACK)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Micrometre => "um",
            Self::Millimetre => "mm",
            Self::Centimetre => "cm",
            Self::Metre => "m",
            Self::Inch => "in",
            Self::Foot => "ft",
        })
    }
}

/// Reads symbols and names, in either spelling and any case.
impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.trim().to_lowercase().replace("meter", "metre");
        Ok(match name.strip_suffix('s').filter(|singular| singular.len() > 2).unwrap_or(&name) {
            "um" | "\u{b5}m" | "\u{3bc}m" | "micron" | "micrometre" => Self::Micrometre,
            "mm" | "millimetre" => Self::Millimetre,
            "cm" | "centimetre" => Self::Centimetre,
            "m" | "metre" => Self::Metre,
            "in" | "inch" | "inche" => Self::Inch,
            "ft" | "foot" | "feet" => Self::Foot,
            _ => return Err(Error::Unit(text.into())),
        })
    }
}
