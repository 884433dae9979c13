//! Smooth closed curves along polygons that are measured in pixels.

use bspline_core::{Curve, KnotVector, Point2, Point3, Spacing};
use spade::{ConstrainedDelaunayTriangulation, Triangulation};

use crate::Error;

/// How closely the curves follow the polygons; each is tried in turn until no curves cross.
const TOLERANCES: [f64; 3] = [1.0, 0.5, 0.25];
/// The shortest span, in polygon vertices.
const SHORTEST_SPAN: usize = 3;

/// Cubic curves, or the polygons themselves where no cubics stay apart. All keep within `limits`.
pub(super) fn smooth(polygons: &[Vec<Point2<f64>>], limits: [Point2<f64>; 2]) -> Result<Vec<Curve>, Error> {
    let clamp =
        |p: &Point3<f64>| Point3::new(p.x.clamp(limits[0].x, limits[1].x), p.y.clamp(limits[0].y, limits[1].y), 0.0);
    let paths: Vec<_> = polygons.iter().map(|polygon| closed_at_a_corner(polygon, clamp)).collect();
    for tolerance in TOLERANCES {
        let curves = paths.iter().map(|path| follow(path, tolerance, clamp)).collect::<Result<Vec<_>, _>>()?;
        if !any_cross(&curves) {
            return Ok(curves);
        }
    }
    Ok(paths.iter().map(|path| Curve::interpolate(path, 1, Spacing::ChordLength)).collect::<Result<_, _>>()?)
}

/// The polygon from its sharpest turn round to the same point: a curve with fixed ends has its one kink there.
fn closed_at_a_corner(polygon: &[Point2<f64>], clamp: impl Fn(&Point3<f64>) -> Point3<f64>) -> Vec<Point3<f64>> {
    let (count, window) = (polygon.len(), (polygon.len() / 8).min(8));
    let chord = |k: usize| (polygon[(k + window) % count] - polygon[(k + count - window) % count]).norm();
    let corner = (0..count).min_by(|&a, &b| chord(a).total_cmp(&chord(b))).unwrap_or(0);
    let mut path: Vec<_> = (0..=count).map(|k| clamp(&polygon[(corner + k) % count].coords.push(0.0).into())).collect();
    path.dedup();
    path
}

/// Halves the spans that stray until none does.
fn follow(path: &[Point3<f64>], tolerance: f64, clamp: impl Fn(&Point3<f64>) -> Point3<f64>) -> Result<Curve, Error> {
    let parameters = Spacing::ChordLength.parameters(path);
    let mut breaks: Vec<usize> = (0..=4).map(|k| k * (path.len() - 1) / 4).collect();
    breaks.dedup();
    loop {
        let interior: Vec<f64> = breaks.iter().map(|&k| parameters[k]).filter(|&t| t > 0.0 && t < 1.0).collect();
        let curve = Curve::least_squares(path, &parameters, KnotVector::clamped(3, [0.0, 1.0], &interior)?, 0.0)?
            .mapped(&clamp);
        let strays = |k: usize| (curve.point_at(parameters[k]) - path[k]).norm() > tolerance;
        let to_split =
            breaks.windows(2).filter(|span| span[1] - span[0] >= 2 * SHORTEST_SPAN && (span[0]..span[1]).any(strays));
        let middles: Vec<usize> = to_split.map(|span| span[0].midpoint(span[1])).collect();
        if middles.is_empty() {
            return Ok(curve);
        }
        breaks.extend(middles);
        breaks.sort_unstable();
    }
}

/// Whether fine polygons along the curves cross or touch, as a constrained triangulation finds on insertion.
fn any_cross(curves: &[Curve]) -> bool {
    let mut drawn = ConstrainedDelaunayTriangulation::<spade::Point2<f64>>::new();
    for curve in curves {
        let spans = curve.knots().knots().windows(2).filter(|span| span[1] > span[0]);
        let samples =
            spans.flat_map(|span| (0..6).map(|k| curve.point_at(span[0] + (span[1] - span[0]) * f64::from(k) / 6.0)));
        let before = drawn.num_vertices();
        let vertices: Vec<_> = samples.map(|p| drawn.insert(spade::Point2::new(p.x, p.y))).collect();
        let Ok(vertices) = vertices.into_iter().collect::<Result<Vec<_>, _>>() else { return true };
        let mut edges = vertices.iter().zip(vertices.iter().cycle().skip(1));
        if drawn.num_vertices() != before + vertices.len()
            || edges.any(|(&a, &b)| drawn.try_add_constraint(a, b).is_empty())
        {
            return true;
        }
    }
    false
}
