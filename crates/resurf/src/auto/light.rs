//! A light stand-in for a heavy mesh, so that a solid's cost follows its shape and not its number of triangles.

use bspline_core::Point3;

use super::prepared::Prepared;
use crate::repair::{CleanScan, cleaned};
use crate::{Error, Input, Outcome, Warning};

/// A vertex goes if it lies within this many tolerances of the triangles that replace it.
const HEIGHT: f64 = 0.25;
/// The fit may use this share of the outliers. The rest is kept for the points that it does not see.
pub(super) const SEEN_OUTLIERS: f64 = 0.4;
/// Points further away than this many tolerances were not lost by thinning.
const FURTHEST_MISS: f64 = 4.0;

/// As [`cleaned`], but with only as many vertices as the tolerance needs. They are denser where the shape bends.
pub(super) fn thinned(scan: &Input, tolerance: f64, warnings: &mut Vec<Warning>) -> Result<CleanScan, Error> {
    let thin_and_clean = |scan: &Input, warnings: &mut Vec<Warning>| {
        let triangles = scan_mesh::thin(scan.points, scan.triangles, HEIGHT * tolerance)?;
        cleaned(&Input::mesh(scan.points, &triangles), tolerance, warnings)
    };
    let mut remarks = Vec::new();
    let light = thin_and_clean(scan, &mut remarks)?;
    if light.buried.is_empty() {
        warnings.extend(remarks);
        return Ok(light);
    }
    // Only the whole mesh tells which of its points are buried.
    let CleanScan { mesh, buried, .. } = cleaned(scan, tolerance, warnings)?;
    Ok(CleanScan { buried, ..thin_and_clean(&Input::mesh(mesh.points(), mesh.triangles()), &mut Vec::new())? })
}

/// The points that were fitted, and no more than as many again of the `measured` ones that a model misses.
pub(super) fn with_misses(prepared: &Prepared, measured: &[Point3<f64>], outcome: &Outcome) -> Vec<Point3<f64>> {
    let fitted = prepared.points.as_deref().unwrap_or(prepared.mesh.points());
    let is_missed = |distance: f64| (1.0..FURTHEST_MISS).contains(&(distance / outcome.tolerance));
    let all = measured.iter().zip(&outcome.deviation.distances);
    let missed: Vec<_> = all.filter(|(_, distance)| is_missed(**distance)).map(|(point, _)| point).collect();
    fitted.iter().chain(missed.iter().copied().step_by(1 + missed.len() / fitted.len())).copied().collect()
}
