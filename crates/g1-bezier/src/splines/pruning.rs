//! Which knots a face can do without.

use bspline_core::{Point2, Vector3};
use rustc_hash::FxHashMap;

use super::plan::{Knot, Plan, reach, steps};
use crate::net::Net;
use crate::work::Work;

/// Without a knot, a spline moves by about this share of the jump in the fifth differences of its two pieces.
const MOVE_PER_JUMP: f64 = 0.05;
/// In tolerances: a patch may come this far from the scan, and may always move by the second.
const ROOM: f64 = 0.8;
const UNNOTICED: f64 = 0.04;
/// A patch with a larger error is left as it is.
const DELICATE: f64 = 1.5;
const FIFTH_DIFFERENCE: [f64; 6] = [-1.0, 5.0, -10.0, 10.0, -5.0, 1.0];

impl Plan {
    /// Without the finest knots that patches with these errors have room to lose, unless `kept` has them, and
    /// with faces tied. Nothing guards that step, so it spares the patches that are near a floor or far from the scan.
    pub fn pruned(&self, kept: &Self, work: &Work, errors: &[f64]) -> Self {
        let is_delicate = |&leaf: &usize| work.margins[leaf] < 1.0 || errors[leaf] > DELICATE || work.is_pleated(leaf);
        let delicate = work.forest.surroundings(&(0..errors.len()).filter(is_delicate).collect::<Vec<_>>());
        let is_spared = work.forest.flags(&delicate);
        let mut is_needed: FxHashMap<Knot, bool> = FxHashMap::default();
        for (leaf, cell) in work.forest.leaves.iter().enumerate() {
            let rows = work.forest.grids[cell.quad].1[1].len();
            for axis in 0..2 {
                let at = steps(cell.low[axis]);
                let Some(before) = (at > 0).then(|| leaf - [rows, 1][axis]) else { continue };
                let is_finest = [before, leaf].iter().all(|&it| steps(work.forest.leaves[it].size[axis]) == reach(at));
                let room = (ROOM - errors[before].max(errors[leaf])).max(UNNOTICED) * work.tolerance;
                let is_spare = is_finest
                    && !is_spared[leaf]
                    && !is_spared[before]
                    && MOVE_PER_JUMP * jump([&work.nets[before], &work.nets[leaf]], axis) < room;
                *is_needed.entry((cell.quad, axis, at)).or_default() |= !is_spare;
            }
        }
        let mut plan = self.clone();
        plan.knots.retain(|knot| is_needed[knot] || kept.knots.contains(knot));
        plan.tied = (0..work.forest.grids.len()).collect();
        delicate.iter().for_each(|&leaf| _ = plan.tied.remove(&work.forest.leaves[leaf].quad));
        plan
    }
}

/// The largest jump, along the normal, between two patches that follow each other along an axis.
fn jump(nets: [&Net; 2], axis: usize) -> f64 {
    let [_, du, dv] = nets[1].at(if axis == 0 { Point2::new(0.0, 0.5) } else { Point2::new(0.5, 0.0) });
    let normal = du.cross(&dv).try_normalize(0.0).unwrap_or_default();
    let difference = |net: &Net, row: usize| -> Vector3<f64> {
        (0..6).map(|k| net.0[[6 * k + row, 6 * row + k][axis]] * FIFTH_DIFFERENCE[k]).sum()
    };
    (0..6).map(|row| (difference(nets[0], row) - difference(nets[1], row)).dot(&normal).abs()).fold(0.0, f64::max)
}
