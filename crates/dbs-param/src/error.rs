/// Why a cloud got no parameters.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The points do not sample a surface, or its outline is unusable.
    #[error(transparent)]
    Cloud(#[from] pointcloud::Error),
    /// No outline was found.
    #[error("found no border for a base surface to span: the cloud is closed, too sparse or too tightly folded")]
    NoBorder,
    /// The boundary curves do not form a loop.
    #[error("the boundary curves do not form a loop: none starts where curve {0} ends")]
    OpenBoundary(usize),
    /// An option is out of range. [`Error::bad_option`] tells which, and the text what is allowed.
    #[error("invalid option: {0}")]
    Option(&'static str),
    /// The boundary or the grid defines no surface.
    #[error("cannot build the base surface: {0}")]
    Surface(#[from] bspline_core::Error),
    /// The observer stopped the job.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}
