//! Surfaces grown over a scan's points, from its flattest places.

use analytic::{Kind, Primitive};
use nalgebra::Vector3;

use super::model::{Fitter, Model};
use crate::labels::spread;

pub(super) const FREE: u32 = u32::MAX;
/// A seed is a patch of this many points, and a region needs at least as many.
const SEED_POINTS: usize = 24;
/// A seed's error must be below this share of the reach.
const SEED_ERROR: f64 = 0.45;
/// This many of a seed's innermost points are not tried again.
const SEED_CORE: usize = 9;
/// A narrow seed takes only points whose normals are within this cosine of its first.
const NARROW_COSINE: f64 = 0.8;
/// A region is fitted again each time that it has grown by this factor, to at most this many points.
const GROWTH: usize = 3;
const FIT_POINTS: usize = 600;
const MOST_STAGES: usize = 30;
/// Growth has ended when a new fit gains under one point in this many.
const LEAST_GAIN: usize = 50;
/// The axes of this many neighbours are tried.
const MOST_GUIDES: usize = 4;
/// Planes are parallel above the first cosine, and a strip stands across them below the second.
const PARALLEL: f64 = 0.999;
const UPRIGHT: f64 = 0.45;
/// The seed of a wall takes all that face its way.
const WALL_COSINE: f64 = 0.35;
/// Neighbours are looked for from this many points of a region's rim.
const RIM_PROBES: usize = 400;
/// Each flood starts from this many of the points nearest the seed.
const FLOOD_SOURCES: usize = 4 * SEED_POINTS;

/// What a seed looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    Wide,
    /// The rim of a sheet, or a low step.
    Wall,
    /// Any other strip, such as a small chamfer or fillet.
    Narrow,
}

pub(super) struct Region {
    pub model: Model,
    pub members: Vec<usize>,
}

pub(super) struct Regions<'a> {
    pub fitter: Fitter<'a>,
    pub regions: Vec<Region>,
    /// The region of each point, or [`FREE`].
    pub owners: Vec<u32>,
    /// The flood that last reached each point.
    visits: Vec<u32>,
    floods: u32,
}

impl<'a> Regions<'a> {
    pub fn new(fitter: Fitter<'a>) -> Self {
        let count = fitter.samples.points.len();
        Self { fitter, regions: Vec::new(), owners: vec![FREE; count], visits: vec![0; count], floods: 0 }
    }

    /// Grows a region from each seed that is still free.
    pub fn grow_from(&mut self, seeds: &[usize], width: Width) {
        let is_narrow = width != Width::Wide;
        let least_cosine = if width == Width::Wall { WALL_COSINE } else { NARROW_COSINE };
        let samples = self.fitter.samples;
        let mut is_tried = vec![false; self.owners.len()];
        for &seed in seeds {
            if self.owners[seed] != FREE || is_tried[seed] {
                continue;
            }
            let is_alike =
                |point: usize| !is_narrow || samples.normals[point].dot(&samples.normals[seed]) > least_cosine;
            let patch = samples.patch(seed, SEED_POINTS, |point| self.owners[point] == FREE && is_alike(point));
            patch.iter().take(SEED_CORE).for_each(|&point| is_tried[point] = true);
            if patch.len() < SEED_POINTS / 2 {
                continue;
            }
            let is_good = |model: &Model| model.error < SEED_ERROR * model.reach;
            let start = match width {
                Width::Wall => self.upright(&patch).and_then(|up| self.fitter.wall(&patch, up)),
                _ => self.fitter.simplest(&patch, None, &[]),
            };
            let Some(region) = start.filter(is_good).and_then(|model| self.grown(model, &patch)) else { continue };
            region.members.iter().for_each(|&member| is_tried[member] = true);
            if region.members.len() >= if is_narrow { SEED_POINTS / 2 } else { SEED_POINTS } {
                region.members.iter().for_each(|&member| self.owners[member] = self.regions.len() as u32);
                self.regions.push(region);
            }
        }
    }

    /// The normal of two parallel planes that a strip lies between and stands across, as the rim of a sheet does.
    fn upright(&self, strip: &[usize]) -> Option<Vector3<f64>> {
        let samples = self.fitter.samples;
        let beside = self.beside(strip).into_iter().map(|region| self.regions[region].model.surface);
        let planes: Vec<_> = beside.filter(|surface| surface.kind() == Kind::Plane).take(MOST_GUIDES).collect();
        let has_twin =
            |k: &usize| planes[k + 1..].iter().any(|other| other.axis().dot(&planes[*k].axis()).abs() > PARALLEL);
        let up = planes[(0..planes.len()).find(has_twin)?].axis();
        let facing: Vector3<f64> = strip.iter().map(|&point| samples.normals[point]).sum();
        (facing.normalize().dot(&up).abs() < UPRIGHT).then_some(up)
    }

