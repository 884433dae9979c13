use crate::Error;

bspline_core::bad_options! {
    Error;
    /// [`CloudOptions::angle`](crate::CloudOptions::angle) or
    /// [`DihedralOptions::angle`](crate::DihedralOptions::angle).
    Angle => "the edge angle must be between 0° and 180°",
    /// [`CloudOptions::smallest_cell`](crate::CloudOptions::smallest_cell).
    SmallestCell => "the smallest cell must be a positive length",
    /// [`DihedralOptions::least_share`](crate::DihedralOptions::least_share).
    DihedralLeastShare => "the least share of the area must be from 0 to below 1",
    /// [`SpectrumOptions::neck`](crate::SpectrumOptions::neck).
    Neck => "the neck ratio must be positive",
    /// [`SpectrumOptions::least_share`](crate::SpectrumOptions::least_share).
    SpectrumLeastShare => "the least share must be from 0.0001 to below 0.5",
}

pub(crate) fn check_angle(angle: f64) -> Result<f64, Error> {
    let is_usable = angle > 0.0 && angle < std::f64::consts::PI;
    is_usable.then_some(angle).ok_or(BadOption::Angle.into())
}
