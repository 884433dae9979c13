//! A surface grown over the facets that lie on it.

use analytic::{Kind, Primitive};
use nalgebra::Point3;
use primitive_fit::{Fit, Options};
use rustc_hash::FxHashSet;
use scan_mesh::Mesh;

use super::facets::{Facet, MOST_CORNERS};
use crate::labels::spread;

/// No export bends more than this between two facets of one face. A polygon of nine sides or fewer is meant as such.
pub(super) const STEEPEST_STEP: f64 = 37_f64.to_radians();
/// The surface's normal turns by less than this over one facet,
const WIDEST_SPAN: f64 = 50_f64.to_radians();
/// or this over a lone triangle of a sphere or torus.
const WIDEST_CHORD: f64 = 110_f64.to_radians();
/// The least cosine between the surface's normal and that of a facet, or of a lone triangle, which may be a sliver.
const FACET_AGREES: f64 = 0.9;
const TRIANGLE_AGREES: f64 = 0.3;
/// Beyond its points a surface is less sure, so facets this many times too far are tried in a new fit.
const REACHING: f64 = 40.0;
const MOST_REFITS: usize = 24;
const MOST_FIT_POINTS: usize = 400;
/// On exact points a fit settles in a few steps, or is of the wrong kind.
const MOST_ITERATIONS: usize = 25;
/// A strip that spans this many times the angle of each of its neighbours, and at least this angle, is a milled flat.
const FLAT_FACTOR: f64 = 1.7;
const LEAST_FLAT: f64 = 12_f64.to_radians();
/// A facet is a sliver if it is narrower than this many times the sag of its longest side.
const SLIVER: f64 = 2.0;

#[derive(Clone)]
pub(super) struct Region {
    pub surface: Primitive,
    /// 1 if the facets face along the surface's normal, and -1 if against it.
    pub side: f64,
    pub facets: Vec<usize>,
    /// The reach with which it was found.
    pub reach: f64,
}

/// The facets of a mesh, and how near to a surface their corners must be.
#[derive(Clone, Copy)]
pub(super) struct Tiling<'a> {
    pub mesh: &'a Mesh,
    pub facets: &'a [Facet],
    /// What the rounding of the file allows. The reach is that, or what the design's own gaps do.
    pub snug: f64,
    pub reach: f64,
}

