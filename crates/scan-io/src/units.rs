//! Units of length, in metres.

pub(crate) const MICROMETRE: f64 = 1e-6;
pub(crate) const MILLIMETRE: f64 = 1e-3;
pub(crate) const CENTIMETRE: f64 = 1e-2;
pub(crate) const METRE: f64 = 1.0;
pub(crate) const INCH: f64 = 0.0254;
pub(crate) const FOOT: f64 = 0.3048;
