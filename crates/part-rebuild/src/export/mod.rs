//! The faces of a CAD export, whose vertices lie on them to rounding error.
//!
//! Curved faces are found first, the largest and surest before the others. The facets that are left are planes if they
//! stand alone, and free-form if many hang smoothly together.

mod evidence;
mod facets;
mod leftovers;
mod region;
mod search;

use std::collections::BinaryHeap;

use analytic::{Kind, Primitive};
use bspline_core::support::DisjointSets;
use rayon::prelude::*;
use scan_mesh::{FaceId, Mesh};

use crate::labels::{Labels, Shape, area_of, spread};
use crate::precision::Precision;
use evidence::{Evidence, evidence};
use region::{Region, STEEPEST_STEP, Tiling};
use search::{MOST_CORNERS, Search};

/// In a group of more facets than this, a second search starts only beside the faces that are known.
const SMALL_GROUP: usize = 200;
/// Of this many triangles, this share by area must have a neighbour within this share of the rounding of their plane.
const PROBES: usize = 20_000;
const LEAST_FLAT: f64 = 0.12;
const FLUSH: f64 = 0.3;

/// The regions so far, and which of them has each facet.
struct Claims<'a> {
    tiling: Tiling<'a>,
    regions: Vec<Region>,
    owners: Vec<Option<usize>>,
}

/// Whether a mesh may be an export: a scan has no two triangles in one plane to rounding error, but by chance.
pub(crate) fn is_plausible(mesh: &Mesh, precision: &Precision) -> bool {
    let triangles = spread(&Vec::from_iter(mesh.faces()), PROBES);
    let has_flat_side = |triangle: &FaceId| {
        let corner = mesh.corner_points(*triangle)[0];
        let apexes = triangle.half_edges().into_iter().filter_map(|side| Some(mesh.point(mesh.apex(mesh.twin(side)?))));
        apexes.into_iter().any(|apex| (apex - corner).dot(&mesh.face_normal(*triangle)).abs() < FLUSH * precision.snug)
    };
    area_of(mesh, triangles.iter().copied().filter(has_flat_side)) > LEAST_FLAT * area_of(mesh, triangles)
}

pub(crate) fn label(mesh: &Mesh, precision: &Precision) -> Labels {
    let facets = facets::facets(mesh, precision.snug);
    let tiling = Tiling { mesh, facets: &facets, reach: precision.snug };
    let mut claims = Claims { tiling, regions: Vec::new(), owners: vec![None; facets.len()] };
    for (pass, reach) in [precision.snug, precision.snug, precision.loose].into_iter().enumerate() {
        claims.tiling.reach = reach;
        let found = claims.search(pass == 0);
        claims.settle(found, if pass == 0 { Evidence::Sure } else { Evidence::Slight });
        claims.tiling.reach = precision.loose;
        claims.simplify();
        claims.absorb();
        claims.merge();
    }
    let free_form = leftovers::sort_out(&mut claims, precision.snug);
    claims.merge();

    let mut labels = Labels { of_triangle: vec![0; mesh.triangles().len()], shapes: Vec::new() };
    let analytic = claims.regions.iter().map(|region| (Some(region.surface), region.facets.clone()));
    let unowned = |group: Vec<usize>| (None, group.into_iter().filter(|&it| claims.owners[it].is_none()).collect());
    for (primitive, members) in analytic.chain(free_form.into_iter().map(unowned)).filter(|it| !it.1.is_empty()) {
        let triangles: Vec<_> = members.iter().flat_map(|&facet| &facets[facet].triangles).copied().collect();
        labels.add(&triangles, Shape { primitive, support: tiling.points(&members) });
    }
    labels
}

