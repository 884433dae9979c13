//! The facets that lie on no curved primitive: planes, or the tiles of a free-form face.

use analytic::{Kind, Primitive};
use bspline_core::Bounds;

use super::Claims;
use super::evidence::{Evidence, evidence};
use super::facets::Facet;
use super::region::{Region, STEEPEST_STEP};
use super::search::MOST_CORNERS;
use crate::labels::spread;

/// A facet of several triangles with this many times the area of another is no tile of the same face.
const OUTWEIGHING: f64 = 4.0;
/// This many facets that hang smoothly together are free-form, and so are the second number if most are lone triangles.
const FEWEST_TILES: usize = 8;
const FEWEST_TRIANGLES: usize = 3;
/// A region is part of the free-form area beside it if they join smoothly along the second share of its border. The
/// first is enough if it is rough and has few facets. One that is not rough and has many always stays.
const ADJOINING: f64 = 0.15;
const SURROUNDED: f64 = 0.6;
const FEW_FACETS: usize = 48;
const MANY_FACETS: usize = 150;
/// A region is rough if most of its vertices miss it by this share of what their rounding allows.
const ROUGH: f64 = 0.3;
const MOST_POINTS: usize = 200;
/// Dissolving one region may leave the next beside free-form facets.
const MOST_DISSOLVINGS: usize = 12;
/// A facet this many times as long as the free-form tile beside it was not nibbled off that face.
const LONGER: f64 = 2.0;
/// A group with less than this share of its neighbour's area is a pleat in it.
const PLEAT: f64 = 2e-3;

pub(super) fn outweighs(facet: &Facet, other: &Facet) -> bool {
    facet.triangles.len() > 1 && facet.area > OUTWEIGHING * other.area
}

/// Claims the planes, gives up the accidents among the regions, and returns the free-form groups.
pub(super) fn sort_out(claims: &mut Claims, snug: f64) -> Vec<Vec<usize>> {
    let facets = claims.tiling.facets;
    let is_plane = |index: usize| {
        let facet = &facets[index];
        let mut smooth =
            facet.neighbours.iter().filter(|it| it.bend < STEEPEST_STEP && claims.owners[it.facet].is_none());
        let (length, area) =
            smooth.clone().fold((0.0, 0.0), |sum, it| (sum.0 + it.length, sum.1 + it.length * facets[it.facet].area));
        let is_broad = facet.vertices.len() > MOST_CORNERS && facet.area * length > OUTWEIGHING * area;
        is_broad || smooth.all(|it| outweighs(facet, &facets[it.facet]))
    };
    let mut planes: Vec<_> = (0..facets.len()).filter(|&it| claims.owners[it].is_none() && is_plane(it)).collect();
    let few = claims.groups(|facet| planes.binary_search(&facet).is_err()).into_iter().filter(|group| {
        let lone = group.iter().filter(|&&facet| facets[facet].triangles.len() == 1).count();
        group.len() < if 2 * lone > group.len() { FEWEST_TRIANGLES } else { FEWEST_TILES }
    });
    planes.extend(few.flatten().collect::<Vec<_>>());
    for facet in planes {
        let start = Primitive::plane(facets[facet].centre, facets[facet].normal);
        let surface = claims.tiling.settled(&start, &claims.tiling.points(&[facet])).map_or(start, |fit| fit.primitive);
        claims.add(Region { surface, side: 1.0, facets: vec![facet], reach: f64::INFINITY });
    }
    claims.merge();

    let rough: Vec<_> = claims.regions.iter().map(|region| is_rough(claims, region, snug)).collect();
    for _ in 0..MOST_DISSOLVINGS {
        let is_accident = |&region: &usize| {
            let free = smooth_share(claims, region, |owner| owner.is_none());
            match claims.regions[region].facets.len() {
                ..FEW_FACETS if rough[region] => free > ADJOINING,
                _ if rough[region] => {
                    free > ADJOINING
                        && smooth_share(claims, region, |owner| owner.is_none_or(|it| rough[it])) > SURROUNDED
                }
                count => count < MANY_FACETS && free > SURROUNDED,
            }
        };
        for region in (0..claims.regions.len()).filter(is_accident).collect::<Vec<_>>() {
            claims.dissolve(region);
        }
    }
    peel(claims);
    let is_remnant = |&index: &usize| {
        let region = &claims.regions[index];
        let is_weak = || {
            region.surface.kind() != Kind::Plane && (rough[index] || evidence(&claims.tiling, region) < Evidence::Sure)
        };
        (1..FEW_FACETS).contains(&region.facets.len())
            && smooth_share(claims, index, |owner| owner.is_none()) > ADJOINING
            && is_weak()
    };
    for region in (0..claims.regions.len()).filter(is_remnant).collect::<Vec<_>>() {
        claims.dissolve(region);
    }
    without_pleats(claims, claims.groups(|_| true))
}

