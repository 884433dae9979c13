/// The newest layout of JSON that this release reads.
pub(crate) const LATEST_VERSION: u64 = 2;

/// Why a model could not be built, read or measured. Loop 0 of a face is its outer one, and the holes follow.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A curve or surface is invalid.
    #[error(transparent)]
    Spline(#[from] bspline_core::Error),
    /// A model needs at least one face.
    #[error("the model has no faces")]
    NoFaces,
    /// A trim curve does not end where it starts, or encloses no area.
    #[error("a trim loop is not closed or encloses no area")]
    OpenLoop,
    /// This loop leaves the surface's parameter rectangle.
    #[error("trim loop {0} leaves the surface")]
    LoopOffSurface(usize),
    /// These loops cross or touch; they are equal if a loop meets itself.
    #[error("trim loops {0} and {1} cross or touch")]
    LoopsCross(usize, usize),
    /// This hole lies outside the outer loop or inside another hole.
    #[error("trim loop {0} is a hole outside the face")]
    HoleOutside(usize),
    /// This face names a vertex or an edge twice.
    #[error("face {0} does not have four different corners and four different edges")]
    RepeatedCorner(usize),
    /// This edge is no piece of a curve, has no face or more than two, or its faces disagree about its vertices.
    #[error("edge {0} is invalid, has no face or more than two, or its faces give it different vertices")]
    BadEdge(u32),
    /// The faces cannot be given one orientation across this edge, as on a Möbius strip.
    #[error("the shell cannot be oriented across edge {0}")]
    NotOrientable(u32),
    /// Two faces, or two leaves, do not meet where they should.
    #[error("patches {} and {} are {gap:e} apart where they should meet", .patches[0], .patches[1])]
    Gap {
        /// Their indices.
        patches: [usize; 2],
        /// The distance found.
        gap: f64,
    },
    /// The leaves are not Bézier patches of one degree that cover a rectangle once.
    #[error("the leaves are not Bézier patches of equal degree that tile a rectangle")]
    BadLeaves,
    /// These faces, rising, cannot be bounded as they were given.
    #[error("{}", first_fault(.0))]
    Faces(Vec<(usize, FaceFault)>),
    /// This tolerance is negative, not finite, or too fine for the model's size.
    #[error("the tolerance {0:e} is negative, not finite or too fine for the model")]
    Tolerance(f64),
    /// The trim loops of this face run too close together to triangulate.
    #[error("face {0} cannot be triangulated")]
    Triangulation(usize),
    /// This is not the name of a [`Unit`](crate::Unit).
    #[error("{0:?} is not a unit; use um, mm, cm, m, in or ft")]
    Unit(String),
    /// The data is not a JSON model, for this reason.
    #[error("not a resurf model: {0}")]
    Json(String),
    /// A later release wrote the model.
    #[error("the model has format version {0}, but this release reads up to {LATEST_VERSION}; update resurf")]
    NewerVersion(u64),
}

/// Why a face given to a [`Builder`](crate::Builder) cannot be bounded.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FaceFault {
    /// Its primitive is not valid.
    #[error("has no valid surface")]
    Surface,
    /// A loop is empty, names a missing edge, or does not go on from the vertex that it has reached.
    #[error("has a loop that does not close")]
    OpenLoop,
    /// Its loops are not one outer loop with holes inside it.
    #[error("has loops that do not bound one region")]
    Loops,
    /// Its loops cross or touch at this place.
    #[error("has loops that cross at {0}")]
    Crossing(nalgebra::Point3<f64>),
    /// It goes round its surface, and no line cuts it open cleanly.
    #[error("has no place for a seam")]
    NoSeam,
    /// An edge lies this far from the surface, or from its own vertex.
    #[error("is {0:e} away from one of its edges")]
    Gap(f64),
}

fn first_fault(faults: &[(usize, FaceFault)]) -> String {
    match faults {
        [] => "no face is faulty".into(),
        [(face, fault)] => format!("face {face} {fault}"),
        [(face, fault), others @ ..] => format!("face {face} {fault}, and {} more are faulty", others.len()),
    }
}
