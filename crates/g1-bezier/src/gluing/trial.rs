//! The fold guard: no step may fold a patch that was unfolded.

use bspline_core::Vector3;
use rayon::prelude::*;

use super::space::Space;
use crate::fold::{Soundness, soundness};
use crate::net::Net;
use crate::work::Work;

/// A step that folds a patch is halved there this often, and then dropped.
const HALVINGS: usize = 3;

/// A space's patches after a step, in its own numbering.
pub(super) struct Trial {
    step: Vec<Vector3<f64>>,
    nets: Vec<Net>,
    /// Whether the step leaves each less sound than its guard.
    folds: Vec<bool>,
}

impl Trial {
    pub fn new(space: &Space, work: &Work, step: Vec<Vector3<f64>>, guards: &[Soundness]) -> Self {
        let (nets, folds) =
            (0..space.leaves.len()).into_par_iter().map(|k| moved(space, work, k, &step, guards)).unzip();
        Self { step, nets, folds }
    }

    /// The leaves that fold.
    pub fn folded(&self, space: &Space) -> Vec<usize> {
        space.leaves.iter().zip(&self.folds).filter(|(_, folds)| **folds).map(|(&leaf, _)| leaf).collect()
    }

    /// Shortens the step around folded patches until there are none. It ends, as each turn stops more points.
    pub fn hold_back(&mut self, space: &Space, work: &Work, guards: &[Soundness]) {
        let mut halvings = vec![0; self.step.len()];
        while self.folds.contains(&true) {
            let mut is_held = vec![false; self.step.len()];
            for &free in (0..self.folds.len()).filter(|&k| self.folds[k]).flat_map(|k| space.free_points(k)) {
                if halvings[free] <= HALVINGS && !std::mem::replace(&mut is_held[free], true) {
                    halvings[free] += 1;
                    self.step[free] *= if halvings[free] > HALVINGS { 0.0 } else { 0.5 };
                }
            }
            self.folds.fill(false);
            for k in (0..self.nets.len()).filter(|&k| space.free_points(k).iter().any(|&free| is_held[free])) {
                (self.nets[k], self.folds[k]) = moved(space, work, k, &self.step, guards);
            }
        }
    }

    pub fn accept(self, space: &Space, work: &mut Work) {
        space.leaves.iter().zip(self.nets).for_each(|(&leaf, net)| work.nets[leaf] = net);
        work.project_some(&space.leaves);
    }
}

fn moved(space: &Space, work: &Work, k: usize, step: &[Vector3<f64>], guards: &[Soundness]) -> (Net, bool) {
    let net = space.moved(k, &work.nets[space.leaves[k]], step);
    let folds = guards[k] > Soundness::Folded && soundness(&net) < guards[k];
    (net, folds)
}
