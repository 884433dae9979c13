/// Why no surface was fitted.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The points or a surface are unusable.
    #[error(transparent)]
    Spline(#[from] bspline_core::Error),
    /// A per-point list has the wrong length.
    #[error("there are {points} points but {found} {what}")]
    Count {
        /// The number of points.
        points: usize,
        /// The list's length.
        found: usize,
        /// What the list holds.
        what: &'static str,
    },
    /// The (u, v) of this point is not finite.
    #[error("the (u, v) of point {0} is not finite")]
    Parameter(usize),
    /// This triangle names a point that does not exist.
    #[error("triangle {0} names a point that does not exist")]
    Triangle(usize),
    /// An option is out of range. [`Error::bad_option`] tells which, and the text what is allowed.
    #[error("{0}")]
    Option(&'static str),
    /// The points or their parameters lie on a line.
    #[error("the points or their (u, v) lie on a line, so they do not determine a surface")]
    Degenerate,
    /// Even the stiffest surface over these parameters folds.
    #[error("the (u, v) overlap so much that every surface over them folds")]
    Folded,
    /// The observer asked to stop.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}
