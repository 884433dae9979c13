//! The facets that lie on no curved primitive: planes, or the tiles of a free-form face.

use analytic::Primitive;

use super::Claims;
use super::facets::Facet;
use super::region::{Region, STEEPEST_STEP};
use super::search::MOST_CORNERS;

/// A facet of several triangles with this many times the area of another is no tile of the same face.
const OUTWEIGHING: f64 = 4.0;
/// This many facets that hang smoothly together are free-form, and so are the second number if most are lone triangles.
const FEWEST_TILES: usize = 8;
const FEWEST_TRIANGLES: usize = 3;
/// A region is part of the free-form area round it if they join smoothly along this share of its border,
const SURROUNDED: f64 = 0.6;
/// unless it has this many facets.
const MANY_FACETS: usize = 150;
/// Dissolving one region may leave the next surrounded.
const MOST_DISSOLVINGS: usize = 4;

pub(super) fn outweighs(facet: &Facet, other: &Facet) -> bool {
    facet.triangles.len() > 1 && facet.area > OUTWEIGHING * other.area
}

/// Claims the planes, and returns the free-form groups.
pub(super) fn sort_out(claims: &mut Claims) -> Vec<Vec<usize>> {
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
        claims.add(Region { surface, side: 1.0, facets: vec![facet] });
    }
    for _ in 0..MOST_DISSOLVINGS {
        let accidents: Vec<_> = (0..claims.regions.len()).filter(|&region| is_surrounded(claims, region)).collect();
        for region in accidents {
            std::mem::take(&mut claims.regions[region].facets)
                .into_iter()
                .for_each(|facet| claims.owners[facet] = None);
        }
    }
    claims.groups(|_| true)
}

fn is_surrounded(claims: &Claims, index: usize) -> bool {
    let facets = claims.tiling.facets;
    let members = &claims.regions[index].facets;
    let border = members.iter().flat_map(|&own| facets[own].neighbours.iter().map(move |it| (own, it)));
    let mut whole = 0.0;
    let mut smooth = 0.0;
    for (own, beside) in border.filter(|(_, it)| claims.owners[it.facet] != Some(index)) {
        let is_free_form = claims.owners[beside.facet].is_none() && beside.bend < STEEPEST_STEP;
        whole += beside.length;
        let is_alike = facets[own].area < OUTWEIGHING * OUTWEIGHING * facets[beside.facet].area;
        smooth += if is_free_form && is_alike { beside.length } else { 0.0 };
    }
    members.len() < MANY_FACETS && smooth > SURROUNDED * whole
}
