//! Neighbours compete for their points, those on one surface merge, and what is no face is given up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bspline_core::support::quantile;
use rayon::prelude::*;

use super::model::{Model, TRIAL_POINTS};
use super::regions::{FREE, Region, Regions};
use crate::labels::spread;

/// This many rings of each region's points are given up before it competes for them again.
const CONTESTED_RINGS: usize = 3;
/// It keeps a core of one point in this many.
const CORE_ONE_IN: usize = 8;
/// A settled region is fitted to this many points.
const FIT_POINTS: usize = 3000;
/// Two regions merge if one surface leaves each less than this many times its own error.
const MERGING: f64 = 1.2;
/// That is tried if this many points of one lie within this many reaches of the other, or if most of those on their
/// seam cost less than this. The smaller then counts this many times its share.
const PROBES: usize = 12;
const ROUGHLY: f64 = 3.0;
const SEAM_COST: f64 = 4.0;
const SMALL_WEIGHT: usize = 4;
/// Smaller regions than this are nothing but noise.
const FEWEST_POINTS: usize = 10;
/// A band of up to this many steps between points may be no more than a blunt edge.
const WIDEST_BLUR: f64 = 2.2;
/// A region is given up if this share of its points is as well explained by its neighbours.
const EXPLAINED: f64 = 0.75;
/// This many of its neighbours are asked, and each explains the points within this share of its reach.
const MOST_NEIGHBOURS: usize = 6;
const WELL_INSIDE: f64 = 0.8;
/// The axes of this many of the largest round faces are tried for every other.
const MAIN_AXES: usize = 4;

