use nalgebra::Point3;

/// Why a mesh did not become a part.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The tolerance is not a positive, finite number.
    #[error("the tolerance must be a positive number")]
    Tolerance,
    /// Planes, cylinders, cones, spheres and tori explain only this share of the area.
    #[error("planes, cylinders, cones, spheres and tori explain only {:.0}% of the surface", 100.0 * .0)]
    NotDesigned(f64),
    /// The points of a cloud do not lie on the skin of a body.
    #[error("the points enclose no body")]
    NoBody,
    /// The faces near this place could not be made to meet.
    #[error("the faces near ({:.6}, {:.6}, {:.6}) could not be made to meet", .0.x, .0.y, .0.z)]
    Unsewn(Point3<f64>),
    /// The faces do not make a model.
    #[error(transparent)]
    Model(#[from] spline_brep::Error),
    /// The observer asked to stop.
    #[error(transparent)]
    Cancelled(#[from] bspline_core::Cancelled),
}
