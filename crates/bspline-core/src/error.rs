/// Why a curve, surface or linear system was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The degree is zero or above [`MAX_DEGREE`](crate::MAX_DEGREE).
    #[error("degree {0} is outside 1 to {max}", max = crate::MAX_DEGREE)]
    Degree(usize),
    /// The knot at this index is not finite, decreases, repeats too often, or leaves an end unclamped.
    #[error("knot {0} is not finite, out of order, repeated too often or leaves an end unclamped")]
    Knot(usize),
    /// A list has the wrong length.
    #[error("expected {expected} values but found {found}")]
    Count {
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// There are too few points for the degree or the number of unknowns.
    #[error("at least {needed} points are needed, but there are {found}")]
    TooFewPoints {
        /// The least number that works.
        needed: usize,
        /// The number given.
        found: usize,
    },
    /// The point at this index has a NaN or infinite coordinate.
    #[error("point {0} is not finite")]
    NotFinite(usize),
    /// The point at this index equals the one before it, so they cannot have different parameters.
    #[error("point {0} repeats the one before it")]
    RepeatedPoint(usize),
    /// All points are the same.
    #[error("all points are the same")]
    NoExtent,
    /// A parameter or range lies outside the domain, or the range is empty.
    #[error("parameter {0} is outside the domain or gives an empty range")]
    Parameter(f64),
    /// The boundary curves do not meet at this corner, counted anticlockwise from (0, 0).
    #[error("the boundary curves do not meet at corner {0}")]
    OpenCorner(usize),
    /// Elimination met an unusable pivot in this row.
    #[error("the linear system is singular at row {0}")]
    Singular(usize),
}

pub(crate) fn check_count(expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Count { expected, found }) }
}

pub(crate) fn check_at_least(needed: usize, found: usize) -> Result<(), Error> {
    if found >= needed { Ok(()) } else { Err(Error::TooFewPoints { needed, found }) }
}

pub(crate) fn check_finite(points: &[nalgebra::Point3<f64>]) -> Result<(), Error> {
    points.iter().position(|p| !p.iter().all(|x| x.is_finite())).map_or(Ok(()), |index| Err(Error::NotFinite(index)))
}
