use nalgebra::Point3;
use rayon::prelude::*;

use crate::Plane;

/// Fewer points do not repay a thread.
const LEAST_TASK: usize = 1 << 14;
/// Points lie on a line if their variance across it is below this share of that along it.
const COLLINEAR: f64 = 1e-12;

/// Why a cloud could not be processed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are too few points.
    #[error("{found} points are too few: at least {needed} are needed")]
    TooFewPoints {
        /// The number given.
        found: usize,
        /// The least number that would do.
        needed: usize,
    },
    /// A coordinate is NaN or infinite.
    #[error("point {index} has a coordinate that is not finite")]
    NonFinite {
        /// The first such point.
        index: usize,
    },
    /// The points span no area.
    #[error("the points coincide or lie on one line, so they define no surface")]
    Collinear,
    /// The normals do not match the points one for one.
    #[error("there are {normals} normals for {points} points")]
    NormalCount {
        /// The number of points.
        points: usize,
        /// The number of normals.
        normals: usize,
    },
    /// An outline does not divide into four sides.
    #[error("the outline does not divide into four sides at these corners")]
    NoFourSides,
}

pub(crate) fn is_finite(point: &Point3<f64>) -> bool {
    point.x.is_finite() && point.y.is_finite() && point.z.is_finite()
}

pub(crate) fn check_finite(points: &[Point3<f64>]) -> Result<(), Error> {
    match points.par_iter().with_min_len(LEAST_TASK).position_first(|point| !is_finite(point)) {
        Some(index) => Err(Error::NonFinite { index }),
        None => Ok(()),
    }
}

/// Checks that the points could sample a surface: three or more, all finite, and not on one line.
///
/// # Errors
///
/// The first of these that fails.
pub fn check_surface(points: &[Point3<f64>]) -> Result<(), Error> {
    if points.len() < 3 {
        return Err(Error::TooFewPoints { found: points.len(), needed: 3 });
    }
    check_finite(points)?;
    let [_, across, along] = Plane::fit(points.iter().copied()).variances;
    if across > COLLINEAR * along { Ok(()) } else { Err(Error::Collinear) }
}
