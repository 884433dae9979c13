//! A light stand-in for a heavy mesh, so that a solid's cost follows its shape and not its number of triangles.

use bspline_core::Point3;
use scan_mesh::FaceIndex;

use super::AutoOptions;
use super::prepared::Prepared;
use crate::input::{pick, scattered};
use crate::repair::{CleanScan, cleaned};
use crate::tolerance::outliers_left;
use crate::{Error, Input, Outcome, Warning};

/// A vertex goes if it lies within this many tolerances of the triangles that replace it.
const HEIGHT: f64 = 0.25;
/// So many points are fitted, or as many as the light mesh has.
const SAMPLE: usize = 30_000;
/// The fit may use this share of the outliers. The rest is kept for the points that it does not see.
const SEEN_OUTLIERS: f64 = 0.75;
/// Points further away than this many tolerances were lost by cleaning, not by thinning.
const FURTHEST_MISS: f64 = 4.0;

/// Whether a scan is thinned. Its facets would then bend by more than a crease angle where it is smooth, and lack the
/// vertices that a layout names.
pub(super) fn applies(scan: &Input, options: &AutoOptions) -> bool {
    scan.is_heavy() && options.crease_angle.is_none() && options.layout.is_none()
}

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
    // Only the whole mesh tells which of its points are buried. What is mended after that is thinning's own doing.
    let CleanScan { mesh, buried, .. } = cleaned(scan, tolerance, warnings)?;
    Ok(CleanScan { buried, ..thin_and_clean(&Input::mesh(mesh.points(), mesh.triangles()), &mut Vec::new())? })
}

impl Prepared {
    /// Has an even sample of the scan fitted. The light mesh's own vertices would not do, as they include every speck.
    pub(super) fn sample(&mut self, scan: &Input, tolerance: f64, allowed: f64) {
        let mut indices = scan.used_points().unwrap_or_else(|| (0..scan.points.len()).collect());
        indices.retain(|&index| self.buried.binary_search(&(index as u32)).is_err());
        let some = pick(scan.points, &pick(&indices, &scattered(indices.len(), SAMPLE.max(self.mesh.points().len()))));
        let feet = some.iter().zip(FaceIndex::new(&self.mesh).closest_all(&some));
        let near: Vec<_> =
            feet.filter(|(_, foot)| foot.distance <= FURTHEST_MISS * tolerance).map(|it| *it.0).collect();
        if !near.is_empty() {
            self.outliers = SEEN_OUTLIERS * outliers_left(allowed, 1.0 - near.len() as f64 / some.len() as f64);
            self.points = Some(near);
        }
    }

    /// Adds the `measured` points that a model misses to the sample, up to as many again. Of those, no more may miss
    /// again than the outliers cover.
    pub(super) fn add_misses(&mut self, measured: &[Point3<f64>], outcome: &Outcome) {
        let is_missed = |distance: f64| (1.0..FURTHEST_MISS).contains(&(distance / outcome.tolerance));
        let all = measured.iter().zip(&outcome.deviation.distances);
        let missed: Vec<_> = all.filter(|(_, distance)| is_missed(**distance)).map(|(point, _)| *point).collect();
        let Some(points) = self.points.as_mut().filter(|_| !missed.is_empty()) else { return };
        let added = pick(&missed, &scattered(missed.len(), points.len()));
        let may_miss = (self.outliers * measured.len() as f64 / missed.len() as f64).min(SEEN_OUTLIERS);
        let allowed = self.outliers * points.len() as f64 + may_miss * added.len() as f64;
        points.extend(added);
        self.outliers = allowed / points.len() as f64;
    }
}
