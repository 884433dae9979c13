/// Why a mesh got no layout.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range. [`Error::bad_option`] says which.
    #[error("{0}")]
    Option(&'static str),
    /// This given quad repeats a corner or names one that the mesh lacks, or shares a side with two others.
    #[error("quad {0} must have four different vertices of the mesh, and share each side with at most one other quad")]
    BadQuad(usize),
    /// No path that avoids the other sides joins these two corners. A side of only one quad has to follow a border.
    #[error("no free path joins vertices {0} and {1}; a side that only one quad has must lie on a border")]
    NoPath(u32, u32),
    /// The four paths of this given quad do not enclose a disc.
    #[error("the sides of quad {0} enclose a hole, a handle or another corner; fill the holes, or add quads there")]
    NotADisc(usize),
    /// The given quads leave part of the mesh out.
    #[error("the quads do not cover the whole mesh")]
    Uncovered,
    /// [`aligned`](crate::aligned()) found no layout, for this reason. [`automatic`](crate::automatic()) always does.
    #[error("no quads follow the shape: {0}")]
    Unaligned(&'static str),
    /// A quad could not be laid flat.
    #[error("a quad could not be laid flat: {0}")]
    Flatten(#[from] sparse_solve::Error),
    /// The coordinates are unusable.
    #[error(transparent)]
    Coordinates(#[from] bspline_core::Error),
    /// The observer asked to stop.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}

impl From<cross_field::Error> for Error {
    fn from(error: cross_field::Error) -> Self {
        match error {
            cross_field::Error::Cancelled(cancelled) => cancelled.into(),
            _ => Self::Unaligned("the mesh has no field of directions"),
        }
    }
}
