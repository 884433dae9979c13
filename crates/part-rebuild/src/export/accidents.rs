//! Primitives that fit their vertices exactly, and still are not the designer's.

use analytic::{Kind, Primitive};
use bspline_core::support::{DisjointSets, quantile};

use super::claims::Claims;
use super::evidence::{Evidence, evidence};
use super::region::Region;

/// A region of this many facets or fewer may be as many planes.
const FEW_FACETS: usize = 4;
/// Its facets are too coarse if they sag this many times as much as any larger region's, and this share of the size,
const SAG_FACTOR: f64 = 2.0;
const LEAST_SAG: f64 = 1e-3;
/// or if they span this many times as much, and this angle.
const SPAN_FACTOR: f64 = 1.5;
const LEAST_SPAN: f64 = 21_f64.to_radians();
/// This many coaxial cones, each bending less than this from the last, are the rows of a turned spline.
const FEWEST_ROWS: usize = 4;
const ROW_BEND: f64 = 25_f64.to_radians();
/// Cones are coaxial within this angle, and this share of their radius.
const COAXIAL: f64 = 1e-2;

/// The ridge of a roof and the corners of a symmetric trapezium lie on a cylinder. But an exporter would have cut that
/// as finely as it cut the other faces.
pub(super) fn give_up_polygons(claims: &mut Claims, size: f64) {
    let tiling = claims.tiling;
    let median = |region: &Region, measure: &dyn Fn(usize) -> f64| {
        quantile(&mut region.facets.iter().map(|&facet| measure(facet)).collect::<Vec<_>>(), 0.5)
    };
    let sag = |region: &Region| median(region, &|facet| tiling.sag(&region.surface, facet));
    let span = |region: &Region| median(region, &|facet| tiling.span(&region.surface, facet));
    let large = || claims.regions.iter().filter(|region| region.facets.len() > FEW_FACETS);
    let most_sag = large().map(|region| SAG_FACTOR * sag(region)).fold(LEAST_SAG * size, f64::max);
    let most_span = large().map(|region| SPAN_FACTOR * span(region)).fold(LEAST_SPAN, f64::max);
    claims.dissolve_where(|claims, index| {
        let region = &claims.regions[index];
        let signs = || usize::from(sag(region) > most_sag) + usize::from(span(region) > most_span);
        let signs_needed = || if evidence(&tiling, region) == Evidence::Sure { 2 } else { 1 };
        region.facets.len() <= FEW_FACETS && signs() >= signs_needed()
    });
}

/// Each row of facets round a turned spline lies on a cone.
pub(super) fn give_up_stacks(claims: &mut Claims) {
    let regions = &claims.regions;
    let mut stacks = DisjointSets::new(regions.len());
    for (index, region) in regions.iter().enumerate().filter(|(_, region)| region.surface.kind() == Kind::Cone) {
        let beside = region.facets.iter().flat_map(|&facet| &claims.tiling.facets[facet].neighbours);
        for other in beside.filter(|it| it.bend < ROW_BEND).filter_map(|it| claims.owners[it.facet]) {
            if are_coaxial_cones(&region.surface, &regions[other].surface) {
                stacks.join(index, other);
            }
        }
    }
    let (stack_of, count) = stacks.into_labels();
    let mut rows = vec![0; count];
    stack_of.iter().for_each(|&stack| rows[stack] += 1);
    claims.dissolve_where(|_, region| rows[stack_of[region]] >= FEWEST_ROWS);
}

fn are_coaxial_cones(cone: &Primitive, other: &Primitive) -> bool {
    other.kind() == Kind::Cone
        && cone.axis().cross(&other.axis()).norm() < COAXIAL
        && cone.axis().cross(&(other.origin() - cone.origin())).norm() < COAXIAL * cone.radius()
}
