//! Closest points on the network, followed from patch to patch.

use bspline_core::{Vector2, Vector3};
use quad_layout::{Side, Site};

use crate::forest::{Forest, side_coordinates};
use crate::net::Net;

const MOST_STEPS: usize = 12;
/// A step shorter than this share of the distance changes the distance by less than 0.1%.
const SETTLED: f64 = 0.04;

/// A point to fit, and its foot on the network.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Foot {
    pub point: Vector3<f64>,
    pub site: Site,
    pub leaf: usize,
    /// From the foot to the point.
    pub gap: Vector3<f64>,
    /// How many times its usual weight the point has, for having stayed out of tolerance.
    pub boost: f64,
}

impl Foot {
    /// Puts the foot at `site`, and returns the tangents there in the quad's parameters.
    #[inline]
    pub fn place(&mut self, site: Site, forest: &Forest, nets: &[Net]) -> [Vector3<f64>; 2] {
        (self.site, self.leaf) = (site, forest.leaf_at(site));
        let cell = &forest.leaves[self.leaf];
        let [position, du, dv] = nets[self.leaf].at(cell.local(site.uv));
        self.gap = self.point - position;
        [du / cell.size(), dv / cell.size()]
    }

    /// Moves the foot downhill by Gauss–Newton steps, across layout edges if need be.
    pub fn descend(&mut self, forest: &Forest, nets: &[Net]) {
        let mut tangents = self.place(self.site, forest, nets);
        let (mut reach, mut has_just_crossed) = (1.0, false);
        for _ in 0..MOST_STEPS {
            let (mut step, blocked) = step(self.site, tangents, self.gap);
            let across = blocked.and_then(|side| Some((side, forest.layout.across(side)?)));
            if let Some((side, other)) = across.filter(|_| !has_just_crossed) {
                tangents = self.place(other.site(1.0 - side_coordinates(side.k, self.site.uv)[0], 0.0), forest, nets);
                has_just_crossed = true;
                continue;
            }
            step *= reach * (0.5 * forest.leaves[self.leaf].size() / step.amax()).min(1.0);
            let length = (tangents[0] * step.x + tangents[1] * step.y).norm_squared();
            if !length.is_finite() || length <= SETTLED * SETTLED * self.gap.norm_squared() {
                return;
            }
            let mut moved = *self;
            let site = Site { uv: (self.site.uv + step).map(|t| t.clamp(0.0, 1.0)), ..self.site };
            let there = moved.place(site, forest, nets);
            if moved.gap.norm_squared() < self.gap.norm_squared() {
                (*self, tangents, has_just_crossed) = (moved, there, false);
            } else {
                reach *= 0.3;
            }
        }
    }
}

/// The step in (u, v) that closes most of `gap`. If it would leave the quad, the step along the side that blocks it.
fn step(site: Site, [du, dv]: [Vector3<f64>; 2], gap: Vector3<f64>) -> (Vector2<f64>, Option<Side>) {
    let (e, f, g, a, b) = (du.dot(&du), du.dot(&dv), dv.dot(&dv), gap.dot(&du), gap.dot(&dv));
    let free = Vector2::new(a * g - b * f, b * e - a * f) / (e * g - f * f);
    let [u, v] = site.uv.into();
    let leaves =
        [v == 0.0 && free.y < 0.0, u == 1.0 && free.x > 0.0, v == 1.0 && free.y > 0.0, u == 0.0 && free.x < 0.0];
    match leaves.iter().position(|&leaves| leaves) {
        Some(k) => (if k % 2 == 0 { [a / e, 0.0] } else { [0.0, b / g] }.into(), Some(Side { quad: site.quad, k })),
        None => (free, None),
    }
}
