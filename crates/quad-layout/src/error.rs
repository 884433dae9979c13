/// Why a mesh got no layout.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range.
    #[error("{0}")]
    Option(&'static str),
    /// The coordinates are unusable.
    #[error(transparent)]
    Coordinates(#[from] bspline_core::Error),
    /// The observer asked to stop.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}
