/// Why a mesh got no field.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range. [`Error::bad_option`] says which.
    #[error("{0}")]
    Option(&'static str),
    /// The equations had no solution.
    #[error("the field's equations could not be solved: {0}")]
    Solve(#[from] sparse_solve::Error),
    /// The coordinates are unusable.
    #[error(transparent)]
    Coordinates(#[from] bspline_core::Error),
    /// The observer asked to stop.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}
