/// Why no geodesic or grid was made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range. [`Error::bad_option`] tells which, and the text what is allowed.
    #[error("{0}")]
    Option(&'static str),
    /// The mesh is in this many pieces.
    #[error("a geodesic grid needs a mesh in one piece, but this has {0}")]
    Pieces(usize),
    /// The mesh has no border, or has handles.
    #[error("a geodesic grid needs an open mesh without handles")]
    NotASheet,
    /// Parallel geodesics cross so much that this share of the surface would be mapped backwards.
    #[error("the surface is too curved for a geodesic grid: {:.1}% of it would fold over; try Isomap", 100.0 * .0)]
    TooCurved(f64),
    /// The mesh has no area, or the geodesics cover too little of it.
    #[error("the geodesics cover too little of the mesh to give it parameters")]
    Degenerate,
    /// The observer asked to stop.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}
