use crate::Error;

bspline_core::bad_options! {
    Error;
    /// [`RepairOptions::weld`](crate::RepairOptions::weld).
    Weld => "weld",
    /// [`FillOptions::longest_perimeter`](crate::FillOptions::longest_perimeter).
    LongestPerimeter => "longest_perimeter",
}
