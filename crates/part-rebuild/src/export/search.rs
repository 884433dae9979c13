//! Curved surfaces, found from a few facets round a seed.

use analytic::{Kind, Primitive};
use nalgebra::Point3;
use primitive_fit::{estimate, estimate_about};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::evidence::{Evidence, evidence};
use super::facets::MOST_CORNERS;
use super::region::{Region, STEEPEST_STEP, Tiling};

/// Neighbourhoods of about this many vertices are tried in turn. The largest shows a torus, and the least a fillet of two strips.
const NEIGHBOURHOODS: [usize; 4] = [20, 13, 8, 6];
/// A step from the seed costs as much as this factor of area, as a logarithm. Facets of one face are alike.
const STEP_COST: f64 = 0.5;
/// A start further than this share of the facets' sag from the vertices is of the wrong kind.
const HOPELESS: f64 = 12.0;
/// The axes of this many known neighbours are tried.
const MOST_HINTS: usize = 4;
/// The innermost facets of a neighbourhood.
const CORE: usize = 6;
const WIDEST_WAVE: usize = 64;
/// The sphere comes late, because two circles of a cylinder or cone lie on one.
const KINDS: [Kind; 4] = [Kind::Cylinder, Kind::Cone, Kind::Sphere, Kind::Torus];

/// `known` gives the surface of a facet that has one already.
pub(super) struct Search<'a, F> {
    pub tiling: Tiling<'a>,
    pub known: F,
    /// Whether small neighbourhoods are tried among lone triangles too.
    pub is_thorough: bool,
}

