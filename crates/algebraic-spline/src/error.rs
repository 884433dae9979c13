/// Why a spline could not be fitted, meshed or read.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range. [`Error::bad_option`] tells which, and the text what is allowed.
    #[error("{0}")]
    Option(&'static str),
    /// The points do not sample a surface, or do not match their normals.
    #[error(transparent)]
    Cloud(#[from] pointcloud::Error),
    /// The coordinates are unusable.
    #[error(transparent)]
    Coordinates(#[from] bspline_core::Error),
    /// This point's normal is zero or not finite.
    #[error("the normal of point {0} is zero or not finite")]
    Normal(usize),
    /// The cell size that was asked for is too small.
    #[error("cells of {cell:.3e} would exceed the limit of {limit} unknowns; cells of {feasible:.1e} would do")]
    TooManyUnknowns {
        /// The size asked for.
        cell: f64,
        /// The most unknowns allowed.
        limit: usize,
        /// A size that keeps within the limit.
        feasible: f64,
    },
    /// The equations could not be solved.
    #[error("the equations could not be solved: {0}")]
    Solve(#[from] sparse_solve::Error),
    /// The spline does not change sign, or only within less than a cell.
    #[error("no surface was found; the cells may be too large, or the normals inconsistent")]
    NoSurface,
    /// The zero set leaves the domain. That of a fitted spline never does.
    #[error("the spline's surface is not closed")]
    Open,
    /// The triangles of the zero set do not make a mesh.
    #[error(transparent)]
    Mesh(#[from] scan_mesh::Error),
    /// The JSON is not a spline, for this reason.
    #[error("not an algebraic spline: {0}")]
    Json(String),
    /// The JSON has this version, which is newer than the library.
    #[error("the spline has version {0}, but this release reads up to version {latest}", latest = crate::spline::JSON_VERSION)]
    NewerVersion(u64),
    /// The observer asked to stop.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}
