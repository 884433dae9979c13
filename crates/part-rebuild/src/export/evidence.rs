//! Whether a surface through some vertices is the designer's, or an accident.
//!
//! Vertices mislead: any two coaxial circles lie on a sphere, any three on a torus, and any three parallel lines on a
//! cylinder. So what counts is the number of different places along the profile, and whether they are evenly spaced, as
//! an exporter spaces them.

use analytic::{Kind, Primitive};
use bspline_core::support::quantile;
use nalgebra::Point3;

use super::region::{Region, Tiling};

/// A sure surface has this many more vertices than free numbers. A torus bends to more shapes, and needs the second.
const SPARE_VERTICES: usize = 3;
const SPARE_FOR_TORUS: usize = 7;
/// Its vertices are nearer to it than the middles of its facets are, by a factor of this over the number to spare,
const CLEAR_FIT: f64 = 400.0;
/// and by at least this factor.
const FAIR_FIT: f64 = 10.0;
/// Places closer than this angle are one, and steps that differ by less than this share are even.
const SAME_PLACE: f64 = 2e-3;
const EVEN: f64 = 0.02;
/// A sphere needs this share of its vertices off any two circles.
const OFF_TWO_CIRCLES: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    None,
    /// Enough if nothing else explains the facets.
    Slight,
    Sure,
}

pub(super) fn evidence(tiling: &Tiling, region: &Region) -> Evidence {
    let surface = &region.surface;
    let points = tiling.points(&region.facets);
    let Some(spare) = points.len().checked_sub(surface.kind().freedom() + 1).map(|more| more + 1) else {
        return Evidence::None;
    };
    let rms = (points.iter().map(|point| surface.distance(point).powi(2)).sum::<f64>() / spare as f64).sqrt();
    let mut sags: Vec<_> =
        region.facets.iter().map(|&facet| surface.distance(&tiling.facets[facet].centre).abs()).collect();
    let clearness = quantile(&mut sags, 0.5) / rms;
    if region.facets.len() < 2 || clearness < FAIR_FIT.max(CLEAR_FIT / spare as f64) {
        return Evidence::None;
    }
    let by_count = if spare >= if surface.kind() == Kind::Torus { SPARE_FOR_TORUS } else { SPARE_VERTICES } {
        Evidence::Sure
    } else {
        Evidence::Slight
    };
    let by_places = match surface.kind() {
        Kind::Cylinder | Kind::Cone => by_places(&steps(surface, &points, 0)),
        Kind::Torus => {
            by_places(&steps(surface, &points, 1)).min(by_places(&steps(surface, &points, 0)).max(Evidence::Slight))
        }
        _ if lie_on_two_planes(tiling, &points) => Evidence::None,
        _ => Evidence::Sure,
    };
    by_count.min(by_places)
}

fn by_places(steps: &[f64]) -> Evidence {
    let are_even = steps.iter().all(|step| (step / steps[0] - 1.0).abs() < EVEN);
    match (steps.len(), are_even) {
        (4.., _) | (3, true) => Evidence::Sure,
        (3, false) | (2, true) => Evidence::Slight,
        _ => Evidence::None,
    }
}

/// The angles between the different values of one parameter, without the widest, which may lie outside the face.
fn steps(surface: &Primitive, points: &[Point3<f64>], axis: usize) -> Vec<f64> {
    let mut angles: Vec<_> = points.iter().map(|point| surface.parameters_of(point)[axis]).collect();
    angles.sort_by(f64::total_cmp);
    angles.push(angles[0] + std::f64::consts::TAU);
    let mut steps: Vec<_> = angles.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > SAME_PLACE).collect();
    steps.sort_by(f64::total_cmp);
    steps.pop();
    steps
}

/// Whether the region is one band of facets between two circles, which any cone or tube between them shares.
fn lie_on_two_planes(tiling: &Tiling, points: &[Point3<f64>]) -> bool {
    let plane_through = |[a, b, c]: [Point3<f64>; 3]| Primitive::plane(a, (b - a).cross(&(c - a)));
    let off = |plane: Primitive, points: &[Point3<f64>]| -> Vec<_> {
        points.iter().copied().filter(|point| plane.distance(point).abs() > tiling.reach / SAME_PLACE.sqrt()).collect()
    };
    // Of any five points on two circles, three lie on one.
    let five = crate::labels::spread(points, 5);
    let triples = (0..five.len()).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
    triples.into_iter().any(|triple| {
        let rest = off(plane_through(triple.map(|k| five[k])), points);
        rest.len() < 3
            || off(plane_through([rest[0], rest[rest.len() / 2], rest[rest.len() - 1]]), &rest).len() < OFF_TWO_CIRCLES
    })
}
