//! Regions made as simple, as large and as few as the design's own gaps allow.

use analytic::{Kind, Primitive};
use primitive_fit::estimate;
use rayon::prelude::*;

use super::claims::Claims;
use super::region::{Region, STEEPEST_STEP};

/// A gap in the design can give a cylinder this much taper.
const FALSE_TAPER: f64 = 0.2_f64.to_radians();

impl Claims<'_> {
    /// Gives each region a simpler kind of surface, if one is within reach.
    pub fn simplify(&mut self) {
        let surfaces: Vec<_> = self.regions.par_iter().map(|region| self.simpler(region)).collect();
        for (region, simpler) in self.regions.iter_mut().zip(surfaces) {
            region.surface = simpler.unwrap_or(region.surface);
        }
    }

    fn simpler(&self, region: &Region) -> Option<Primitive> {
        let surface = region.surface;
        let facets = || region.facets.iter().map(|&facet| &self.tiling.facets[facet]);
        let centre = facets().next()?.centre;
        let points = self.tiling.points(&region.facets);
        let is_exact = || points.iter().all(|point| surface.distance(point).abs() <= self.tiling.snug);
        let starts = match surface.kind() {
            Kind::Plane | Kind::Cylinder => return None,
            // A short, narrow chamfer is nearly on a tilted cylinder.
            Kind::Cone if surface.half_angle() > FALSE_TAPER && is_exact() => return None,
            Kind::Cone => vec![Primitive::cylinder(surface.origin(), surface.axis(), surface.radius())],
            Kind::Sphere => {
                let (centres, normals): (Vec<_>, Vec<_>) = facets().map(|facet| (facet.centre, facet.normal)).unzip();
                [Kind::Cylinder, Kind::Cone].into_iter().flat_map(|kind| estimate(kind, &centres, &normals)).collect()
            }
            Kind::Torus => {
                let spine = surface.foot(&centre) - surface.normal(&centre) * surface.radius();
                let along = (spine - surface.origin()).cross(&surface.axis());
                vec![Primitive::sphere(spine, surface.radius()), Primitive::cylinder(spine, along, surface.radius())]
            }
        };
        let mut fits = starts.iter().filter_map(|start| self.tiling.settled(start, &points)).map(|fit| fit.primitive);
        fits.find(|simpler| simpler.normal(&centre).dot(&surface.normal(&centre)) > 0.0)
    }

    /// Gives each region the free facets beside it that are within reach.
    pub fn absorb(&mut self) {
        for (index, region) in self.regions.iter_mut().enumerate() {
            let mut done = 0;
            while let Some(&facet) = region.facets.get(done) {
                done += 1;
                for next in self.tiling.facets[facet].neighbours.iter().map(|it| it.facet) {
                    let is_on = || self.tiling.miss(region, next) <= self.tiling.reach;
                    if self.owners[next].is_none() && is_on() && !self.tiling.is_flat(region, next) {
                        self.owners[next] = Some(index);
                        region.facets.push(next);
                    }
                }
            }
        }
    }

    /// Joins each region to a larger neighbour on whose surface it lies.
    pub fn merge(&mut self) {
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
