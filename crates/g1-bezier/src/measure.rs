//! How far the patches are from the scan, both ways, and whether they are sound.

use rayon::prelude::*;

use crate::feet::Foot;
use crate::fold::{Soundness, soundness};
use crate::lean::leaning;
use crate::work::{GRID, SAMPLES, Work};

/// The mesh's facets are not the shape, so the surface may stray this many tolerances from them.
const FACET_ALLOWANCE: f64 = 1.5;
/// Refinement goes on while an outlier is this many times further away than allowed.
const WORST_OUTLIER: f64 = 2.5;
/// Closest points are taken to be on the right part of the mesh within these shares of the diagonal: of a sample from
/// the tangent plane where the layout maps it, from that point if it faces the wrong way, and of a point from the surface.
const NEAR_PLANE: f64 = 8e-3;
const NEAR_REVERSED: f64 = 2e-3;
const NEAR_SURFACE: f64 = 3e-3;

#[derive(Clone)]
pub(crate) struct Errors {
    /// The worst error of each patch either way, over what is allowed.
    pub of_leaves: Vec<f64>,
    pub folded: Vec<usize>,
    pub pleated: Vec<usize>,
    folded_quads: usize,
    /// The [leaning] of each patch.
    leanings: Vec<f64>,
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
        let (reached, leaves) = (kept(&mut there[..work.scanned]).max(kept(&mut back)), 0..work.nets.len());
        let folded: Vec<_> =
            leaves.clone().into_par_iter().filter(|&leaf| soundness(&work.nets[leaf]) == Soundness::Folded).collect();
        Self {
            folded_quads: folded.chunk_by(|&a, &b| work.forest.leaves[a].quad == work.forest.leaves[b].quad).count(),
            folded,
            leanings: leaves.clone().into_par_iter().map(|leaf| leaning(work, leaf)).collect(),
            pleated: leaves.filter(|&leaf| work.is_pleated(leaf)).collect(),
            excess: reached.max(largest(&of_leaves) / WORST_OUTLIER),
            of_leaves,
            reached,
        }
    }

    pub fn is_done(&self) -> bool {
        self.excess <= 1.0 && self.folded.is_empty() && self.crooked().is_empty()
    }

    /// Lower is better: first few folds, then the tolerance, the outliers and the pleats. Errors are scaled by `share`.
    pub fn rank(&self, share: f64) -> (usize, f64, f64, usize, f64) {
        let leaning = self.leanings.iter().fold(1.0, |worst, leaning| (share * leaning).max(worst));
        (
            self.folded_quads,
            (share * self.reached).max(1.0),
            (share * self.excess).max(1.0),
            self.pleated.len(),
            leaning,
        )
    }

    /// The patches that need stiffening, not splitting.
    pub fn crooked(&self) -> Vec<usize> {
        (0..self.leanings.len()).filter(|&leaf| self.leanings[leaf] > 1.0).chain(self.pleated.iter().copied()).collect()
    }

    /// The patches that are folded or too far away, the worst first.
    pub fn failing(&self) -> Vec<usize> {
        let mut far: Vec<_> = (0..self.of_leaves.len()).filter(|&leaf| self.of_leaves[leaf] > 1.0).collect();
        far.sort_by(|&a, &b| self.of_leaves[b].total_cmp(&self.of_leaves[a]));
        [&self.folded[..], &far].concat()
    }
}

/// The patches that are too far from where the layout maps them for closest points to take over.
pub(crate) fn far_from_layout(work: &Work) -> Vec<usize> {
    let is_far = |&leaf: &usize| {
        work.anchors[leaf].iter().zip(work.nets[leaf].on_grid(GRID)).any(|(anchor, [point, du, dv])| {
            let (gap, normal) = (anchor.point - point, work.target.mesh.face_normal(anchor.face));
            gap.dot(&normal).abs() > NEAR_PLANE
                || (gap.norm() > NEAR_REVERSED && normal.dot(&du.cross(&dv).normalize()) < -0.3)
        })
    };
    // Beyond a thin rim a point is near the tangent plane, but not near the surface.
    let is_beyond = |&&(mut foot): &&Foot| {
        foot.gap.norm() > NEAR_SURFACE && {
            foot.descend(&work.forest, &work.nets);
            foot.gap.norm() > NEAR_SURFACE
        }
    };
    let leaves = (0..work.nets.len()).into_par_iter().filter(is_far);
    let mut far: Vec<_> = leaves.chain(work.feet.par_iter().filter(is_beyond).map(|foot| foot.leaf)).collect();
    far.sort_unstable();
    far.dedup();
    far
}
