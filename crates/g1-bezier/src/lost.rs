//! Feet only walk downhill, and stick behind ridges. Those that are far are started again from a search of all patches.

use bspline_core::{BoxTree, Point3};
use rayon::prelude::*;

use crate::feet::Foot;
use crate::samples::Samples;
use crate::work::Work;

/// A foot is looked for anew beyond this many tolerances.
const FAR: f64 = 0.9;
/// How many of the nearest patches it is tried on.
const TRIES: usize = 4;
/// Fewer feet are not worth another thread.
const FEET_PER_TASK: usize = 64;

impl Work<'_> {
    /// Moves each far foot to the nearest place that faces its way, and notes how near the network comes to its point.
    pub fn find_lost_feet(&mut self) {
        let forest = &self.forest;
        let nets = &self.nets;
        let patches = BoxTree::new(nets.len() as u32, |leaf| nets[leaf].bounds().corners());
        let far = FAR * self.tolerance;
        let restart = |foot: &mut Foot| {
            let mut starts = Vec::new();
            let bound = foot.gap.norm_squared();
            patches.search(&Point3::from(foot.point), bound, |leaf| {
                let distances = Samples::of(&forest.leaves[leaf])
                    .on(&nets[leaf])
                    .map(|[point, ..]| (point - foot.point).norm_squared());
                starts.extend(distances.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(gap, k)| (gap, leaf, k)));
                bound
            });
            starts.sort_by(|a, b| a.0.total_cmp(&b.0));
            for &(_, leaf, k) in starts.iter().take(TRIES) {
                let cell = &forest.leaves[leaf];
                let mut other = Foot { site: cell.site(Samples::of(cell).at(k)), ..*foot };
                other.descend(forest, nets);
                let [du, dv] = other.place(other.site, forest, nets);
                let distance = foot.distance.min(other.distance);
                if other.distance < foot.gap.norm() && du.cross(&dv).dot(&foot.normal) > 0.0 {
                    *foot = other;
                }
                foot.distance = distance;
            }
        };
        self.feet.par_iter_mut().with_min_len(FEET_PER_TASK).filter(|foot| foot.distance > far).for_each(restart);
    }
}
