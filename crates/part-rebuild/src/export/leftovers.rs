//! The facets that lie on no curved primitive: planes, or the tiles of a free-form face.

use analytic::{Kind, Primitive};
use bspline_core::Bounds;

use super::claims::Claims;
use super::evidence::{Evidence, evidence, turn_of_tube};
use super::facets::{MOST_CORNERS, OUTWEIGHING};
use super::region::{Region, STEEPEST_STEP};
use crate::labels::spread;

/// This many facets that hang smoothly together are free-form, and so are the second number if most are lone triangles.
const FEWEST_TILES: usize = 8;
const FEWEST_TRIANGLES: usize = 3;
/// A region is part of the free-form area beside it if they join smoothly along the second share of its border. If it
/// is rough and has few facets, the first share of its smooth border is enough. One that is exact and has many stays.
const ADJOINING: f64 = 0.15;
const SURROUNDED: f64 = 0.6;
const FEW_FACETS: usize = 48;
const MANY_FACETS: usize = 150;
/// Any few rows of a turned spline are near a torus, over less than this angle of its tube.
const NARROW_RING: f64 = 25_f64.to_radians();
/// A region is rough if most of its vertices miss it by this share of what their rounding allows.
const ROUGH: f64 = 0.3;
const MOST_POINTS: usize = 200;
/// Dissolving one region may leave the next beside free-form facets.
const MOST_DISSOLVINGS: usize = 12;
/// A facet this many times as long as the free-form tile beside it was not nibbled off that face.
const LONGER: f64 = 2.0;
/// A group with less than this share of its neighbour's area is a pleat in it.
const PLEAT: f64 = 2e-3;

/// Claims the planes, gives up the accidents among the regions, and returns the free-form groups.
pub(super) fn sort_out(claims: &mut Claims) -> Vec<Vec<usize>> {
    let doubtful = claim_planes(claims);
    let mut rough: Vec<_> = claims.regions.iter().map(|region| is_rough(claims, region)).collect();
    doubtful.into_iter().for_each(|plane| rough[plane] = true);
    for _ in 0..MOST_DISSOLVINGS {
        if !claims.dissolve_where(|claims, region| is_accident(claims, region, &rough)) {
            break;
        }
    }
    peel(claims);
    claims.dissolve_where(|claims, region| is_remnant(claims, region, rough[region]));
    without_pleats(claims, claims.groups(|_| true))
}

/// Returns the planes that may yet prove to be a few tiles of a free-form face.
fn claim_planes(claims: &mut Claims) -> Vec<usize> {
    let facets = claims.tiling.facets;
    let is_plane = |index: usize| {
        let facet = &facets[index];
        let mut smooth =
            facet.neighbours.iter().filter(|it| it.bend < STEEPEST_STEP && claims.owners[it.facet].is_none());
        let length: f64 = smooth.clone().map(|it| it.length).sum();
        let area_beside: f64 = smooth.clone().map(|it| it.length * facets[it.facet].area).sum();
        let is_broad = facet.vertices.len() > MOST_CORNERS && facet.area * length > OUTWEIGHING * area_beside;
        is_broad || smooth.all(|it| facet.outweighs(&facets[it.facet]))
    };
    let sure: Vec<_> = (0..facets.len()).filter(|&it| claims.owners[it].is_none() && is_plane(it)).collect();
    let mut few = claims.groups(|facet| sure.binary_search(&facet).is_err());
    few.retain(|group| {
        let lone = group.iter().filter(|&&facet| facets[facet].triangles.len() == 1).count();
        group.len() < if 2 * lone > group.len() { FEWEST_TRIANGLES } else { FEWEST_TILES }
    });
    for &facet in sure.iter().chain(few.iter().flatten()) {
        let start = Primitive::plane(facets[facet].centre, facets[facet].normal);
        let surface = claims.tiling.settled(&start, &claims.tiling.points(&[facet])).map_or(start, |fit| fit.primitive);
        claims.add(Region { surface, side: 1.0, facets: vec![facet], reach: f64::INFINITY });
    }
    claims.merge();
    few.retain(|group| group.len() >= FEWEST_TRIANGLES);
    few.into_iter().flatten().filter_map(|facet| claims.owners[facet]).collect()
}

/// Whether a region is a piece of the free-form area beside it that happens to be near a primitive.
fn is_accident(claims: &Claims, region: usize, rough: &[bool]) -> bool {
    let free = Border::of(claims, region, |owner| owner.is_none());
    let rough_or_free = || Border::of(claims, region, |owner| owner.is_none_or(|it| rough[it]));
    let own = &claims.regions[region];
    let is_narrow_ring = || own.surface.kind() == Kind::Torus && turn_of_tube(&claims.tiling, own) < NARROW_RING;
    match own.facets.len() {
        _ if free.share() > ADJOINING && is_narrow_ring() => true,
        ..FEW_FACETS if rough[region] => free.share_of_smooth() > ADJOINING,
        _ if rough[region] => free.share() > ADJOINING && rough_or_free().share() > SURROUNDED,
        count => count < MANY_FACETS && free.share() > SURROUNDED,
    }
}

/// Whether too little is left of a region to keep it beside a free-form area.
fn is_remnant(claims: &Claims, index: usize, is_rough: bool) -> bool {
    let region = &claims.regions[index];
    region.facets.len() < FEW_FACETS
        && region.surface.kind() != Kind::Plane
        && Border::of(claims, index, |owner| owner.is_none()).share_of_smooth() > ADJOINING
        && (is_rough || evidence(&claims.tiling, region) < Evidence::Sure)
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
fn is_rough(claims: &Claims, region: &Region) -> bool {
    let snug = claims.tiling.snug;
    let points = spread(&claims.tiling.points(&region.facets), MOST_POINTS);
    let mut options = primitive_fit::Options::default();
    options.noise = Some(ROUGH * snug);
    let surface = primitive_fit::refine(&region.surface, &points, &options).map_or(region.surface, |fit| fit.primitive);
    let exact = points.iter().filter(|point| surface.distance(point).abs() < ROUGH * snug).count();
    2 * exact <= points.len() + surface.kind().freedom()
}

/// Lengths of a region's border.
#[derive(Default)]
struct Border {
    whole: f64,
    /// Where other facets go on from it smoothly,
    smooth: f64,
    /// and where those are of a like size, and their owners count.
    counted: f64,
}

impl Border {
    fn of(claims: &Claims, index: usize, counts: impl Fn(Option<usize>) -> bool) -> Self {
        let facets = claims.tiling.facets;
        let members = &claims.regions[index].facets;
        // A lone triangle may stand at any angle, where an exporter has pleated a free-form face.
        let is_scrap = matches!(members[..], [only] if facets[only].triangles.len() == 1);
        let mut border = Self::default();
        for &own in members {
            for beside in facets[own].neighbours.iter().filter(|it| claims.owners[it.facet] != Some(index)) {
                border.whole += beside.length;
                if beside.bend < STEEPEST_STEP || is_scrap {
                    border.smooth += beside.length;
                    let is_alike = is_scrap || facets[own].area < OUTWEIGHING.powi(2) * facets[beside.facet].area;
                    border.counted += if is_alike && counts(claims.owners[beside.facet]) { beside.length } else { 0.0 };
                }
            }
        }
        border
    }

    fn share_of_smooth(&self) -> f64 {
        self.counted / self.smooth.max(f64::MIN_POSITIVE)
    }

    fn share(&self) -> f64 {
        self.counted / self.whole.max(f64::MIN_POSITIVE)
    }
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
