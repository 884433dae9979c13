//! Finds where the network cuts through itself, and draws its sheets apart there.

use bspline_core::support::DisjointSets;
use bspline_core::{Observer, report};
use quad_layout::Site;
use spline_brep::{Flaw, FlawKind};

use super::crossings::near_focus;
use crate::builder::Builder;
use crate::work::Work;
use crate::{Error, Network, Options};

/// How many tolerances a crossed patch is lifted by: the first time, and at most. In between the lift grows by a
/// factor.
const LIFTS: [f64; 2] = [0.3, 2.5];
const LIFT_GROWTH: f64 = 1.7;
const MOST_ROUNDS: usize = 8;
/// Rounds in a row that may leave more than this share of the crossings.
const PATIENCE: usize = 5;
const SLOW_GAIN: f64 = 0.7;
/// After so many of those rounds, each evens the curvature over one more tolerance.
const IDLE_LIFTS: usize = 1;
/// If the crossings of splines grow in so many rounds in a row, the lifts go the wrong way. They are reversed once.
const WRONG_WAY: usize = 2;
/// A crossed patch larger than this many tolerances is split, so that the lift stays local.
const LARGEST: f64 = 25.0;

/// Lifts crossing sheets apart, further each round, and leaves the best round in `work`. Returns the flaws that
/// are left.
pub(super) fn uncross(
    work: &mut Work,
    builder: &mut Box<dyn Builder>,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Vec<Flaw>, Error> {
    let first = flaws(work)?;
    let mut found = crossings(&first);
    if found.is_empty() {
        return Ok(first);
    }
    let mut best = (found.len(), work.clone(), builder.saved());
    let mut idle = 0;
    let mut rises = 0;
    for _ in 0..MOST_ROUNDS {
        report(observer, "fit", 1.0)?;
        if rises == WRONG_WAY && work.forest.has_splines() {
            reverse_lifts(work);
            idle = 0;
        }
        let before = found.len();
        let mut large = leaves(work, &found);
        large.retain(|&leaf| work.extent(leaf) > LARGEST * work.tolerance);
        builder.split(work, large, options);
        let crossed = lift_apart(work, &found);
        work.focus_on(&crossed);
        // What lifting does not part is a crumple, which has to be smoothed out.
        for leaf in work.focus().into_iter().filter(|_| idle > IDLE_LIFTS) {
            work.records[leaf].evening.length = (idle - IDLE_LIFTS) as f64 * work.tolerance;
        }
        match builder.improve(work) {
            Err(Error::Solve(_)) => break,
            other => other?,
        }
        // Patches that were held back draw their neighbours along.
        work.focus_on(&work.focus());
        found = near_focus(work);
        if found.is_empty() {
            let all = flaws(work)?;
            found = crossings(&all);
            if found.is_empty() {
                work.find_lost_feet();
                return Ok(all);
            }
        }
        rises = if found.len() > before || rises >= WRONG_WAY { rises + 1 } else { 0 };
        idle = if (found.len() as f64) < SLOW_GAIN * best.0 as f64 { 0 } else { idle + 1 };
        if found.len() < best.0 {
            best = (found.len(), work.clone(), builder.saved());
        }
        if idle >= PATIENCE {
            break;
        }
    }
    *work = Work { effort: work.effort, ..best.1 };
    *builder = best.2;
    work.find_lost_feet();
    flaws(work)
}

/// The very check that the model has to pass.
fn flaws(work: &Work) -> Result<Vec<Flaw>, Error> {
    Network::of(work)?.model().and_then(|model| model.flaws()).map_err(|error| Error::Faces(error.to_string()))
}

/// The two sides of each crossing.
fn crossings(flaws: &[Flaw]) -> Vec<[Site; 2]> {
    let sides = flaws.iter().filter(|flaw| flaw.kind == FlawKind::Crossing);
    sides.map(|flaw| Site { quad: flaw.face, uv: flaw.uv }).collect::<Vec<_>>().as_chunks().0.to_vec()
}

/// The patches that have crossings among these flaws, rising.
pub(super) fn crossed(work: &Work, flaws: &[Flaw]) -> Vec<usize> {
    let mut crossed = leaves(work, &crossings(flaws));
    crossed.sort_unstable();
    crossed.dedup();
    crossed
}

fn leaves(work: &Work, crossings: &[[Site; 2]]) -> Vec<usize> {
    crossings.as_flattened().iter().map(|&site| work.forest.leaf_at(site)).collect()
}

/// Lifts each crossed patch away from the side on which the mesh has the other sheet. Returns those patches.
fn lift_apart(work: &mut Work, crossings: &[[Site; 2]]) -> Vec<usize> {
    let mut crossed = leaves(work, crossings);
    // Sheets with opposite lifts would move in step, so all that cross each other vote together.
    let mut groups = DisjointSets::new(work.nets.len());
    crossed.as_chunks().0.iter().for_each(|&[a, b]| _ = groups.join(a, b));
    let mut votes = vec![0.0; work.nets.len()];
    for (&sites, &[a, b]) in crossings.iter().zip(crossed.as_chunks().0) {
        let so_far = work.records[a].lift + work.records[b].lift;
        let wanted = || if is_wall(work, sites) { 1.0 } else { -1.0 };
        votes[groups.find(a)] += if so_far == 0.0 { wanted() } else { so_far.signum() };
    }
    crossed.sort_unstable();
    crossed.dedup();
    for &leaf in &crossed {
        let lift = &mut work.records[leaf].lift;
        let size = (LIFT_GROWTH * lift.abs()).clamp(LIFTS[0] * work.tolerance, LIFTS[1] * work.tolerance);
        *lift = size.copysign(votes[groups.find(leaf)]);
    }
    // Sheets that cross here nearly do next door, where the crossing would only move to.
    for [a, b] in work.forest.seams().iter().flat_map(|seam| [seam.patches, [seam.patches[1], seam.patches[0]]]) {
        if crossed.binary_search(&a).is_ok() && work.records[b].lift == 0.0 {
            work.records[b].lift = (LIFTS[0] * work.tolerance).copysign(work.records[a].lift);
        }
    }
    crossed
}

/// Starts the lifts in focus again from the other side.
fn reverse_lifts(work: &mut Work) {
    for leaf in work.focus() {
        let lift = &mut work.records[leaf].lift;
        *lift = -lift.clamp(-LIFTS[0] * work.tolerance, LIFTS[0] * work.tolerance);
    }
}

/// Whether the mesh has each of two sheets behind the other, as in a thin wall, and not in front, as across a narrow
/// gap.
fn is_wall(work: &Work, sites: [Site; 2]) -> bool {
    let places = sites.map(|site| {
        let leaf = work.forest.leaf_at(site);
        (leaf, work.forest.leaves[leaf].local(site.uv))
    });
    // Both feet must be of one point, or the sheets' curvature would swamp their distance.
    let point = work.target.frame.to_world(&work.nets[places[0].0].at(places[0].1)[0].into());
    let mesh = work.target.mesh;
    let [a, b] =
        places.map(|(leaf, uv)| mesh.closest_downhill(&point, work.anchors[leaf][work.samples(leaf).nearest(uv)].face));
    (a.point - b.point).dot(&(mesh.face_normal(a.face) - mesh.face_normal(b.face))) >= 0.0
}