/// Joins each group of a few facets to a far larger one beside it. The sharp edges between them are the exporter's.
fn without_pleats(claims: &Claims, mut groups: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let facets = claims.tiling.facets;
    let mut group_of = vec![None; facets.len()];
    groups.iter().enumerate().for_each(|(index, group)| group.iter().for_each(|&facet| group_of[facet] = Some(index)));
    let areas: Vec<f64> = groups.iter().map(|group| group.iter().map(|&facet| facets[facet].area).sum()).collect();
    for index in 0..groups.len() {
        let beside =
            groups[index].iter().flat_map(|&facet| &facets[facet].neighbours).filter_map(|it| group_of[it.facet]);
        let host =
            beside.max_by(|&a, &b| areas[a].total_cmp(&areas[b])).filter(|&host| PLEAT * areas[host] > areas[index]);
        if let Some(host) = host.filter(|_| groups[index].len() < FEW_FACETS) {
            let moved = std::mem::take(&mut groups[index]);
            groups[host].extend(moved);
        }
    }
    groups
}

/// A face of the design has most of its vertices on it to rounding, even if those on one edge are not.
fn is_rough(claims: &Claims, region: &Region, snug: f64) -> bool {
    let points = spread(&claims.tiling.points(&region.facets), MOST_POINTS);
    let mut options = primitive_fit::Options::default();
    options.noise = Some(ROUGH * snug);
    let surface = primitive_fit::refine(&region.surface, &points, &options).map_or(region.surface, |fit| fit.primitive);
    let exact = points.iter().filter(|point| surface.distance(point).abs() < ROUGH * snug).count();
    2 * exact <= points.len() + surface.kind().freedom()
}

/// The share of a region's border along which facets of a like size, whose owners count, go on from it smoothly.
fn smooth_share(claims: &Claims, index: usize, counts: impl Fn(Option<usize>) -> bool) -> f64 {
    let facets = claims.tiling.facets;
    let border =
        claims.regions[index].facets.iter().flat_map(|&own| facets[own].neighbours.iter().map(move |it| (own, it)));
    // A lone triangle may stand at any angle, where an exporter has pleated a free-form face.
    let is_scrap = matches!(claims.regions[index].facets[..], [only] if facets[only].triangles.len() == 1);
    let mut whole = 0.0;
    let mut smooth = 0.0;
    for (own, beside) in border.filter(|(_, it)| claims.owners[it.facet] != Some(index)) {
        let is_free_form = counts(claims.owners[beside.facet]) && (beside.bend < STEEPEST_STEP || is_scrap);
        let is_alike = is_scrap || facets[own].area < OUTWEIGHING.powi(2) * facets[beside.facet].area;
        whole += beside.length;
        smooth += if is_free_form && is_alike { beside.length } else { 0.0 };
    }
    smooth / whole
}

/// Gives back the facets that a region has nibbled off a free-form face that is tangent to it.
fn peel(claims: &mut Claims) {
    let facets = claims.tiling.facets;
    let length = |facet: usize| Bounds::of(claims.tiling.points(&[facet])).diagonal();
    let mut pending: Vec<_> =
        (0..facets.len()).filter(|&facet| claims.owners[facet].is_none()).map(|facet| (facet, length(facet))).collect();
    while let Some((free, tile_length)) = pending.pop() {
        for beside in facets[free].neighbours.iter().filter(|it| it.bend < STEEPEST_STEP).map(|it| it.facet) {
            let is_nibbled = |region: &Region| {
                claims.tiling.miss(region, beside) > region.reach && length(beside) < LONGER * tile_length
            };
            if claims.owners[beside].is_some_and(|owner| is_nibbled(&claims.regions[owner])) {
                claims.owners[beside] = None;
                pending.push((beside, tile_length));
            }
        }
    }
    claims.regions.iter_mut().for_each(|region| region.facets.retain(|&facet| claims.owners[facet].is_some()));
}
