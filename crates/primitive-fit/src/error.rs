use analytic::{Kind, Point3};

/// Why a surface could not be fitted.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are fewer points than the surface has free numbers.
    #[error("a {kind} needs at least {} points, but there are {found}", .kind.freedom())]
    TooFewPoints {
        /// The surface asked for.
        kind: Kind,
        /// The number given.
        found: usize,
    },
    /// The normals do not match the points one for one.
    #[error("there are {normals} normals for {points} points")]
    NormalCount {
        /// The number of points.
        points: usize,
        /// The number of normals.
        normals: usize,
    },
    /// The point or normal at this index is not finite.
    #[error("point {0} or its normal is not finite")]
    NotFinite(usize),
    /// The points do not settle a surface of this kind, as when they lie on a line.
    #[error("the points do not determine a {0}")]
    Undetermined(Kind),
    /// No kind of surface comes within the tolerance. This is the least root mean square distance found.
    #[error("no primitive fits within the tolerance; the best is {0:e} away")]
    NoneFits(f64),
    /// The tolerance or the noise is not a positive number.
    #[error("the tolerance and the noise must be positive")]
    Tolerance,
    /// The relation at this index names a surface that is missing, or one of a kind that cannot be so related.
    #[error("relation {0} names a missing surface, or one of the wrong kind")]
    Relation(usize),
    /// The relations contradict each other. The one at this index is the furthest from holding.
    #[error("relation {0} cannot hold together with the others")]
    Conflict(usize),
}

pub(crate) fn check_points(kind: Kind, points: &[Point3<f64>]) -> Result<(), Error> {
    if points.len() < kind.freedom() {
        return Err(Error::TooFewPoints { kind, found: points.len() });
    }
    points.iter().position(|point| !point.coords.sum().is_finite()).map_or(Ok(()), |index| Err(Error::NotFinite(index)))
}