impl Claims<'_> {
    /// The sets of facets without an owner that hang together smoothly, and pass the test.
    fn groups(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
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

    fn search(&self, is_first: bool) -> Vec<(Region, Evidence)> {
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
    fn settle(&mut self, mut found: Vec<(Region, Evidence)>, least: Evidence) {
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
        let goes_on = |own: usize, other: usize| {
            self.owners[other].is_none()
                && !region.facets.contains(&other)
                && !leftovers::outweighs(&facets[other], &facets[own])
        };
        region
            .facets
            .iter()
            .all(|&own| !facets[own].neighbours.iter().any(|it| it.bend < STEEPEST_STEP && goes_on(own, it.facet)))
    }

    fn add(&mut self, region: Region) {
        region.facets.iter().for_each(|&facet| self.owners[facet] = Some(self.regions.len()));
        self.regions.push(region);
    }

    fn dissolve(&mut self, region: usize) {
        std::mem::take(&mut self.regions[region].facets).into_iter().for_each(|facet| self.owners[facet] = None);
    }

    /// Takes a cone for a cylinder, and a torus for a sphere or cylinder, where the design's own gaps allow.
    fn simplify(&mut self) {
        let simpler = |region: &Region| {
            let surface = region.surface;
            let centre = self.tiling.facets[region.facets.first().copied()?].centre;
            let spine = surface.foot(&centre) - surface.normal(&centre) * surface.radius();
            let along = (spine - surface.origin()).cross(&surface.axis());
            let starts = match surface.kind() {
                Kind::Cone => vec![Primitive::cylinder(surface.origin(), surface.axis(), surface.radius())],
                Kind::Torus => vec![
                    Primitive::sphere(spine, surface.radius()),
                    Primitive::cylinder(spine, along, surface.radius()),
                ],
                _ => return None,
            };
            let points = self.tiling.points(&region.facets);
            let same_side =
                |fit: &primitive_fit::Fit| fit.primitive.normal(&centre).dot(&surface.normal(&centre)) > 0.0;
            starts
                .iter()
                .filter_map(|start| self.tiling.settled(start, &points))
                .find(same_side)
                .map(|fit| fit.primitive)
        };
        let surfaces: Vec<_> = self.regions.par_iter().map(simpler).collect();
        self.regions
            .iter_mut()
            .zip(surfaces)
            .for_each(|(region, simpler)| region.surface = simpler.unwrap_or(region.surface));
    }

    /// Gives each region the free facets beside it that are within reach.
    fn absorb(&mut self) {
        for (index, region) in self.regions.iter_mut().enumerate() {
            let mut done = 0;
            while let Some(&facet) = region.facets.get(done) {
                done += 1;
                for next in self.tiling.facets[facet].neighbours.iter().map(|it| it.facet) {
                    let is_on = || self.tiling.miss(region, next) <= self.tiling.reach;
                    let is_flat = || region.surface.kind() == Kind::Cylinder && self.tiling.is_flat(region, next);
                    if self.owners[next].is_none() && is_on() && !is_flat() {
                        self.owners[next] = Some(index);
                        region.facets.push(next);
                    }
                }
            }
        }
    }

    /// Joins each region to a larger neighbour on whose surface it lies.
    fn merge(&mut self) {
        let facets = self.tiling.facets;
        let area = |region: &Region| region.facets.iter().map(|&facet| facets[facet].area).sum::<f64>();
        let mut areas: Vec<_> = self.regions.iter().map(area).collect();
        let mut order = Vec::from_iter(0..self.regions.len());
        order.sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
        for small in order {
            let beside = self.regions[small].facets.iter().flat_map(|&facet| &facets[facet].neighbours);
            let mut larger: Vec<_> =
                beside.filter(|it| it.bend < STEEPEST_STEP).filter_map(|it| self.owners[it.facet]).collect();
            larger.retain(|&other| other != small && areas[other] >= areas[small]);
            larger.sort_unstable();
            larger.dedup();
            let joined = |large: usize| Some((large, self.shared_surface(&self.regions[large], &self.regions[small])?));
            if let Some((large, surface)) = larger.into_iter().find_map(joined) {
                let moved = std::mem::take(&mut self.regions[small].facets);
                moved.iter().for_each(|&facet| self.owners[facet] = Some(large));
                self.regions[large].facets.extend(moved);
                self.regions[large].surface = surface;
                areas[large] += areas[small];
            }
        }
    }

    fn shared_surface(&self, large: &Region, small: &Region) -> Option<Primitive> {
        let is_flat = |region: &Region| region.surface.kind() == Kind::Plane;
        if is_flat(large) != is_flat(small)
            || small.facets.iter().any(|&facet| self.tiling.miss(large, facet).is_infinite())
        {
            return None;
        }
        let points = self.tiling.points(&[&large.facets[..], &small.facets].concat());
        Some(self.tiling.settled(&large.surface, &points)?.primitive)
    }
}