impl Tiling<'_> {
    /// The corners of these facets, each once.
    pub fn points(&self, facets: &[usize]) -> Vec<Point3<f64>> {
        let mut vertices: Vec<_> = facets.iter().flat_map(|&facet| &self.facets[facet].vertices).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices.into_iter().map(|&vertex| self.mesh.point(vertex)).collect()
    }

    /// The refined surface, if it comes within reach of the points.
    pub fn settled(&self, start: &Primitive, points: &[Point3<f64>]) -> Option<Fit> {
        let mut options = Options::default();
        options.most_iterations = MOST_ITERATIONS;
        let fit = primitive_fit::refine(start, &spread(points, MOST_FIT_POINTS), &options).ok()?;
        points.iter().all(|point| fit.primitive.distance(point).abs() <= self.reach).then_some(fit)
    }

    /// The angle by which the surface's normal turns over a facet.
    pub fn span(&self, surface: &Primitive, facet: usize) -> f64 {
        let corners = self.facets[facet].vertices.iter().map(|&vertex| self.mesh.point(vertex));
        let is_apex =
            |corner: &Point3<f64>| surface.apex().is_some_and(|apex| (corner - apex).norm() < REACHING * self.reach);
        let normals: Vec<_> = corners.filter(|corner| !is_apex(corner)).map(|corner| surface.normal(&corner)).collect();
        let furthest = |from: usize| {
            (0..normals.len())
                .min_by(|&a, &b| normals[a].dot(&normals[from]).total_cmp(&normals[b].dot(&normals[from])))
        };
        let Some(first) = furthest(0) else { return 0.0 };
        furthest(first).map_or(0.0, |second| normals[first].angle(&normals[second]))
    }

    /// How far a facet's corners are from the surface; infinite if it does not face the same way between them.
    pub fn miss(&self, region: &Region, index: usize) -> f64 {
        let facet = &self.facets[index];
        let mut miss = 0.0_f64;
        for &vertex in &facet.vertices {
            miss = miss.max(region.surface.distance(&self.mesh.point(vertex)).abs());
            if miss > REACHING * self.reach {
                return f64::INFINITY;
            }
        }
        let least = if facet.triangles.len() == 1 { TRIANGLE_AGREES } else { FACET_AGREES };
        let agrees = region.side * region.surface.normal(&facet.centre).dot(&facet.normal) > least;
        let span = self.span(&region.surface, index);
        // Exporters draw long chords across a thin torus, whose sag can tilt a narrow triangle any way.
        let is_chord = region.surface.has_angles()[1] && facet.vertices.len() <= 4 && span < WIDEST_CHORD;
        let is_sliver = || {
            let sides = facet.triangles.iter().flat_map(|triangle| triangle.half_edges());
            let longest = sides.map(|side| self.mesh.length(side)).fold(0.0, f64::max);
            facet.area < SLIVER * longest * (longest * span / 8.0).max(self.reach)
        };
        let is_fair = if is_chord && facet.triangles.len() == 1 {
            agrees || is_sliver()
        } else {
            span < WIDEST_SPAN && (agrees || is_chord && is_sliver())
        };
        if is_fair { miss } else { f64::INFINITY }
    }

    /// The surface with all the facets that hang together with the seeds and lie on it; `None` if a seed does not.
    pub fn grow(&self, surface: Primitive, seeds: &[usize], is_free: impl Fn(usize) -> bool) -> Option<Region> {
        let first = &self.facets[seeds[0]];
        let side = surface.normal(&first.centre).dot(&first.normal).signum();
        let mut region = Region { surface, side, facets: seeds.to_vec(), reach: self.reach };
        if seeds.iter().any(|&seed| self.miss(&region, seed) > self.reach) {
            return None;
        }
        let mut seen: FxHashSet<usize> = seeds.iter().copied().collect();
        let mut waiting = Vec::new();
        let mut done = 0;
        for _ in 0..MOST_REFITS {
            let before = region.facets.len();
            while let Some(&facet) = region.facets.get(done) {
                done += 1;
                for next in
                    self.facets[facet].neighbours.iter().map(|it| it.facet).filter(|&it| is_free(it) && seen.insert(it))
                {
                    if self.miss(&region, next) <= self.reach { region.facets.push(next) } else { waiting.push(next) }
                }
            }
            let has_grown = region.facets.len() > before;
            let near: Vec<_> = waiting.iter().copied().filter(|&facet| self.miss(&region, facet).is_finite()).collect();
            let with = |more: &[usize]| self.settled(&region.surface, &self.points(&[&region.facets, more].concat()));
            let wider = if near.is_empty() { None } else { with(&near) };
            let Some(fit) = wider.or_else(|| if has_grown { with(&[]) } else { None }) else { break };
            region.surface = fit.primitive;
            let joining: Vec<_> =
                waiting.extract_if(.., |&mut facet| self.miss(&region, facet) <= self.reach).collect();
            if joining.is_empty() {
                break;
            }
            region.facets.extend(joining);
        }
        region.facets = region.facets.iter().copied().filter(|&facet| !self.is_flat(&region, facet)).collect();
        Some(region)
    }

    /// How far the middle of a facet is from the surface.
    pub fn sag(&self, surface: &Primitive, facet: usize) -> f64 {
        surface.distance(&self.facets[facet].centre).abs()
    }

    /// Whether a facet is a plane face whose whole rim lies on the surface: a chord that the designer cut off a
    /// cylinder, or a disc that closes any other.
    pub fn is_flat(&self, region: &Region, index: usize) -> bool {
        let facet = &self.facets[index];
        let surface = &region.surface;
        let exceeds_neighbours = |limit: f64, measure: fn(&Self, &Primitive, usize) -> f64| {
            let mut beside = facet.neighbours.iter().filter(|it| self.miss(region, it.facet).is_finite()).peekable();
            beside.peek().is_some() && beside.all(|it| measure(self, surface, it.facet) < limit)
        };
        if surface.kind() == Kind::Cylinder {
            let span = self.span(surface, index);
            return facet.triangles.len() > 1
                && span >= LEAST_FLAT
                && exceeds_neighbours(span / FLAT_FACTOR, Self::span);
        }
        let sag = self.sag(surface, index);
        facet.vertices.len() > MOST_CORNERS
            && sag > FLAT_FACTOR.powi(2) * self.reach
            && exceeds_neighbours(sag / FLAT_FACTOR.powi(2), Self::sag)
    }
}
