//! The faces of a CAD export, whose vertices lie on them to rounding error.
//!
//! Curved faces are found first, the largest and surest before the others. The facets that are left are planes if they
//! stand alone, and free-form if many hang smoothly together.

mod accidents;
mod claims;
mod evidence;
mod facets;
mod leftovers;
mod plausible;
mod region;
mod search;
mod straddlers;
mod tidy;

use scan_mesh::Mesh;

use crate::labels::{Labels, Shape};
use crate::precision::Precision;
use claims::Claims;
use evidence::Evidence;
pub(crate) use plausible::is_plausible;
use region::Tiling;

pub(crate) fn label(mesh: &Mesh, precision: &Precision) -> Labels {
    let facets = facets::facets(mesh, precision.snug);
    let tiling = Tiling { mesh, facets: &facets, snug: precision.snug, reach: precision.snug };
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
    accidents::give_up_polygons(&mut claims, precision.size);
    accidents::give_up_stacks(&mut claims);
    let free_form = leftovers::sort_out(&mut claims);
    claims.merge();

    let mut labels = Labels { of_triangle: vec![0; mesh.triangles().len()], shapes: Vec::new() };
    let analytic = claims.regions.iter().map(|region| (Some(region.surface), region.facets.clone()));
    let unowned = |group: Vec<usize>| (None, group.into_iter().filter(|&it| claims.owners[it].is_none()).collect());
    for (primitive, members) in analytic.chain(free_form.into_iter().map(unowned)).filter(|it| !it.1.is_empty()) {
        let triangles: Vec<_> = members.iter().flat_map(|&facet| &facets[facet].triangles).copied().collect();
        labels.add(&triangles, Shape { primitive, support: tiling.points(&members) });
    }
    straddlers::share_out(mesh, &mut labels, precision.snug);
    labels
}
