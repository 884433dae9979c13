//! Follows the layout's own map until the patches are near enough for closest points to be trusted.

use bspline_core::{Observer, report};
use rayon::prelude::*;

use crate::builder::Builder;
use crate::feet::Foot;
use crate::soundness::SOUND;
use crate::work::Work;
use crate::{Error, Options};

const MOST_ROUNDS: usize = 4;
/// Closest points are taken to be on the right part of the mesh within these shares of the diagonal: of a sample from
/// the tangent plane where the layout maps it, from that point if it faces the wrong way, and of a point from the
/// surface.
const NEAR_PLANE: f64 = 8e-3;
const NEAR_REVERSED: f64 = 2e-3;
const NEAR_SURFACE: f64 = 3e-3;
/// Quadtrees may be this many times as far, as each split that comes too early is carried to the end.
const LEEWAY: f64 = 1.6;
/// A sample faces the wrong way below this cosine.
const REVERSED: f64 = -0.3;
/// A patch smaller than this many times its distance needs steps, not splitting.
const LEAST_SIZE: f64 = 3.0;

pub(super) fn approach(
    work: &mut Work,
    builder: &mut dyn Builder,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<(), Error> {
    let mut fewest = usize::MAX;
    for _ in 0..MOST_ROUNDS {
        report(observer, "fit", 0.0)?;
        let far = far_from_layout(work, LEEWAY);
        // Where the mesh is crumpled, splitting only multiplies the trouble.
        if far.is_empty() || far.len() > fewest || 2 * work.effort > options.most_effort {
            break;
        }
        fewest = far.len();
        work.focus_on(&far);
        let is_worth_splitting = |&leaf: &usize| {
            let pull = work.sample_gaps(leaf).map(|gap| gap.norm()).fold(0.0, f64::max);
            work.margins[leaf] >= SOUND && work.extent(leaf) > LEAST_SIZE * pull
        };
        let wanted = far.into_iter().filter(is_worth_splitting).collect();
        builder.split(work, wanted, options);
        builder.improve(work)?;
    }
    Ok(())
}

/// The patches that are too far from where the layout maps them for closest points to take over. The limits are
/// multiplied by `leeway`.
pub(crate) fn far_from_layout(work: &Work, leeway: f64) -> Vec<usize> {
    let is_far = |&leaf: &usize| {
        work.anchors[leaf].iter().zip(work.samples(leaf).on(&work.nets[leaf])).any(|(anchor, [point, du, dv])| {
            let gap = anchor.point - point;
            let normal = work.target.mesh.face_normal(anchor.face);
            gap.dot(&normal).abs() > leeway * NEAR_PLANE
                || (gap.norm() > leeway * NEAR_REVERSED && normal.dot(&du.cross(&dv).normalize()) < REVERSED)
        })
    };
    // Beyond a thin rim a point is near the tangent plane, but not near the surface.
    let is_beyond = |&&(mut foot): &&Foot| {
        foot.gap.norm() > leeway * NEAR_SURFACE && {
            foot.descend(&work.forest, &work.nets);
            foot.gap.norm() > leeway * NEAR_SURFACE
        }
    };
    let leaves = (0..work.nets.len()).into_par_iter().filter(is_far);
    let mut far: Vec<_> = leaves.chain(work.feet.par_iter().filter(is_beyond).map(|foot| foot.leaf)).collect();
    far.sort_unstable();
    far.dedup();
    far
}
