//! Points that are no part of the object.

use bspline_core::support::quantile;
use bspline_core::{Bounds, Point3};
use pointcloud::KdTree;
use rayon::prelude::*;

use super::bounds::{POINTS_PER_TASK, bounds_of_those, overshoot};
use crate::input::{pick, scattered};
use crate::{Cause, Input};

/// A splat below this opacity is faint, unless nearly all are.
const FAINT: f32 = 0.1;
const MOST_FAINT: f64 = 0.9;
/// The object's bulk is found from this many points, each judged by the distance to this many others.
const PROBES: usize = 1500;
const NEIGHBOURS: usize = 8;
/// In a smaller cloud nothing tells a stray from a sparse sample.
const FEWEST_TO_JUDGE: usize = 50;
/// A probe whose neighbours are this many times further off than usual is not of the bulk.
const LONELY: f64 = 4.0;
/// This share of the bulk, at each end of each axis, may still be a tight clump of strays.
const TRIMMED: f64 = 0.01;
/// As shares of the diagonal: loose points beyond the first do not widen the object, and beyond the second are junk.
const APART: f64 = 0.1;
pub(super) const FAR: f64 = 0.3;
/// Points within this share of the diagonal of each other hang together.
const LINK: f64 = 0.06;
/// A group of at least this many distinct points, and this share of the cloud, is a piece of surface wherever it is.
const FEWEST_IN_PIECE: usize = 30;
const LEAST_PIECE: f64 = 0.005;
/// The origin is no point of the surface if it is further than this share of the diagonal from every other.
const ORIGIN_GAP: f64 = 0.03;
/// In a sparse cloud, points hang together within this many radii of a neighbourhood.
const LINK_STEPS: f64 = 2.0;

/// The junk in a cloud by rising index, and the box of the object.
pub(super) fn in_cloud(scan: &Input) -> (Vec<(usize, Cause)>, Bounds) {
    let mut junk: Vec<_> = faint(scan).into_iter().map(|index| (index, Cause::Faint)).collect();
    let is_listed = |junk: &[(usize, Cause)], index: usize| junk.binary_search_by_key(&index, |it| it.0).is_ok();
    let Some(bulk) = Bulk::of(&probes(scan.points, |index| is_listed(&junk, index))) else {
        return (Vec::new(), Bounds::of(scan.points));
    };
    let zeros = no_returns(scan.points, &bulk).into_iter().filter(|&index| !is_listed(&junk, index));
    junk.extend(zeros.map(|index| (index, Cause::NoReturn)).collect::<Vec<_>>());
    junk.sort_unstable();

    let bounds_without = |left_out: &[(usize, Cause)]| {
        bounds_of_those(scan.points, |index| left_out.is_empty() || !is_listed(left_out, index))
    };
    let whole = bounds_without(&junk);
    if whole.corners().iter().all(|corner| overshoot(&bulk.bounds, corner) <= APART) {
        return (junk, whole);
    }
    let is_outside = |&index: &usize| overshoot(&bulk.bounds, &scan.points[index]) > 0.0 && !is_listed(&junk, index);
    let outside: Vec<_> = (0..scan.points.len()).into_par_iter().filter(is_outside).collect();
    let loose = pick(&outside, &bulk.loose(&pick(scan.points, &outside), scan.points.len()));

    let beyond = |bounds: Bounds, share: f64| {
        let far = loose.iter().filter(|&&index| overshoot(&bounds, &scan.points[index]) > share);
        let mut all: Vec<_> = far.map(|&index| (index, Cause::FarStray)).chain(junk.iter().copied()).collect();
        all.sort_unstable();
        all
    };
    let attached = bounds_without(&beyond(bulk.bounds, 0.0));
    let object = if beyond(attached, APART).len() > junk.len() { attached } else { whole };
    (beyond(object, FAR), object)
}

/// Some points from all over the cloud that are neither left out nor at the origin, however few of those there are.
fn probes(points: &[Point3<f64>], is_left_out: impl Fn(usize) -> bool) -> Vec<Point3<f64>> {
    let is_usable = |&index: &usize| points[index] != Point3::origin() && !is_left_out(index);
    let mut chosen: Vec<_> = scattered(points.len(), PROBES).into_iter().filter(is_usable).collect();
    if 2 * chosen.len() < PROBES {
        let usable: Vec<_> = (0..points.len()).filter(is_usable).collect();
        chosen = pick(&usable, &scattered(usable.len(), PROBES));
    }
    pick(points, &chosen)
}

fn faint(scan: &Input) -> Vec<usize> {
    let opacities = scan.opacities.unwrap_or_default();
    let faint: Vec<_> = (0..opacities.len()).filter(|&index| opacities[index] < FAINT).collect();
    if faint.len() as f64 <= MOST_FAINT * opacities.len() as f64 { faint } else { Vec::new() }
}

/// The repeats of the origin, unless the surface passes there, as it does through the apex of a pole.
fn no_returns(points: &[Point3<f64>], bulk: &Bulk) -> Vec<usize> {
    let is_zero = |point: &Point3<f64>| *point == Point3::origin();
    let zeros: Vec<_> = points.par_iter().with_min_len(POINTS_PER_TASK).positions(is_zero).collect();
    let gap = (ORIGIN_GAP * bulk.bounds.diagonal()).max(bulk.step);
    let is_alone = || points.par_iter().all(|point| is_zero(point) || point.coords.norm() > gap);
    if zeros.len() > 1 && is_alone() { zeros } else { Vec::new() }
}

/// Where most of a cloud is.
struct Bulk {
    bounds: Bounds,
    /// The usual radius of a probe's neighbourhood.
    step: f64,
}

impl Bulk {
    fn of(probes: &[Point3<f64>]) -> Option<Self> {
        let probes = pick(probes, &pointcloud::distinct(probes));
        if probes.len() < FEWEST_TO_JUDGE {
            return None;
        }
        let tree = KdTree::new(&probes);
        let mut found = Vec::new();
        let mut radius = |probe| {
            tree.k_nearest(probe, NEIGHBOURS + 1, &mut found);
            found.last().map_or(0.0, |last| last.distance_squared.sqrt())
        };
        let radii: Vec<_> = probes.iter().map(&mut radius).collect();
        let step = quantile(&mut radii.clone(), 0.5);
        let dense: Vec<_> = probes.iter().zip(radii).filter(|pair| pair.1 <= LONELY * step).map(|it| it.0).collect();
        let along = |axis: usize, share| quantile(&mut dense.iter().map(|it| it[axis]).collect::<Vec<_>>(), share);
        let corners = [TRIMMED, 1.0 - TRIMMED].map(|share| Point3::from([0, 1, 2].map(|axis| along(axis, share))));
        Some(Self { bounds: Bounds::of(corners), step }).filter(|bulk| bulk.bounds.diagonal().is_normal())
    }

    /// Which of the points `outside` it neither hang on to it nor make a piece of their own.
    fn loose(&self, outside: &[Point3<f64>], total: usize) -> Vec<usize> {
        let size = self.bounds.diagonal();
        let reach = (LINK * size).max(LINK_STEPS * self.step);
        let fewest = FEWEST_IN_PIECE.max((LEAST_PIECE * total as f64) as usize);
        let is_loose = |group: &Vec<usize>| {
            group.iter().all(|&index| overshoot(&self.bounds, &outside[index]) * size > reach)
                && (group.len() < fewest || pointcloud::distinct(&pick(outside, group)).len() < fewest)
        };
        pointcloud::clusters(outside, reach).into_iter().filter(is_loose).flatten().collect()
    }
}
