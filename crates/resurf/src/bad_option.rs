use crate::Error;

bspline_core::bad_options! {
    Error;
    /// A [`Length`](crate::Length): a tolerance, or the size of a cell.
    Length => "a length must be a positive number, such as 0.05 or 0.1%",
    /// [`Tolerance::outliers`](crate::Tolerance::outliers).
    Outliers => "the share of outliers must be from 0 to below 100%",
    /// [`FitOptions::uv`](crate::FitOptions::uv), together with a method or a boundary.
    Uv => "given (u, v) cannot be combined with a method or a boundary",
    /// [`FitOptions::boundary`](crate::FitOptions::boundary), with a method that takes none.
    Boundary => "a boundary can only be used by the dbs and coons methods",
    /// The weights of [`FitOptions::least_squares`](crate::FitOptions::least_squares), without (u, v).
    Weights => "point weights need (u, v) to be given too",
}
