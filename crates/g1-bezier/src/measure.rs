//! How far the patches are from the scan, both ways, and whether they are sound.

use rayon::prelude::*;

use crate::feet::Foot;
use crate::lean::leaning;
use crate::work::Work;

/// The mesh's facets are not the shape, so the surface may stray this many tolerances from them.
const FACET_ALLOWANCE: f64 = 1.5;
/// Refinement goes on while an outlier is this many times further away than allowed.
const WORST_OUTLIER: f64 = 2.5;
/// The share of the area that may always stray further, however few of the points may.
const STRAY_AREA: f64 = 0.004;

/// Errors are distances over what is allowed, so that above 1 they miss.
#[derive(Clone)]
pub(crate) struct Errors {
    /// The worst error of each patch, either way.
    pub of_leaves: Vec<f64>,
    /// The sum of what each patch misses by, with a weight of 1 for all points and for the whole area.
    pub misses: Vec<f64>,
    pub unsound: Vec<usize>,
    unsound_quads: usize,
    pub pleated: Vec<usize>,
    /// The [leaning] of each patch.
    leanings: Vec<f64>,
    /// The error that the points keep, but for the outliers.
    pub reached: f64,
    /// The error that nearly all the area keeps.
    pub strayed: f64,
    /// The largest error, over what an outlier is allowed.
    pub excess: f64,
}

impl Errors {
    pub fn of(work: &Work, outliers: f64) -> Self {
        let leaves = 0..work.nets.len();
        let mut of_leaves = vec![0.0_f64; leaves.len()];
        let mut misses = vec![0.0; leaves.len()];
        let mut count = |leaf: usize, (error, share): (f64, f64)| {
            of_leaves[leaf] = of_leaves[leaf].max(error);
            misses[leaf] += if error > 1.0 { share * error.min(WORST_OUTLIER) } else { 0.0 };
        };
        let of_foot = |foot: &Foot| (foot.distance / work.tolerance, (work.scanned as f64).recip());
        let there: Vec<_> = work.feet.iter().map(of_foot).collect();
        work.feet.iter().zip(&there).for_each(|(foot, &error)| count(foot.leaf, error));
        let back = back_errors(work);
        let owners = leaves.clone().flat_map(|leaf| std::iter::repeat_n(leaf, work.anchors[leaf].len()));
        owners.zip(&back).for_each(|(leaf, &error)| count(leaf, error));
        let unsound = work.unsound();
        let quad = |leaf: usize| work.forest.leaves[leaf].quad;
        Self {
            reached: kept(&there[..work.scanned], outliers),
            strayed: kept(&back, outliers.max(STRAY_AREA)),
            excess: of_leaves.iter().fold(0.0, |worst, error| (error / WORST_OUTLIER).max(worst)),
            unsound_quads: unsound.chunk_by(|&a, &b| quad(a) == quad(b)).count(),
            unsound,
            leanings: leaves.clone().into_par_iter().map(|leaf| leaning(work, leaf)).collect(),
            pleated: leaves.filter(|&leaf| work.is_pleated(leaf)).collect(),
            of_leaves,
            misses,
        }
    }

    pub fn is_met(&self) -> bool {
        self.reached <= 1.0 && self.strayed <= 1.0 && self.unsound.is_empty()
    }

    pub fn is_done(&self) -> bool {
        self.is_met() && self.excess <= 1.0 && self.crooked().is_empty()
    }

    /// Lower is better: first soundness, then the user's points, the area, the worst outlier and the lean of creases.
    /// Errors are scaled by `share`.
    pub fn rank(&self, share: f64) -> (usize, [f64; 4]) {
        // Every leaning patch counts, so that one which cannot be righted hides no gain of the others.
        let leaning = 1.0 + self.leanings.iter().map(|own| (own - 1.0).max(0.0).sqrt()).sum::<f64>();
        (self.unsound_quads, [self.reached, self.strayed, self.excess, leaning].map(|error| (share * error).max(1.0)))
    }

    /// The patch with the worst [leaning], and that.
    pub fn most_leaning(&self) -> (usize, f64) {
        self.leanings.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// Whether no error of the [rank](Self::rank) is both too large and this many times that of another.
    pub fn is_as_good_as(&self, other: &Self, factor: f64) -> bool {
        self.rank(1.0).1.into_iter().zip(other.rank(factor).1).all(|(own, other)| own <= other)
    }

    /// The patches that need bracing or stiffening, not splitting.
    pub fn crooked(&self) -> Vec<usize> {
        (0..self.leanings.len()).filter(|&leaf| self.leanings[leaf] > 1.0).chain(self.pleated.iter().copied()).collect()
    }

    /// The patches that are too far away, those that miss by most first. Once the tolerance is met, only the far ones.
    pub fn failing(&self) -> Vec<usize> {
        let limit = if self.is_met() { WORST_OUTLIER } else { 1.0 };
        let mut far: Vec<_> = (0..self.of_leaves.len()).filter(|&leaf| self.of_leaves[leaf] > limit).collect();
        far.sort_by(|&a, &b| self.misses[b].total_cmp(&self.misses[a]));
        far
    }
}

/// The error of each sample of each patch, and its share of the whole area.
fn back_errors(work: &Work) -> Vec<(f64, f64)> {
    let allowed = FACET_ALLOWANCE * work.tolerance;
    let all =
        work.anchors.iter().flat_map(|own| own.iter().map(|anchor| (anchor.distance, anchor.area / own.len() as f64)));
    let whole: f64 = all.clone().map(|(_, area)| area).sum();
    all.map(|(distance, area)| (distance / allowed, area / whole)).collect()
}

/// The least error that all but a share of these weighted errors keep. Below 1 it is not told apart.
fn kept(errors: &[(f64, f64)], mut share: f64) -> f64 {
    let mut misses: Vec<_> = errors.iter().filter(|error| error.0 > 1.0).collect();
    misses.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let is_kept = |miss: &&(f64, f64)| {
        share -= miss.1;
        share < 0.0
    };
    misses.into_iter().find(is_kept).map_or(1.0, |miss| miss.0)
}