    fn grown(&mut self, mut model: Model, patch: &[usize]) -> Option<Region> {
        let mut best: Option<Region> = None;
        let mut limit = GROWTH * patch.len();
        for _ in 0..MOST_STAGES {
            let from =
                best.as_ref().map_or(patch, |best| &best.members[..best.members.len().min(FLOOD_SOURCES)]).to_vec();
            let (members, rim) = self.flood(&model, &from, limit);
            let before = best.as_ref().map_or(0, |best| best.members.len());
            if members.len() <= before + before / LEAST_GAIN {
                return Some(Region { model, members }).filter(|now| now.members.len() >= before).or(best);
            }
            let is_stalled = members.len() < limit;
            limit = GROWTH * members.len();
            // Where growth has stalled, the points just beyond may show that the surface is of another kind.
            let shown =
                if is_stalled && members.len() < FIT_POINTS { [&members[..], &rim].concat() } else { members.clone() };
            let chosen = || self.fitter.simplest(&shown, Some(&model), &self.guides(&members));
            let next = match model.wall {
                Some(up) => self.fitter.wall(&shown, up),
                None => chosen().and_then(|it| self.fitter.refined(&it.surface, &shown, FIT_POINTS)),
            };
            best = Some(Region { model, members });
            let Some(next) = next else { break };
            model = next;
        }
        best
    }

    /// Up to `limit` free points that the model holds, from those of `from` outwards; and those that it nearly does.
    fn flood(&mut self, model: &Model, from: &[usize], limit: usize) -> (Vec<usize>, Vec<usize>) {
        let samples = self.fitter.samples;
        self.floods += 1;
        let mut members: Vec<_> = from.iter().copied().filter(|&point| model.holds(samples, point)).collect();
        members.iter().for_each(|&member| self.visits[member] = self.floods);
        let nearly = Model { reach: 2.0 * model.reach, ..*model };
        let mut rim = Vec::new();
        let mut done = 0;
        while done < members.len() && members.len() < limit {
            for other in samples.around(members[done]) {
                if self.owners[other] == FREE && std::mem::replace(&mut self.visits[other], self.floods) != self.floods
                {
                    if model.holds(samples, other) {
                        members.push(other);
                    } else if nearly.holds(samples, other) {
                        rim.push(other);
                    }
                }
            }
            done += 1;
        }
        (members, rim)
    }

    /// The regions within a few steps of these points, the most often met first.
    pub fn beside(&self, members: &[usize]) -> Vec<usize> {
        let samples = self.fitter.samples;
        let own = self.owners[members[0]];
        let mut met = Vec::new();
        let is_on_rim = |member: &usize| samples.around(*member).any(|other| self.owners[other] != own);
        let rim: Vec<_> =
            if own == FREE { members.to_vec() } else { members.iter().copied().filter(is_on_rim).collect() };
        for member in spread(&rim, if own == FREE { SEED_POINTS } else { RIM_PROBES }) {
            let near =
                samples.around(member).flat_map(|next| samples.around(next)).flat_map(|next| samples.around(next));
            let mut owners: Vec<_> =
                near.map(|point| self.owners[point]).filter(|&owner| owner != FREE && owner != own).collect();
            owners.sort_unstable();
            owners.dedup();
            met.extend(owners);
        }
        met.sort_unstable();
        let mut counted: Vec<_> =
            met.chunk_by(|a, b| a == b).map(|run| (std::cmp::Reverse(run.len()), run[0] as usize)).collect();
        counted.sort_unstable();
        counted.into_iter().map(|(_, owner)| owner).collect()
    }

    pub fn guides(&self, members: &[usize]) -> Vec<Primitive> {
        let surfaces = self.beside(members).into_iter().map(|region| self.regions[region].model.surface);
        let (round, flat): (Vec<_>, Vec<_>) = surfaces.partition(|surface| surface.has_angles()[0]);
        round.into_iter().take(MOST_GUIDES).chain(flat.into_iter().take(MOST_GUIDES / 2)).collect()
    }

    /// Sets each region's members from the owners.
    pub fn gather(&mut self) {
        self.regions.iter_mut().for_each(|region| region.members.clear());
        for (point, &owner) in self.owners.iter().enumerate().filter(|(_, owner)| **owner != FREE) {
            self.regions[owner as usize].members.push(point);
        }
    }

    pub fn dissolve(&mut self, region: usize) {
        std::mem::take(&mut self.regions[region].members).into_iter().for_each(|member| self.owners[member] = FREE);
    }

    /// The regions that have members, the smallest first.
    pub fn rising(&self) -> Vec<usize> {
        let mut order: Vec<_> =
            (0..self.regions.len()).filter(|&region| !self.regions[region].members.is_empty()).collect();
        order.sort_by_key(|&region| self.regions[region].members.len());
        order
    }

    /// The members that have no neighbour of another owner, or all if those are too few to fit.
    pub fn interior(&self, region: usize) -> Vec<usize> {
        let members = &self.regions[region].members;
        let is_inner =
            |member: &usize| self.fitter.samples.around(*member).all(|other| self.owners[other] == region as u32);
        let inner: Vec<_> = members.iter().copied().filter(is_inner).collect();
        if 3 * inner.len() >= members.len() && inner.len() >= SEED_POINTS { inner } else { members.clone() }
    }
}
