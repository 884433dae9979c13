use crate::Error;

bspline_core::bad_options! {
    Error;
    /// [`Options::geodesics`](crate::Options::geodesics).
    Geodesics => "the number of geodesics must be from 4 to 500",
    /// [`Options::origin`](crate::Options::origin).
    Origin => "the origin must be finite",
    /// [`Options::direction`](crate::Options::direction), or the direction of [`trace`](crate::trace()).
    Direction => "the direction must have a part along the start's triangle",
    /// The start of [`trace`](crate::trace()).
    Start => "the start must lie in a triangle of the mesh",
    /// The length of [`trace`](crate::trace()).
    Length => "the length must not be negative",
}
