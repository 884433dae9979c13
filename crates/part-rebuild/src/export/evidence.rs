//! Whether a surface through some vertices is the designer's, or an accident.
//!
//! Vertices mislead: any two coaxial circles lie on a sphere, any three on a torus, and any three parallel lines on a
//! cylinder. So what counts is the number of different places along the profile, and whether they are evenly spaced, as
//! an exporter spaces them.

use analytic::{Kind, Primitive};
use bspline_core::support::quantile;
use nalgebra::Point3;

use super::region::{Region, Tiling};
use crate::labels::spread;

/// A sure surface has this many more vertices than free numbers. A torus bends to more shapes, and needs the second.
const SPARE_VERTICES: usize = 3;
const SPARE_FOR_TORUS: usize = 7;
/// Its vertices are nearer to it than the middles of its facets are, by a factor of this over the number to spare,
const CLEAR_FIT: f64 = 400.0;
/// and by at least this factor.
const FAIR_FIT: f64 = 10.0;
/// A file of few digits blurs that. It is then enough to turn this far, and fit to this share of what rounding allows.
const WIDE_TURN: f64 = 35_f64.to_radians();
const ROUNDED: f64 = 0.25;
/// Places closer than this angle are one, and steps that differ by less than this share are even.
const SAME_PLACE: f64 = 2e-3;
const EVEN: f64 = 0.02;
/// A sphere needs this many of its vertices off any two circles, and a sure torus the second number.
const SPHERE_OFF_CIRCLES: usize = 2;
const TORUS_OFF_CIRCLES: usize = 4;
/// That is judged on this many. One is off a circle if it is this many times the reach from its plane.
const MOST_POINTS: usize = 200;
const ON_CIRCLE: f64 = 22.0;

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
    let spare = points.len().saturating_sub(surface.kind().freedom());
    if spare == 0 {
        return Evidence::None;
    }
    let rms = (points.iter().map(|point| surface.distance(point).powi(2)).sum::<f64>() / spare as f64).sqrt();
    let mut sags: Vec<_> = region.facets.iter().map(|&facet| tiling.sag(surface, facet)).collect();
    let is_clear = quantile(&mut sags, 0.5) / rms >= FAIR_FIT.max(CLEAR_FIT / spare as f64);
    let is_wide_and_exact = || {
        let normal = |facet: usize| tiling.facets[facet].normal;
        let is_wide = region.facets.iter().any(|&facet| normal(facet).angle(&normal(region.facets[0])) > WIDE_TURN);
        is_wide && spare >= SPARE_FOR_TORUS && rms < ROUNDED * tiling.snug
    };
    if region.facets.len() < 2 || !(is_clear || is_wide_and_exact()) {
        return Evidence::None;
    }
    let wanted = if surface.kind() == Kind::Torus { SPARE_FOR_TORUS } else { SPARE_VERTICES };
    let by_count = if spare >= wanted { Evidence::Sure } else { Evidence::Slight };
    let by_places = match surface.kind() {
        Kind::Cylinder | Kind::Cone => by_places(&steps(surface, &points, 0)),
        Kind::Torus => {
            let is_long = || {
                by_places(&steps(surface, &points, 0)) == Evidence::Sure
                    && !lie_on_two_planes(tiling, &points, TORUS_OFF_CIRCLES)
            };
            match by_places(&steps(surface, &points, 1)) {
                Evidence::Sure if !is_long() => Evidence::Slight,
                round_tube => round_tube,
            }
        }
        _ if lie_on_two_planes(tiling, &points, SPHERE_OFF_CIRCLES) => Evidence::None,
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

/// The angle that a torus's region takes up round its tube.
pub(super) fn turn_of_tube(tiling: &Tiling, region: &Region) -> f64 {
    steps(&region.surface, &tiling.points(&region.facets), 1).iter().sum()
}

/// Whether fewer than `spare` points lie off two planes. Two circles are shared by a cone, a sphere and many tori.
fn lie_on_two_planes(tiling: &Tiling, points: &[Point3<f64>], spare: usize) -> bool {
    let off = |plane: &Primitive, points: &[Point3<f64>]| -> Vec<_> {
        points.iter().copied().filter(|point| plane.distance(point).abs() > ON_CIRCLE * tiling.reach).collect()
    };
    let points = spread(points, MOST_POINTS);
    // Of any five points on two circles, three lie on one.
    planes_through(&spread(&points, 4 + spare)).any(|first| {
        let rest = off(&first, &points);
        rest.len() < 3 || planes_through(&spread(&rest, 4)).any(|second| off(&second, &rest).len() < spare)
    })
}

/// Through each three of the points.
fn planes_through(points: &[Point3<f64>]) -> impl Iterator<Item = Primitive> + use<> {
    let triples = (0..points.len()).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
    let planes =
        triples.map(|triple| triple.map(|k| points[k])).map(|[a, b, c]| Primitive::plane(a, (b - a).cross(&(c - a))));
    Vec::from_iter(planes.filter(Primitive::is_valid)).into_iter()
}