impl Regions<'_> {
    /// Each point near a border goes to the neighbouring surface that suits it best.
    pub fn compete(&mut self) {
        let samples = self.fitter.samples;
        for _ in 0..CONTESTED_RINGS {
            let is_outer = |point: usize| samples.around(point).any(|other| self.owners[other] != self.owners[point]);
            let outer = |region: &Region| -> Vec<usize> {
                let own = region.members.iter().copied().filter(|&member| self.owners[member] != FREE);
                let (outer, inner): (Vec<_>, Vec<_>) = own.partition(|&member| is_outer(member));
                if CORE_ONE_IN * inner.len() > region.members.len() { outer } else { Vec::new() }
            };
            let lost: Vec<_> = self.regions.par_iter().flat_map_iter(outer).collect();
            lost.into_iter().for_each(|point| self.owners[point] = FREE);
        }
        let regions = &self.regions;
        let cost = |owner: u32, point: usize| {
            let model = &regions[owner as usize].model;
            model.holds(samples, point).then(|| model.cost(samples, point))
        };
        spread_owners(&mut self.owners, |point| samples.around(point), cost);
        self.gather();
    }

    /// Chooses each region's kind and surface again, on its interior.
    pub fn refit(&mut self) {
        let largest = self.rising().into_iter().rev().map(|region| self.regions[region].model.surface);
        let main_axes: Vec<_> = largest.filter(|surface| surface.has_angles()[0]).take(MAIN_AXES).collect();
        let refitted = |index: usize| {
            let region = &self.regions[index];
            if region.members.len() < FEWEST_POINTS {
                return None;
            }
            if let Some(up) = region.model.wall {
                return self.fitter.wall(&region.members, up);
            }
            let inner = self.interior(index);
            let mut guides = self.guides(&region.members);
            let chosen = self.fitter.simplest(&inner, Some(&region.model), &guides)?;
            guides.splice(..0, main_axes.iter().copied().filter(|&surface| surface != region.model.surface));
            match self.fitter.coaxial(&chosen, &inner, &guides) {
                // A free fit of a small piece would lose the axis again.
                Some(coaxial) if inner.len() < FIT_POINTS => Some(coaxial),
                coaxial => self.fitter.refined(&coaxial.unwrap_or(chosen).surface, &inner, FIT_POINTS),
            }
        };
        let models: Vec<_> = (0..self.regions.len()).into_par_iter().map(refitted).collect();
        for (index, model) in models.into_iter().enumerate() {
            match model {
                Some(model) => self.regions[index].model = model,
                None => self.dissolve(index),
            }
        }
    }

    /// Joins regions that one surface explains as well as their own do.
    pub fn merge(&mut self) {
        let mut few: Vec<_> =
            (0..self.regions.len()).into_par_iter().map(|it| spread(&self.interior(it), TRIAL_POINTS)).collect();
        for small in self.rising() {
            let beside = self.beside(&self.regions[small].members);
            let is_on = |&other: &usize| !self.regions[other].members.is_empty() && self.lies_on(&few[small], other);
            let mut others: Vec<_> = beside.into_iter().chain((0..self.regions.len()).filter(is_on)).collect();
            others.retain(|&other| {
                other != small && self.regions[other].members.len() >= self.regions[small].members.len()
            });
            let Some((large, model)) =
                others.into_iter().find_map(|large| Some((large, self.shared([large, small], &few)?)))
            else {
                continue;
            };
            let moved = std::mem::take(&mut self.regions[small].members);
            moved.iter().for_each(|&member| self.owners[member] = large as u32);
            self.regions[large].members.extend(moved);
            self.regions[large].model = model;
            few[large] = spread(&self.interior(large), TRIAL_POINTS);
        }
    }

    /// A region's mean width, in steps between points.
    fn width(&self, index: usize) -> f64 {
        let members = &self.regions[index].members;
        let is_on_rim =
            |member: &&usize| self.fitter.samples.around(**member).any(|other| self.owners[other] != index as u32);
        2.0 * members.len() as f64 / members.iter().filter(is_on_rim).count().max(1) as f64
    }

    fn lies_on(&self, points: &[usize], region: usize) -> bool {
        let model = &self.regions[region].model;
        let wide = Model { reach: ROUGHLY * model.reach, ..*model };
        spread(points, PROBES).into_iter().all(|point| wide.holds(self.fitter.samples, point))
    }

    fn shared(&self, pair: [usize; 2], few: &[Vec<usize>]) -> Option<Model> {
        let [large, small] = pair.map(|region| &self.regions[region]);
        let samples = self.fitter.samples;
        if let Some(up) = large.model.wall {
            let is_on = self.lies_on(&few[pair[1]], pair[0]);
            return self
                .fitter
                .wall(&[&large.members[..], &small.members].concat(), up)
                .filter(|it| is_on && it.error < MERGING * large.model.error);
        }
        // Where they meet, their normals must agree.
        let touches = |&member: &usize| samples.around(member).any(|other| self.owners[other] == pair[0] as u32);
        let seam = spread(&small.members.iter().copied().filter(touches).collect::<Vec<_>>(), PROBES);
        let is_smooth = seam.len() > 1
            && 2 * seam.iter().filter(|&&it| large.model.cost(samples, it) < SEAM_COST).count() > seam.len();
        if !is_smooth && !self.lies_on(&few[pair[1]], pair[0]) {
            return None;
        }
        let share = (few[pair[0]].len() * SMALL_WEIGHT * small.members.len() / large.members.len()).max(FEWEST_POINTS);
        let both = [&few[pair[0]][..], &spread(&few[pair[1]], share)].concat();
        let suits = |model: &Model| {
            pair.iter().all(|&region| {
                let [own, joint] =
                    [self.regions[region].model.surface, model.surface].map(|it| self.fitter.judged(it, &few[region]));
                own.zip(joint).is_some_and(|(own, joint)| {
                    joint.side == model.side && joint.error < MERGING * own.error.max(self.fitter.precision.noise)
                })
            })
        };
        let same_kind = self.fitter.refined(&large.model.surface, &both, 2 * TRIAL_POINTS).filter(suits);
        let any_kind = || {
            self.fitter.simplest(&both, Some(&small.model), &[large.model.surface, small.model.surface]).filter(suits)
        };
        same_kind.or_else(|| if is_smooth { any_kind() } else { None })
    }

    /// Gives up the regions that their neighbours' surfaces explain, and the bands that are only their blunt edges.
    pub fn prune(&mut self) {
        let samples = self.fitter.samples;
        for index in self.rising() {
            let members = &self.regions[index].members;
            let beside: Vec<_> =
                self.beside(members).into_iter().take(MOST_NEIGHBOURS).map(|other| self.regions[other].model).collect();
            let width = if self.regions[index].model.wall.is_some() { f64::INFINITY } else { self.width(index) };
            let surface = self.regions[index].model.surface;
            let is_tight = surface.has_angles()[0] && surface.radius() < super::TIGHT * samples.spacing;
            let blur =
                if width <= WIDEST_BLUR * if is_tight { 2.0 } else { 1.0 } { self.fitter.precision.blur } else { 0.0 };
            let miss = |point: usize| {
                let facing = beside.iter().filter(|it| {
                    it.side * it.surface.normal(&samples.points[point]).dot(&samples.normals[point]) > 0.0
                });
                facing
                    .map(|it| it.surface.distance(&samples.points[point]).abs() / blur.max(WELL_INSIDE * it.reach))
                    .fold(f64::INFINITY, f64::min)
            };
            if quantile(&mut spread(members, TRIAL_POINTS).into_iter().map(miss).collect::<Vec<_>>(), EXPLAINED) < 1.0 {
                self.dissolve(index);
            }
        }
    }
}

/// Gives the free items to the owners beside them, the cheapest first. `cost` is `None` where an owner cannot have one.
pub(super) fn spread_owners<I: Iterator<Item = usize>>(
    owners: &mut [u32],
    around: impl Fn(usize) -> I,
    cost: impl Fn(u32, usize) -> Option<f64>,
) {
    // Non-negative numbers sort as their bits do.
    let offer =
        |owner: u32, item: usize| Some(Reverse(((cost(owner, item)?.max(0.0) as f32).to_bits(), item as u32, owner)));
    let mut queue = BinaryHeap::new();
    for item in (0..owners.len()).filter(|&item| owners[item] == FREE) {
        queue.extend(
            around(item)
                .map(|other| owners[other])
                .filter(|&owner| owner != FREE)
                .filter_map(|owner| offer(owner, item)),
        );
    }
    while let Some(Reverse((_, item, owner))) = queue.pop() {
        if owners[item as usize] == FREE {
            owners[item as usize] = owner;
            queue.extend(
                around(item as usize).filter(|&other| owners[other] == FREE).filter_map(|other| offer(owner, other)),
            );
        }
    }
}
