/// Why a scan could not be triangulated or segmented.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The points do not sample a surface, or a region's border has no four sides.
    #[error(transparent)]
    Cloud(#[from] pointcloud::Error),
    /// The neighbourhoods of most points are about as deep as they are wide.
    #[error("the points fill a volume, or their noise is as large as the shape, so they define no surface")]
    Volume,
    /// No mesh could be made.
    #[error(transparent)]
    Mesh(#[from] scan_mesh::Error),
    /// The graph Laplacian could not be factored.
    #[error("the graph Laplacian has no spectrum: {0}")]
    Spectrum(#[from] sparse_solve::Error),
    /// An option is out of range. [`Error::bad_option`] says which.
    #[error("{0}")]
    Option(&'static str),
    /// The observer asked to stop.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}
