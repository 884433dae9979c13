//! The mesh's creases as lines. Closest facets alone would let the sides of a narrow face wander across each other.

use bspline_core::Vector3;
use quad_layout::{Layout, Side, Site};
use rayon::prelude::*;

use crate::forest::side_coordinates;
use crate::target::Target;

/// Each side on a crease is followed in this many steps.
const STEPS: usize = 48;

/// The points along each side of each quad; none for a side that is no crease.
pub(crate) struct Creases(Vec<Vec<Vector3<f64>>>);

impl Creases {
    pub fn new(target: &Target, layout: &Layout) -> Self {
        let line = |index: usize| {
            let side = Side { quad: index / 4, k: index % 4 };
            let at = |step: usize| target.anchor(layout.on_mesh(side.site(step as f64 / STEPS as f64, 0.0))).point;
            if layout.quads()[side.quad].creases[side.k] { (0..=STEPS).map(at).collect() } else { Vec::new() }
        };
        Self((0..4 * layout.quads().len()).into_par_iter().map(line).collect())
    }

    /// Where `point` belongs on the creases, if its site is on one. In a corner it is between its feet on both.
    pub fn closest(&self, site: Site, point: Vector3<f64>) -> Option<Vector3<f64>> {
        let sides = (0..4).filter(|&k| side_coordinates(k, site.uv)[1] == 0.0).map(|k| Side { quad: site.quad, k });
        sides.filter_map(|side| self.foot(side, point)).reduce(|a, b| (a + b) / 2.0)
    }

    fn foot(&self, side: Side, point: Vector3<f64>) -> Option<Vector3<f64>> {
        let on_step = |ends: &[Vector3<f64>]| {
            let along = ends[1] - ends[0];
            let share = (point - ends[0]).dot(&along) / along.norm_squared();
            ends[0] + along * if share > 0.0 { share.min(1.0) } else { 0.0 }
        };
        let steps = self.0[4 * side.quad + side.k].windows(2);
        steps.map(on_step).min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared()))
    }
}
