/// Why triangles do not make a [`Mesh`](crate::Mesh). Indices are those of the input.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are no triangles, or none with an area.
    #[error("the mesh has no triangle with an area")]
    NoTriangles,
    /// The vertices or half-edges cannot be numbered in 32 bits.
    #[error("the mesh has too many vertices or triangles")]
    TooLarge,
    /// This triangle names a vertex that does not exist.
    #[error("triangle {0} uses a vertex that does not exist")]
    Index(usize),
    /// This triangle names a vertex twice.
    #[error("triangle {0} uses a vertex twice")]
    RepeatedCorner(usize),
    /// This vertex has a NaN or infinite coordinate.
    #[error("vertex {0} is not finite")]
    NotFinite(usize),
    /// This vertex belongs to no triangle.
    #[error("vertex {0} belongs to no triangle")]
    UnusedVertex(usize),
    /// The edge between these vertices has more than two triangles, or two that face opposite ways.
    #[error("the edge from vertex {0} to {1} has more than two triangles, or two that face opposite ways")]
    NonManifoldEdge(u32, u32),
    /// The triangles at this vertex form more than one fan.
    #[error("separate fans of triangles meet at vertex {0}")]
    NonManifoldVertex(usize),
    /// An option is negative or not a number. [`Self::bad_option`] tells which.
    #[error("the option `{0}` is negative or not a number")]
    Option(&'static str),
    /// The mesh has no triangle of this number.
    #[error("there is no triangle {0}")]
    NoSuchTriangle(usize),
    /// The tolerance is not a positive, finite number.
    #[error("the tolerance must be a positive number")]
    Tolerance,
}