impl<F: Fn(usize) -> Option<Primitive> + Sync> Search<'_, F> {
    /// The regions with some evidence, from each seed that no sure region has reached.
    pub fn from(&self, seeds: &[usize]) -> Vec<(Region, Evidence)> {
        let mut passed = FxHashSet::default();
        let mut found = Vec::new();
        let mut seeds = seeds.iter().copied();
        let mut wave_size = 1;
        loop {
            // Seeds of one wave would each grow the same face, so waves are wide only while they find nothing.
            let mut wave = Vec::new();
            while let Some(seed) = seeds.find(|seed| !passed.contains(seed)) {
                let order = self.neighbourhood(seed);
                if self.is_irregular(&order) {
                    passed.extend(order.iter().take(CORE).map(|it| it.0));
                }
                wave.push(order);
                if wave.len() == wave_size {
                    break;
                }
            }
            if wave.is_empty() {
                return found;
            }
            wave_size = (2 * wave_size).min(WIDEST_WAVE);
            for (region, evidence) in wave.par_iter().filter_map(|order| self.best_at(order)).collect::<Vec<_>>() {
                if evidence == Evidence::Sure {
                    passed.extend(&region.facets);
                    wave_size = 1;
                }
                found.push((region, evidence));
            }
        }
    }

    /// Whether a neighbourhood is wide and of lone triangles, as in a free-form face. Its innermost facets would then
    /// show no more than its seed does.
    fn is_irregular(&self, order: &[(usize, usize)]) -> bool {
        order.len() >= NEIGHBOURHOODS[0] - CORE
    }

    /// Facets that hang smoothly on the seed, the most alike first, each with the number of vertices so far.
    fn neighbourhood(&self, seed: usize) -> Vec<(usize, usize)> {
        let facets = self.tiling.facets;
        let mut order: Vec<(usize, usize)> = Vec::new();
        let mut vertices = FxHashSet::default();
        let mut waiting = vec![(0.0, 0.0, seed)];
        while let Some(best) = (0..waiting.len()).min_by(|&a, &b| f64::total_cmp(&waiting[a].0, &waiting[b].0)) {
            let (_, steps, facet) = waiting.swap_remove(best);
            vertices.extend(facets[facet].vertices.iter().copied());
            order.push((facet, vertices.len()));
            if vertices.len() >= NEIGHBOURHOODS[0] {
                break;
            }
            for next in facets[facet].neighbours.iter().filter(|it| it.bend < STEEPEST_STEP).map(|it| it.facet) {
                let is_new = !order.iter().any(|it| it.0 == next) && !waiting.iter().any(|it| it.2 == next);
                if is_new && facets[next].vertices.len() <= MOST_CORNERS && (self.known)(next).is_none() {
                    let each = |facet: usize| facets[facet].area / facets[facet].triangles.len() as f64;
                    waiting.push(((each(next) / each(seed)).ln().abs() + STEP_COST * (steps + 1.0), steps + 1.0, next));
                }
            }
        }
        order
    }

    fn best_at(&self, order: &[(usize, usize)]) -> Option<(Region, Evidence)> {
        let mut counts = NEIGHBOURHOODS
            .map(|wanted| order.iter().position(|it| it.1 >= wanted).map_or(order.len(), |k| k + 1))
            .to_vec();
        counts.dedup();
        counts.truncate(if self.is_irregular(order) && !self.is_thorough { 2 } else { NEIGHBOURHOODS.len() });
        let mut best: Option<(Region, Evidence)> = None;
        for count in counts.into_iter().filter(|&count| count > 1) {
            let seeds: Vec<_> = order[..count].iter().map(|it| it.0).collect();
            let points = self.tiling.points(&seeds);
            for kind in KINDS.into_iter().filter(|kind| points.len() > kind.freedom()) {
                let Some(region) = self.region(kind, &seeds, &points) else { continue };
                let evidence = evidence(&self.tiling, &region);
                if evidence == Evidence::Sure {
                    return Some((region, evidence));
                }
                if evidence == Evidence::Slight
                    && best.as_ref().is_none_or(|best| region.facets.len() > best.0.facets.len())
                {
                    best = Some((region, evidence));
                }
            }
        }
        best
    }

    fn region(&self, kind: Kind, seeds: &[usize], points: &[Point3<f64>]) -> Option<Region> {
        let facets = || seeds.iter().map(|&seed| &self.tiling.facets[seed]);
        let at_corners =
            facets().flat_map(|facet| facet.vertices.iter().map(|&it| (self.tiling.mesh.point(it), facet.normal)));
        let (corners, normals): (Vec<_>, Vec<_>) = at_corners.unzip();
        let mut starts = Vec::from_iter(estimate(kind, &corners, &normals));
        if matches!(kind, Kind::Cone | Kind::Torus) {
            let (centres, normals): (Vec<_>, Vec<_>) = facets().map(|facet| (facet.centre, facet.normal)).unzip();
            let beside = facets().flat_map(|facet| facet.neighbours.iter().filter_map(|it| (self.known)(it.facet)));
            let mut guides: Vec<_> = beside.filter(|it| !matches!(it.kind(), Kind::Plane | Kind::Sphere)).collect();
            guides.dedup();
            guides.truncate(MOST_HINTS);
            guides.extend(estimate(kind, &centres, &normals));
            starts.extend(guides.iter().flat_map(|it| estimate_about(kind, &it.origin(), &it.axis(), points)));
        }
        let miss = |start: &Primitive| points.iter().map(|point| start.distance(point).powi(2)).sum::<f64>();
        starts.sort_by(|a, b| miss(a).total_cmp(&miss(b)));
        let sag = |start: &Primitive| {
            seeds.iter().map(|&it| self.tiling.span(start, it) * self.tiling.facets[it].area.sqrt()).sum::<f64>()
                / (8.0 * seeds.len() as f64)
        };
        let mut hopeful =
            starts.iter().take(2).filter(|start| (miss(start) / points.len() as f64).sqrt() < HOPELESS * sag(start));
        let fit = hopeful.find_map(|start| self.tiling.settled(start, points))?;
        self.tiling.grow(fit.primitive, seeds, |facet| (self.known)(facet).is_none())
    }
}
