//! The guard: no step may take a patch below the floors, or one that is below them any lower.

use bspline_core::Vector3;
use rayon::prelude::*;

use super::space::Space;
use crate::net::Net;
use crate::soundness::FOLDED;
use crate::work::Work;

/// A step that harms a patch is shortened there this often, and then dropped.
const HALVINGS: usize = 2;
/// A little less than half, so that two tries span a wide range.
const SHORTENING: f64 = 0.35;

/// A space's patches after a step, in its own numbering.
pub(super) struct Trial {
    step: Vec<Vector3<f64>>,
    /// Each with its margin.
    patches: Vec<(Net, f64)>,
}

impl Trial {
    pub fn new(space: &Space, work: &Work, step: Vec<Vector3<f64>>) -> Self {
        let patches = (0..space.leaves.len()).into_par_iter().map(|k| moved(space, work, k, &step)).collect();
        Self { step, patches }
    }

    pub fn net(&self, patch: usize) -> &Net {
        &self.patches[patch].0
    }

    /// The patches that the step leaves with less margin than they have. A folded one has none to lose.
    pub fn harmed(&self, space: &Space, work: &Work) -> Vec<usize> {
        let is_harmed = |&k: &usize| {
            let before = work.margins[space.leaves[k]];
            before > FOLDED && self.patches[k].1 < before
        };
        (0..self.patches.len()).filter(is_harmed).collect()
    }

    /// Shortens the step around harmed patches until there are none. It ends, as each turn stops more points.
    pub fn hold_back(&mut self, space: &Space, work: &Work) {
        let mut halvings = vec![0; self.step.len()];
        loop {
            let mut is_held = vec![false; self.step.len()];
            for &free in self.harmed(space, work).into_iter().flat_map(|k| space.free_points(k)) {
                if halvings[free] <= HALVINGS && !std::mem::replace(&mut is_held[free], true) {
                    halvings[free] += 1;
                    self.step[free] *= if halvings[free] > HALVINGS { 0.0 } else { SHORTENING };
                }
            }
            if !is_held.contains(&true) {
                return;
            }
            let is_changed = |k: usize| space.free_points(k).iter().any(|&free| is_held[free]);
            let changed = self.patches.par_iter_mut().enumerate().filter(|(k, _)| is_changed(*k));
            changed.for_each(|(k, patch)| *patch = moved(space, work, k, &self.step));
        }
    }

    pub fn accept(self, space: &Space, work: &mut Work) {
        for (&leaf, (net, margin)) in space.leaves.iter().zip(self.patches) {
            work.nets[leaf] = net;
            work.margins[leaf] = margin;
        }
        work.project_some(&space.leaves);
    }
}

fn moved(space: &Space, work: &Work, k: usize, step: &[Vector3<f64>]) -> (Net, f64) {
    let leaf = space.leaves[k];
    let net = space.moved(k, &work.nets[leaf], step);
    // A patch that stays keeps the margin that it inherited.
    let margin = if net == work.nets[leaf] { work.margins[leaf] } else { work.floors.margin(&net) };
    (net, margin)
}
