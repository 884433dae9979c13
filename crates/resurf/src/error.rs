use std::path::PathBuf;

/// Why a job gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range or contradicts another. [`Error::bad_option`] says which.
    #[error("{0}")]
    Option(&'static str),
    /// This triangle names a point that does not exist.
    #[error("triangle {0} names a point that does not exist")]
    Triangle(usize),
    /// There is not one opacity for each point.
    #[error("there are {opacities} opacities for {points} points")]
    OpacityCount {
        /// The number of points.
        points: usize,
        /// The number of opacities.
        opacities: usize,
    },
    /// The cloud's diagonal is this long, which is too large or too small to compute areas with.
    #[error("the scan's size is {0:.1e}, beyond 1e60 or below 1e-60 of its unit; rescale it")]
    Size(f64),
    /// One face was asked for, but the scan is of a whole object.
    #[error("the scan is closed, so one face cannot cover it; use `resurf auto`")]
    Closed,
    /// One face was asked for, but the scan has this many handles.
    #[error("the scan has {0} handles, so one face cannot cover it; use `resurf auto`")]
    Handles(usize),
    /// The cloud fills a body instead of lying on its surface.
    #[error("the points fill a volume instead of lying on a surface; export only the outer ones, or a mesh")]
    Volume,
    /// The cloud is of lines, clumps or scraps, such as the twigs of a tree.
    #[error(
        "the points make no surface: they lie in lines, clumps or small scraps, as on things thinner than their \
         spacing or noise; crop the scan to one object, or scan it more densely"
    )]
    Scatter,
    /// A part was asked for, but planes, cylinders, cones, spheres and tori explain only this share of the area.
    #[error(
        "this is no designed part: planes, cylinders, cones, spheres and tori explain only {:.0}% of its surface; \
         use `resurf convert`",
        100.0 * .0
    )]
    NotDesigned(f64),
    /// The output's extension names no format that the job can write.
    #[error("{}: the extension must be {allowed}", path.display())]
    Extension {
        /// The output path.
        path: PathBuf,
        /// The extensions that would do.
        allowed: &'static str,
    },
    /// A file could not be written. Any earlier file of that name is unchanged.
    #[error("cannot write {}: {source}", path.display())]
    Write {
        /// The output path.
        path: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
    /// A line of a layout is not a quad or a vertex.
    #[error("{}:{line}: expected four vertex numbers, or the `v` and four-sided `f` lines of an OBJ file", path.display())]
    CageLine {
        /// The layout's file.
        path: PathBuf,
        /// The line, counted from 1.
        line: u64,
    },
    /// This quad of a layout names a corner that does not exist.
    #[error("quad {0} of the layout names a vertex that does not exist")]
    CageCorner(usize),
    /// The best model that was found is both flawed and far from the scan.
    #[error(
        "the shape is too intricate for a sound model: the best has {faces} faces, is {misses_by:.1} tolerances off, \
         and {flaw}. Try a larger tolerance or a part of the scan; `resurf auto` writes such a model as it is"
    )]
    Intricate {
        /// How many faces it has.
        faces: usize,
        /// The tolerance that it does meet, over the one that was wanted.
        misses_by: f64,
        /// Its first flaw.
        flaw: Box<crate::Warning>,
    },
    /// The observer asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// A scan could not be read.
    #[error(transparent)]
    Read(#[from] scan_io::Error),
    /// The points do not sample a surface.
    #[error(transparent)]
    Cloud(#[from] pointcloud::Error),
    /// The mesh is beyond repair.
    #[error(transparent)]
    Mesh(#[from] scan_mesh::Error),
    /// No geodesic grid was found.
    #[error(transparent)]
    Geodesics(geodesic_grid::Error),
    /// The coordinates or a spline are unusable.
    #[error(transparent)]
    Spline(#[from] bspline_core::Error),
    /// The model could not be built or measured.
    #[error(transparent)]
    Model(#[from] spline_brep::Error),
    /// No implicit surface was found.
    #[error(transparent)]
    Implicit(algebraic_spline::Error),
    /// No base surface was found.
    #[error(transparent)]
    BaseSurface(dbs_param::Error),
    /// The scan could not be laid flat.
    #[error(transparent)]
    Flatten(manifold_learn::Error),
    /// The scan could not be triangulated or cut into regions.
    #[error(transparent)]
    Segment(scan_segment::Error),
    /// A region cannot be laid flat without overlap or much stretch.
    #[error("it cannot be laid flat evenly")]
    Distorted,
    /// Least squares gave no surface.
    #[error(transparent)]
    Fit(lsq_fit::Error),
    /// The mesh could not be cut into quads.
    #[error(transparent)]
    Layout(quad_layout::Error),
    /// No network of patches was found.
    #[error(transparent)]
    Network(g1_bezier::Error),
}

impl From<bspline_core::Cancelled> for Error {
    fn from(_: bspline_core::Cancelled) -> Self {
        Self::Cancelled
    }
}

/// Wraps each method's errors, but lets callers see one `Cancelled` whichever method was running.
macro_rules! from_methods {
    ($($method:ident => $variant:ident),* $(,)?) => {$(
        impl From<$method::Error> for Error {
            fn from(error: $method::Error) -> Self {
                if matches!(error, $method::Error::Cancelled(_)) { Self::Cancelled } else { Self::$variant(error) }
            }
        }
    )*};
}

from_methods! {
    algebraic_spline => Implicit,
    dbs_param => BaseSurface,
    geodesic_grid => Geodesics,
    g1_bezier => Network,
    lsq_fit => Fit,
    quad_layout => Layout,
    manifold_learn => Flatten,
    scan_segment => Segment,
}
