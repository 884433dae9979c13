//! Fit, measure, split, and again (Lin, Chen and Bao, 2007, section 5).

use bspline_core::{Observer, report};
use quad_layout::Layout;
use rayon::prelude::*;
use scan_mesh::Mesh;

use crate::fold::is_unfolded;
use crate::gluing::Gluing;
use crate::normal_curves::NormalCurves;
use crate::target::Target;
use crate::work::Work;
use crate::{Construction, Error, Network, Options, Outcome, Stop};

const MOST_ROUNDS: usize = 16;
/// Rounds in a row that may bring no gain.
const PATIENCE: usize = 3;
/// The mesh's facets are not the shape, so the surface may stray this many tolerances from them.
const FACET_ALLOWANCE: f64 = 1.5;
/// Refinement goes on while an outlier is further away than this many tolerances.
const WORST_OUTLIER: f64 = 2.0;
/// Points further away than this many tolerances gain weight, up to a limit.
const BOOST_FROM: f64 = 0.7;
const MOST_BOOST: f64 = 30.0;

/// A way to make G1 patches.
pub(crate) trait Builder {
    /// Fits G1 patches over the present leaves, folding none that was unfolded, and ends with [`Work::project`].
    /// The first call finds no patches, and anchors and feet that come from the layout.
    fn improve(&mut self, work: &mut Work) -> Result<(), Error>;

    /// Takes note that leaves were split: `parents` has the old number of each.
    fn inherit(&mut self, parents: &[usize]);
}

/// Fits a G1 network of bi-quintic patches to a mesh, over a layout that was made from the same mesh.
///
/// Patches are split until the points lie within the tolerance of the network, and the network within 1.5 tolerances
/// of the mesh's facets. A miss is no error: the best network is returned, and [`Outcome::stop`] says why.
pub fn fit(mesh: &Mesh, layout: &Layout, options: &Options, observer: Option<&dyn Observer>) -> Result<Outcome, Error> {
    let target = Target::new(mesh)?;
    let tolerance = options.tolerance.map_or(1e-3, |tolerance| tolerance / target.frame.diagonal());
    check(options, tolerance)?;
    let mut work = Work::new(&target, layout, options.points, tolerance);
    let mut builder: Box<dyn Builder> = match options.construction {
        Construction::Gluing => Box::new(Gluing::default()),
        Construction::NormalCurves => Box::new(NormalCurves::default()),
    };
    let (mut best, mut idle, mut stop) = (None::<(Work, Errors)>, 0, Stop::Stalled);
    for round in 0..MOST_ROUNDS {
        report(observer, "fit", 1.0 - 0.7_f64.powi(round as i32))?;
        builder.improve(&mut work)?;
        let errors = Errors::of(&work, options.outliers);
        let (marked, is_done) = (errors.to_split(&work, options), errors.excess <= 1.0 && errors.folded.is_empty());
        let gains = |share: f64| best.as_ref().is_none_or(|(_, best)| errors.rank(1.0) < best.rank(share));
        idle = if gains(0.97) { 0 } else { idle + 1 };
        if gains(1.0) {
            best = Some((work.clone(), errors));
        }
        stop = if marked.contains(&true) { Stop::Stalled } else { Stop::SizeLimit };
        if is_done || idle >= PATIENCE {
            break;
        }
        for foot in &mut work.feet {
            foot.boost = (foot.boost * (foot.gap.norm() / (BOOST_FROM * tolerance)).clamp(1.0, 3.0)).min(MOST_BOOST);
        }
        if marked.contains(&true) {
            builder.inherit(&work.split(&marked));
        }
    }
    let (work, errors) = best.ok_or(sparse_solve::Error::Singular)?;
    let size = target.frame.diagonal();
    Ok(Outcome {
        network: Network::of(&work)?,
        stop: if errors.reached <= 1.0 { Stop::ToleranceMet } else { stop },
        feet: work.feet.iter().map(|foot| foot.site).collect(),
        rms: size * errors.rms,
        max: size * errors.max,
        max_to_mesh: size * errors.max_to_mesh,
        folded: errors.folded,
    })
}

