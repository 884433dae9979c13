/// Why a surface could not be flattened or measured.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The points do not sample a surface.
    #[error(transparent)]
    Cloud(#[from] pointcloud::Error),
    /// The neighbour graph is in pieces, and bridging is off.
    #[error("the scan is in {0} separate pieces")]
    Disconnected(usize),
    /// The geodesic distances, or the triangles, span no area.
    #[error("the scan forms a curve and not a surface")]
    NoArea,
    /// The mesh is not one piece of genus 0 with a border.
    #[error("the mesh is not a disc: it has {components} pieces, {borders} borders and {handles} handles")]
    NotADisc {
        /// The number of connected pieces.
        components: usize,
        /// The number of boundary loops.
        borders: usize,
        /// The genus.
        handles: usize,
    },
    /// The mesh has parts so long and thin that they vanish in double precision.
    #[error("triangles collapse in the convex embedding: the mesh is too long and thin for one patch")]
    Collapsed,
    /// A triangle names a vertex that does not exist.
    #[error("triangle {0} names a vertex that does not exist")]
    VertexIndex(usize),
    /// The triangles round a vertex do not form one consistently oriented fan.
    #[error("the mesh is not an oriented manifold at vertex {0}; repair it first")]
    NotManifold(usize),
    /// The parameters do not match the points.
    #[error("expected a finite (u, v) for each of {0} points")]
    Parameters(usize),
    /// An option is out of range. [`Error::bad_option`] tells which, and the text what is allowed.
    #[error("invalid option: {0}")]
    Option(&'static str),
    /// The coordinates are unusable.
    #[error(transparent)]
    Geometry(#[from] bspline_core::Error),
    /// A linear system could not be solved.
    #[error(transparent)]
    Solve(#[from] sparse_solve::Error),
    /// The observer stopped the job.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}
