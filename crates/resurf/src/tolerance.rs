use std::str::FromStr;

use bspline_core::{Frame, Point3};

use crate::{BadOption, Error};

/// A fit may use this share of the allowed outliers, and keeps at least the second however many strays there are.
const FITTED_OUTLIERS: f64 = 0.9;
const LEAST_OUTLIERS: f64 = 0.2;

/// A distance, given outright or relative to the scan. Parses from `0.05` or `0.1%`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Length {
    /// In the scan's units.
    Absolute(f64),
    /// A share of the scan's bounding-box diagonal: 0.001 is 0.1%.
    Relative(f64),
}

impl Length {
    /// The distance in the units of these points.
    ///
    /// ```
    /// let length: resurf::Length = "10%".parse()?;
    /// assert_eq!(length.resolve(&resurf::to_points(&[[0.0, 0.0, 0.0], [3.0, 4.0, 0.0]]))?, 0.5);
    /// # Ok::<(), resurf::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is not positive and finite, or is relative and the points have no extent.
    pub fn resolve(self, points: &[Point3<f64>]) -> Result<f64, Error> {
        let distance = match self {
            Self::Absolute(distance) => distance,
            Self::Relative(share) => share * Frame::of(points)?.diagonal(),
        };
        if distance > 0.0 && distance.is_finite() { Ok(distance) } else { Err(BadOption::Length.into()) }
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let percentage = text.trim().strip_suffix('%');
        match percentage.unwrap_or(text).trim().parse::<f64>() {
            Ok(value) if value > 0.0 && value.is_finite() => {
                Ok(if percentage.is_some() { Self::Relative(value / 100.0) } else { Self::Absolute(value) })
            }
            _ => Err(BadOption::Length.into()),
        }
    }
}

/// How close a model must lie to its scan.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Tolerance {
    /// The distance that points must lie within. Default 0.1% of the diagonal.
    pub distance: Length,
    /// The share of points that may lie further away. Default 0.005.
    pub outliers: f64,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self::new(Length::Relative(1e-3))
    }
}

impl Tolerance {
    /// This distance, with the default share of outliers.
    pub fn new(distance: Length) -> Self {
        Self { distance, outliers: 0.005 }
    }

    /// The distance in the units of these points.
    pub(crate) fn resolve(&self, points: &[Point3<f64>]) -> Result<f64, Error> {
        if !(0.0..1.0).contains(&self.outliers) {
            return Err(BadOption::Outliers.into());
        }
        self.distance.resolve(points)
    }
}

/// The share of the fitted points that may miss the tolerance. Some of `allowed` is kept back for strays and repeats.
pub(crate) fn outliers_left(allowed: f64, strays: f64) -> f64 {
    (FITTED_OUTLIERS * allowed - strays).max(LEAST_OUTLIERS * allowed)
}
