use crate::Error;

bspline_core::bad_options! {
    Error;
    /// [`DbsOptions::grid`](crate::DbsOptions::grid).
    Grid => "the grid needs 4 to 512 sections each way",
    /// [`DbsOptions::tension`](crate::DbsOptions::tension).
    Tension => "the tension must be at least 0 and below 1",
    /// [`DbsOptions::tolerance`](crate::DbsOptions::tolerance).
    Tolerance => "the tolerance must be 0 or more",
    /// [`DbsOptions::steps`](crate::DbsOptions::steps).
    Steps => "at least two steps are needed",
    /// [`CoonsOptions::grid`](crate::CoonsOptions::grid).
    CoonsGrid => "the grid needs 2 to 2048 nodes each way",
}