fn check(options: &Options, tolerance: f64) -> Result<(), Error> {
    let is_finite = |points: &[bspline_core::Point3<f64>]| points.iter().all(|p| p.iter().all(|x| x.is_finite()));
    let faults = [
        (!(tolerance > 0.0 && tolerance.is_finite()), "the tolerance must be a positive number"),
        (!(0.0..1.0).contains(&options.outliers), "the share of outliers must be from 0 to below 1"),
        (options.deepest > 10, "a quad may be halved at most 10 times"),
        (
            options.points.is_some_and(|points| points.is_empty() || !is_finite(points)),
            "the points must be finite, and at least one",
        ),
    ];
    faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(Error::Option(fault.1)))
}

/// How far a network is from done.
struct Errors {
    /// The worst error of each patch either way, over what is allowed.
    of_leaves: Vec<f64>,
    folded: Vec<usize>,
    /// The error that all but the outliers keep, over what is allowed.
    reached: f64,
    /// As `reached`, but the outliers count too if they are far out.
    excess: f64,
    rms: f64,
    max: f64,
    max_to_mesh: f64,
}

impl Errors {
    fn of(work: &Work, outliers: f64) -> Self {
        let leaves = (0..work.nets.len()).into_par_iter();
        let mut back: Vec<f64> =
            leaves.clone().flat_map_iter(|leaf| work.sample_gaps(leaf).map(|gap| gap.norm())).collect();
        let mut there: Vec<f64> = work.feet.iter().map(|foot| foot.gap.norm()).collect();
        let (largest, allowed_back) =
            (|all: &[f64]| all.iter().copied().fold(0.0, f64::max), FACET_ALLOWANCE * work.tolerance);
        let mut of_leaves: Vec<_> = back.chunks(crate::work::SAMPLES).map(|own| largest(own) / allowed_back).collect();
        for (foot, distance) in work.feet.iter().zip(&there) {
            of_leaves[foot.leaf] = of_leaves[foot.leaf].max(distance / work.tolerance);
        }
        let rms = (there.iter().map(|distance| distance * distance).sum::<f64>() / there.len() as f64).sqrt();
        let kept = |all: &mut [f64]| {
            let rank = all.len() - 1 - (outliers * all.len() as f64) as usize;
            *all.select_nth_unstable_by(rank, f64::total_cmp).1
        };
        let reached = (kept(&mut there) / work.tolerance).max(kept(&mut back) / allowed_back);
        Self {
            folded: leaves.filter(|&leaf| !is_unfolded(&work.nets[leaf])).collect(),
            excess: reached.max(largest(&of_leaves) / WORST_OUTLIER),
            of_leaves,
            reached,
            rms,
            max: largest(&there),
            max_to_mesh: largest(&back),
        }
    }

    /// Lower is better: first few folds, then the tolerance, then the outliers. The errors are scaled by `share`.
    fn rank(&self, share: f64) -> (usize, f64, f64) {
        (self.folded.len(), (share * self.reached).max(1.0), share * self.excess)
    }

    /// The patches that fail, the worst first as long as there is room.
    fn to_split(&self, work: &Work, options: &Options) -> Vec<bool> {
        let mut failing: Vec<_> = (0..work.nets.len()).filter(|&leaf| self.of_leaves[leaf] > 1.0).collect();
        failing.sort_by(|&a, &b| self.of_leaves[b].total_cmp(&self.of_leaves[a]));
        let (mut marked, mut count) = (vec![false; work.nets.len()], work.nets.len());
        for &leaf in self.folded.iter().chain(&failing) {
            if count + 3 <= options.most_patches && work.forest.leaves[leaf].level < options.deepest {
                count += 3 * work.forest.mark(leaf, &mut marked);
            }
        }
        marked
    }
}
