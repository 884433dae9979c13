use crate::Error;

bspline_core::bad_options! {
    Error;
    /// The layout, which is not of the mesh.
    Layout => "the layout was made from another mesh",
    /// [`Options::tolerance`](crate::Options::tolerance).
    Tolerance => "the tolerance must be a positive number",
    /// [`Options::outliers`](crate::Options::outliers).
    Outliers => "the share of outliers must be from 0 to below 1",
    /// [`Options::deepest`](crate::Options::deepest).
    Deepest => "the deepest level must be from 1 to 10",
    /// [`Options::points`](crate::Options::points).
    Points => "the points must be finite, and at least one",
}
