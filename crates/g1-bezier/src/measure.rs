//! How far the patches are from the scan, both ways, and whether they are sound.

use rayon::prelude::*;

use crate::fold::is_unfolded;
use crate::work::{GRID, SAMPLES, Work};

/// The mesh's facets are not the shape, so the surface may stray this many tolerances from them.
const FACET_ALLOWANCE: f64 = 1.5;
/// Refinement goes on while an outlier is this many times further away than allowed.
const WORST_OUTLIER: f64 = 2.5;
/// Within this share of the diagonal, closest points are taken to be on the right part of the mesh. Where the surface
/// faces the wrong way it has to be nearer.
const NEAR: [f64; 2] = [8e-3, 2e-3];

#[derive(Clone)]
pub(crate) struct Errors {
    /// The worst error of each patch either way, over what is allowed.
    pub of_leaves: Vec<f64>,
    pub folded: Vec<usize>,
    pub pleated: Vec<usize>,
    /// The error that all but the outliers keep, over what is allowed.
    pub reached: f64,
    /// As `reached`, but the outliers count too if they are far out.
    pub excess: f64,
}

impl Errors {
    pub fn of(work: &Work, outliers: f64) -> Self {
        let largest = |all: &[f64]| all.iter().copied().fold(0.0, f64::max);
        let mut there: Vec<_> = work.feet.iter().map(|foot| foot.gap.norm() / work.tolerance).collect();
        let anchors = work.anchors.as_flattened().iter();
        let mut back: Vec<_> = anchors.map(|anchor| anchor.distance / (FACET_ALLOWANCE * work.tolerance)).collect();
        let mut of_leaves: Vec<_> = back.chunks(SAMPLES).map(largest).collect();
        work.feet.iter().zip(&there).for_each(|(foot, error)| of_leaves[foot.leaf] = error.max(of_leaves[foot.leaf]));
        let kept = |all: &mut [f64]| {
            let rank = all.len() - 1 - (outliers * all.len() as f64) as usize;
            *all.select_nth_unstable_by(rank, f64::total_cmp).1
        };
        let (reached, leaves) = (kept(&mut there).max(kept(&mut back)), 0..work.nets.len());
        Self {
            folded: leaves.clone().into_par_iter().filter(|&leaf| !is_unfolded(&work.nets[leaf])).collect(),
            pleated: leaves.filter(|&leaf| work.is_pleated(leaf)).collect(),
            excess: reached.max(largest(&of_leaves) / WORST_OUTLIER),
            of_leaves,
            reached,
        }
    }

    pub fn is_done(&self) -> bool {
        self.excess <= 1.0 && self.folded.is_empty() && self.pleated.is_empty()
    }

    /// Lower is better: first few folds, then the tolerance, the outliers and the pleats. Errors are scaled by `share`.
    pub fn rank(&self, share: f64) -> (usize, f64, f64, usize) {
        (self.folded.len(), (share * self.reached).max(1.0), (share * self.excess).max(1.0), self.pleated.len())
    }

    /// The patches that are folded or too far away, the worst first.
    pub fn failing(&self) -> Vec<usize> {
        let mut far: Vec<_> = (0..self.of_leaves.len()).filter(|&leaf| self.of_leaves[leaf] > 1.0).collect();
        far.sort_by(|&a, &b| self.of_leaves[b].total_cmp(&self.of_leaves[a]));
        [&self.folded[..], &far].concat()
    }
}

/// Whether a patch is too far from where the layout maps it for closest points to take over.
pub(crate) fn is_far_from_layout(work: &Work, leaf: usize) -> bool {
    work.anchors[leaf].iter().zip(work.nets[leaf].on_grid(GRID)).any(|(anchor, [point, du, dv])| {
        let (gap, normal) = (anchor.point - point, work.target.mesh.face_normal(anchor.face));
        gap.dot(&normal).abs() > NEAR[0] || (gap.norm() > NEAR[1] && normal.dot(&du.cross(&dv)) < 0.0)
    })
}
