//! The distance from the surface back to the points (Acosta et al., 2014), which restrains bulges between them.

use bspline_core::Projector;
use pointcloud::KdTree;
use rayon::prelude::*;

use crate::correction::State;
use crate::data::Data;
use crate::sheet::Sheet;
use crate::system::Observation;
use crate::trim::Coverage;

/// A cell with this many points has no room to bulge.
const CROWDED: usize = 12;
/// Only samples this steeply off their nearest point count: on a smooth surface that point lies to the side.
const LEAST_SINE: f64 = 0.6;
/// Pixels along the side of the map of where the data are.
const RESOLUTION: f64 = 120.0;

#[derive(Default)]
pub(crate) struct Dual {
    tree: Option<KdTree>,
    /// Inside the trim only, or holes would drag the surface to their rims.
    samples: Vec<bspline_core::Point2<f64>>,
}

impl Dual {
    /// Places samples in the thinly populated cells of a new net.
    pub fn update(&mut self, state: &State, data: &Data) {
        let grid = &state.sheet.grid;
        self.samples.clear();
        if data.options.dual_weight == 0.0 || data.points.len() > 2 * CROWDED * grid.cell_count() {
            return;
        }
        let uv: Vec<_> = state.residuals.iter().map(|residual| residual.uv).collect();
        let (coverage, bins) = (Coverage::new(&uv, &[], state.sheet.speeds, RESOLUTION), grid.bin(uv.len(), |k| uv[k]));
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
        let (projector, slack) = (Projector::new(&sheet.surface), data.tolerance.max(3.0 * rms));
        let weight = data.options.dual_weight * (data.points.len() as f64 / self.samples.len() as f64).min(1.0);
        let observe = |&uv| {
            let at = projector.derivatives_at(uv);
            let (normal, gap) = (at.normal()?, data.points[tree.nearest(&at.point)?.index] - at.point);
            let excess = normal.dot(&gap).abs() - slack.max(LEAST_SINE * gap.norm());
            (excess > 0.0).then(|| Observation { uv, weight, gap: normal * excess.copysign(normal.dot(&gap)), normal })
        };
        self.samples.par_iter().with_min_len(256).filter_map(observe).collect()
    }
}
