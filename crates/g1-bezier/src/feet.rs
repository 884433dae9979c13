//! Closest points on the network, followed from patch to patch.

use bspline_core::{Vector2, Vector3};
use quad_layout::{Side, Site};

use crate::forest::{Forest, side_coordinates};
use crate::net::Net;

const MOST_STEPS: usize = 12;
/// A step shorter than this share of the distance changes the distance by less than 0.1%.
const SETTLED: f64 = 0.04;
/// A foot this near a side of its quad is on it. The layout puts its corners there only to within rounding.
pub(crate) const ON_SIDE: f64 = 1e-6;
/// A step crosses at most this share of a patch, beyond which its tangents say little.
const LONGEST_STEP: f64 = 0.5;
/// A step that brings the foot no nearer is tried again at this share of its length.
const BACKTRACK: f64 = 0.3;

/// A point to fit, and its foot on the network.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Foot {
    pub point: Vector3<f64>,
    /// The way that the mesh faces there.
    pub normal: Vector3<f64>,
    pub site: Site,
    pub leaf: usize,
    /// From the foot to the point.
    pub gap: Vector3<f64>,
    /// The point's distance from the network: the gap's length, unless the far side of a wall was found to be nearer.
    pub distance: f64,
    /// How many times its usual weight the point has, for having stayed out of tolerance.
    pub boost: f64,
}

impl Foot {
    /// Puts the foot at `site`, and returns the tangents there in the quad's parameters.
    #[inline]
    pub fn place(&mut self, site: Site, forest: &Forest, nets: &[Net]) -> [Vector3<f64>; 2] {
        self.site = site;
        self.leaf = forest.leaf_at(site);
        let cell = &forest.leaves[self.leaf];
        let [position, du, dv] = nets[self.leaf].at(cell.local(site.uv));
        self.gap = self.point - position;
        self.distance = self.gap.norm();
        [du / cell.size.x, dv / cell.size.y]
    }

    /// Moves the foot downhill by Gauss–Newton steps, across layout edges if need be.
    pub fn descend(&mut self, forest: &Forest, nets: &[Net]) {
        let mut tangents = self.place(self.site, forest, nets);
        let mut reach = 1.0;
        let mut entrance = None;
        for _ in 0..MOST_STEPS {
            let (mut step, blocked) = step(self.site, tangents, self.gap, entrance);
            let across = blocked.and_then(|side| Some((side, forest.layout.across(side)?)));
            // At a corner, the foot may have to pass through several quads before it can move.
            if let Some((side, other)) = across.filter(|_| blocked != entrance) {
                tangents = self.place(other.site(1.0 - side_coordinates(side.k, self.site.uv)[0], 0.0), forest, nets);
                entrance = Some(other);
                continue;
            }
            let cell = &forest.leaves[self.leaf];
            step *= reach * (LONGEST_STEP / step.component_div(&cell.size.component_mul(&cell.scale)).amax()).min(1.0);
            let length = (tangents[0] * step.x + tangents[1] * step.y).norm_squared();
            if !length.is_finite() || length <= SETTLED * SETTLED * self.gap.norm_squared() {
                return;
            }
            let mut moved = *self;
            let site = Site { uv: (self.site.uv + step).map(|t| t.clamp(0.0, 1.0)), ..self.site };
            let there = moved.place(site, forest, nets);
            // The far side of a thin wall may be nearer, but is not where the point belongs.
            let agrees = |[du, dv]: [Vector3<f64>; 2]| du.cross(&dv).dot(&self.normal) > 0.0;
            if moved.gap.norm_squared() < self.gap.norm_squared() && (agrees(there) || !agrees(tangents)) {
                *self = moved;
                tangents = there;
                entrance = None;
            } else {
                reach *= BACKTRACK;
            }
        }
    }
}

/// The step in (u, v) that closes most of `gap`. If it would leave the quad, the step along the side that blocks it.
/// Of two such sides, it takes the one that is not the foot's `entrance`.
fn step(
    site: Site,
    [du, dv]: [Vector3<f64>; 2],
    gap: Vector3<f64>,
    entrance: Option<Side>,
) -> (Vector2<f64>, Option<Side>) {
    let [e, f, g] = [du.dot(&du), du.dot(&dv), dv.dot(&dv)];
    let [a, b] = [gap.dot(&du), gap.dot(&dv)];
    let free = Vector2::new(a * g - b * f, b * e - a * f) / (e * g - f * f);
    let [u, v] = site.uv.into();
    let leaves = [(v, -free.y), (1.0 - u, free.x), (1.0 - v, free.y), (u, -free.x)]
        .map(|(depth, outward)| depth < ON_SIDE && outward > 0.0);
    match (0..4).filter(|&k| leaves[k]).min_by_key(|&k| entrance.is_some_and(|side| side.k == k)) {
        Some(k) => (if k % 2 == 0 { [a / e, 0.0] } else { [0.0, b / g] }.into(), Some(Side { quad: site.quad, k })),
        None => (free, None),
    }
}
