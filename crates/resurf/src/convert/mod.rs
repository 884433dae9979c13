//! Any scan to a model, with the job and its settings chosen for it.

mod options;

use bspline_core::Observer;

use crate::{AutoOptions, Error, Input, Outcome, auto};
pub use options::ConvertOptions;

/// Turns a scan, as it comes, into a model.
///
/// # Errors
///
/// If the scan samples no surface, an option is out of range, or the observer cancels.
pub fn convert<'a>(
    scan: impl Into<Input<'a>>,
    options: &ConvertOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let mut settings =
        AutoOptions { fill_holes: options.fill_holes, max_faces: options.max_faces, ..Default::default() };
    settings.tolerance.distance = options.tolerance.unwrap_or(settings.tolerance.distance);
    settings.tolerance.outliers = options.outliers;
    auto(scan, &settings, observer)
}
