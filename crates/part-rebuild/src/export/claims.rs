//! Which region has each facet. Regions overlap as they are found, and the best takes its facets first.

use std::collections::BinaryHeap;

use bspline_core::support::DisjointSets;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::evidence::{Evidence, evidence};
use super::facets::MOST_CORNERS;
use super::region::{Region, STEEPEST_STEP, Tiling};
use super::search::Search;

/// In a group of more facets than this, a second search starts only beside the faces that are known.
const SMALL_GROUP: usize = 200;

pub(super) struct Claims<'a> {
    pub tiling: Tiling<'a>,
    /// One that has been given up has no facets.
    pub regions: Vec<Region>,
    pub owners: Vec<Option<usize>>,
}

impl Claims<'_> {
    /// The sets of facets without an owner that hang together smoothly, and pass the test.
    pub fn groups(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
        let facets = self.tiling.facets;
        let is_in = |facet: usize| self.owners[facet].is_none() && is_wanted(facet);
        let mut sets = DisjointSets::new(facets.len());
        for facet in (0..facets.len()).filter(|&facet| is_in(facet)) {
            let smooth = facets[facet].neighbours.iter().filter(|it| it.bend < STEEPEST_STEP && is_in(it.facet));
            smooth.for_each(|it| _ = sets.join(facet, it.facet));
        }
        let (labels, count) = sets.into_labels();
        let mut groups = vec![Vec::new(); count];
        (0..facets.len()).filter(|&facet| is_in(facet)).for_each(|facet| groups[labels[facet]].push(facet));
        groups.retain(|group| !group.is_empty());
        groups
    }

    pub fn search(&self, is_first: bool) -> Vec<(Region, Evidence)> {
        let facets = self.tiling.facets;
        let known = |facet: usize| self.owners[facet].map(|it| self.regions[it].surface);
        let is_beside_known =
            |&facet: &usize| facets[facet].neighbours.iter().any(|it| self.owners[it.facet].is_some());
        let in_group = |mut seeds: Vec<usize>| {
            let is_thorough = seeds.len() <= SMALL_GROUP;
            if !is_first && !is_thorough {
                seeds.retain(is_beside_known);
            }
            Search { tiling: self.tiling, known, is_thorough }.from(&seeds)
        };
        self.groups(|facet| facets[facet].vertices.len() <= MOST_CORNERS)
            .into_par_iter()
            .flat_map_iter(in_group)
            .collect()
    }

    /// Lets the region that explains most facets take them first. One that has lost some is judged again.
    pub fn settle(&mut self, mut found: Vec<(Region, Evidence)>, least: Evidence) {
        let rank = |index: usize, (region, evidence): &(Region, Evidence)| {
            (*evidence, region.facets.len(), std::cmp::Reverse((region.surface.kind(), index)))
        };
        let mut queue: BinaryHeap<_> = found.iter().enumerate().map(|(index, it)| rank(index, it)).collect();
        while let Some((_, count, std::cmp::Reverse((_, index)))) = queue.pop().filter(|next| next.0 >= least) {
            let (region, judged) = &mut found[index];
            region.facets.retain(|&facet| self.owners[facet].is_none());
            if region.facets.len() < count {
                *judged = evidence(&self.tiling, region);
                queue.push(rank(index, &found[index]));
            } else if *judged == Evidence::Sure || self.stands_alone(region) {
                self.add(region.clone());
            }
        }
    }

    /// Whether a region is no mere piece of a larger smooth area that has no face yet.
    fn stands_alone(&self, region: &Region) -> bool {
        let facets = self.tiling.facets;
        let members: FxHashSet<_> = region.facets.iter().collect();
        let goes_on = |own: usize, other: usize| {
            self.owners[other].is_none() && !members.contains(&other) && !facets[other].outweighs(&facets[own])
        };
        region
            .facets
            .iter()
            .all(|&own| !facets[own].neighbours.iter().any(|it| it.bend < STEEPEST_STEP && goes_on(own, it.facet)))
    }

    pub fn add(&mut self, region: Region) {
        region.facets.iter().for_each(|&facet| self.owners[facet] = Some(self.regions.len()));
        self.regions.push(region);
    }

    /// Frees the facets of the regions that pass the test, and says whether there were any.
    pub fn dissolve_where(&mut self, test: impl Fn(&Self, usize) -> bool) -> bool {
        let alive = (0..self.regions.len()).filter(|&region| !self.regions[region].facets.is_empty());
        let doomed: Vec<_> = alive.filter(|&region| test(self, region)).collect();
        for &region in &doomed {
            std::mem::take(&mut self.regions[region].facets).into_iter().for_each(|facet| self.owners[facet] = None);
        }
        !doomed.is_empty()
    }
}
