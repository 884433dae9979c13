use crate::Error;

bspline_core::bad_options! {
    Error;
    /// [`Options::tolerance`](crate::Options::tolerance).
    Tolerance => "the tolerance must be a positive number",
    /// [`Options::outliers`](crate::Options::outliers).
    Outliers => "the share of outliers must be from 0 to below 1",
    /// [`Options::cell`](crate::Options::cell) is no positive number.
    Cell => "the cell size must be a positive number",
    /// [`Options::cell`](crate::Options::cell) exceeds the scan's diagonal.
    CellTooLarge => "the cell size must not exceed the scan's diagonal",
    /// [`Options::degree`](crate::Options::degree).
    Degree => "the degree must be from 2 to 7",
    /// [`Options::normal_weight`](crate::Options::normal_weight).
    NormalWeight => "the weight of the normals must be from 1e-9 to 1e9",
    /// [`Options::tension`](crate::Options::tension).
    Tension => "the tension must be from 1e-9 to 1e9",
    /// [`Options::adaptations`](crate::Options::adaptations).
    Adaptations => "there may be at most 100 adaptations",
    /// [`Options::most_unknowns`](crate::Options::most_unknowns).
    MostUnknowns => "the limit on unknowns must be from 20,000 to 2³⁰",
    /// The chord error of [`Spline::mesh`](crate::Spline::mesh).
    Chord => "the chord error must be a positive number",
    /// The reach of [`Spline::global_bound`](crate::Spline::global_bound).
    Reach => "the reach must be positive and at most one cell",
    /// The splits of [`Spline::global_bound`](crate::Spline::global_bound).
    Splits => "the splits must be from 1 to 4",
}
