//! The distance from the surface back to the points (Acosta et al., 2014), which restrains bulges between them.

use bspline_core::Projector;
use pointcloud::KdTree;
use rayon::prelude::*;

use crate::data::Data;
use crate::residuals::Residual;
use crate::sheet::Sheet;
use crate::system::Observation;
use crate::trim::Coverage;

/// A cell with this many points has no room to bulge.
const CROWDED: usize = 12;
/// Only samples this steeply off their nearest point count: on a smooth surface that point lies to the side.
const LEAST_SINE: f64 = 0.6;
/// Pixels along the side of the map of where the data are.
const RESOLUTION: f64 = 120.0;
/// The fit's error explains a sample that stands off by this many times its root mean square.
const NOISE_DEVIATIONS: f64 = 3.0;
/// Fewer are not worth handing to a thread.
const SAMPLES_PER_TASK: usize = 256;

#[derive(Default)]
pub(crate) struct Dual {
    tree: Option<KdTree>,
    /// Inside the trim only, or holes would drag the surface to their rims.
    samples: Vec<bspline_core::Point2<f64>>,
}

impl Dual {
    /// Places samples in the thinly populated cells of a new net.
    pub fn update(&mut self, sheet: &Sheet, residuals: &[Residual], data: &Data) {
        let grid = &sheet.grid;
        self.samples.clear();
        if data.options.dual_weight == 0.0 || data.points.len() > 2 * CROWDED * grid.cell_count() {
            return;
        }
        let uv: Vec<_> = residuals.iter().map(|residual| residual.uv).collect();
        let coverage = Coverage::new(&uv, &[], sheet.speeds, RESOLUTION);
        let bins = grid.bin(uv.len(), |k| uv[k]);
        let thin_cells = (0..grid.cell_count()).filter(|&cell| bins.of(cell).len() < CROWDED);
        let quarters = [[0.25, 0.25], [0.25, 0.75], [0.75, 0.25], [0.75, 0.75]];
        self.samples.extend(
            thin_cells.flat_map(|cell| quarters.map(|at| grid.uv_in(cell, at))).filter(|&at| coverage.contains(at)),
        );
        self.tree.get_or_insert_with(|| KdTree::new(&data.points));
    }

    /// A pull towards the nearest point for each sample that stands off it by more than the fit's error explains.
    pub fn observations(&self, sheet: &Sheet, data: &Data, rms: f64) -> Vec<Observation> {
        let Some(tree) = self.tree.as_ref().filter(|_| !self.samples.is_empty()) else { return Vec::new() };
        let projector = Projector::new(&sheet.surface);
        let slack = data.tolerance.max(NOISE_DEVIATIONS * rms);
        let weight = data.options.dual_weight * (data.points.len() as f64 / self.samples.len() as f64).min(1.0);
        let observe = |&uv| {
            let at = projector.derivatives_at(uv);
            let normal = at.normal()?;
            let gap = data.points[tree.nearest(&at.point)?.index] - at.point;
            let excess = normal.dot(&gap).abs() - slack.max(LEAST_SINE * gap.norm());
            (excess > 0.0).then(|| Observation { uv, weight, gap: normal * excess.copysign(normal.dot(&gap)), normal })
        };
        self.samples.par_iter().with_min_len(SAMPLES_PER_TASK).filter_map(observe).collect()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use bspline_core::{Frame, KnotVector, Point2, Point3, Surface};

    use super::*;
    use crate::Options;
    use crate::residuals::at_given_parameters;

    const TOLERANCE: f64 = 0.01;

    /// The pulls on the unit square, lifted by `height` off those points of a 20 × 20 grid on it that `keep` accepts.
    /// Each is given by its place and its rise.
    fn pulls(height: f64, rms: f64, keep: impl Fn(&Point2<f64>) -> bool) -> Vec<(Point2<f64>, f64)> {
        let uv: Vec<_> =
            (0..400).map(|k| Point2::new(f64::from(k / 20), f64::from(k % 20)) / 19.0).filter(keep).collect();
        let points: Vec<_> = uv.iter().map(|at| Point3::new(at.x, at.y, 0.0)).collect();
        let frame = Frame::of(&points).unwrap();
        let options = Options { tolerance: Some(TOLERANCE), ..Options::default() };
        let data = Data::new(&points, &uv, &frame, &options);

        let knots = KnotVector::uniform(3, 13).unwrap();
        let places = knots.greville();
        let net = places.iter().flat_map(|&x| places.iter().map(move |&y| frame.to_local(&Point3::new(x, y, height))));
        let sheet = Sheet::new(Surface::new(knots.clone(), knots, net.collect()).unwrap(), &uv, &options).unwrap();
        let mut dual = Dual::default();
        dual.update(&sheet, &at_given_parameters(&sheet.surface, &data), &data);
        let seen = dual.observations(&sheet, &data, rms / frame.diagonal());
        seen.iter().map(|seen| (seen.uv, seen.gap.z * frame.diagonal())).collect()
    }

    #[test]
    fn a_lifted_sheet_is_pulled_back_by_the_part_of_its_height_that_is_not_sideways() {
        for height in [0.1, -0.2] {
            let pulls = pulls(height, 0.0, |_| true);
            assert_eq!(pulls.len(), 400, "four to each of 10 x 10 cells");
            for (at, rise) in pulls {
                let sideways = at.coords.map(|t| t - (19.0 * t).round() / 19.0).norm();
                let excess = height.abs() - LEAST_SINE * height.hypot(sideways);
                assert_abs_diff_eq!(rise, -excess.copysign(height), epsilon = 1e-12);
            }
        }
    }

    #[test]
    fn neither_the_tolerance_nor_the_noise_nor_a_hole_is_pulled_on() {
        assert!(pulls(0.9 * TOLERANCE, 0.0, |_| true).is_empty());
        assert!(pulls(0.1, 0.04, |_| true).is_empty());
        let from_centre = |at: &Point2<f64>| (at - Point2::new(0.5, 0.5)).norm();
        let around_a_hole = pulls(0.3, 0.0, |at| from_centre(at) > 0.3);
        assert!(around_a_hole.len() > 200 && around_a_hole.iter().all(|(at, _)| from_centre(at) > 0.25));
    }
}
