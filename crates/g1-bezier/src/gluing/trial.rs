//! The fold guard: no step may fold a patch that was unfolded.

use bspline_core::Vector3;
use rayon::prelude::*;

use super::space::Space;
use crate::fold::is_unfolded;
use crate::net::Net;
use crate::work::Work;

/// A step that folds a patch is halved there this often, and then dropped.
const HALVINGS: usize = 3;

/// The patches after a step, and those of the guarded ones that it folds.
pub(super) struct Trial {
    step: Vec<Vector3<f64>>,
    pub nets: Vec<Net>,
    pub folded: Vec<usize>,
}

impl Trial {
    pub fn new(space: &Space, work: &Work, step: Vec<Vector3<f64>>, is_guarded: &[bool]) -> Self {
        let nets: Vec<_> = work.nets.par_iter().enumerate().map(|(leaf, net)| space.moved(leaf, net, &step)).collect();
        let folded = (0..nets.len()).into_par_iter().filter(|&leaf| is_guarded[leaf] && !is_unfolded(&nets[leaf]));
        Self { folded: folded.collect(), nets, step }
    }

    /// Shortens the step around folded patches until there are none. It ends, as each turn stops more points.
    pub fn held_back(mut self, space: &Space, work: &Work, is_guarded: &[bool]) -> Vec<Net> {
        let mut halvings = vec![0; self.step.len()];
        while !self.folded.is_empty() {
            let mut is_held = vec![false; self.step.len()];
            for &free in self.folded.iter().flat_map(|&leaf| space.free_points(leaf)) {
                if halvings[free] <= HALVINGS && !std::mem::replace(&mut is_held[free], true) {
                    halvings[free] += 1;
                    self.step[free] *= if halvings[free] > HALVINGS { 0.0 } else { 0.5 };
                }
            }
            self.folded.clear();
            for leaf in (0..self.nets.len()).filter(|&leaf| space.free_points(leaf).iter().any(|&free| is_held[free])) {
                self.nets[leaf] = space.moved(leaf, &work.nets[leaf], &self.step);
                self.folded.extend((is_guarded[leaf] && !is_unfolded(&self.nets[leaf])).then_some(leaf));
            }
        }
        self.nets
    }
}
