//! Smooth closed curves along polygons that are measured in pixels.

use bspline_core::{Curve, Point2, Point3, Spacing};
use spade::{ConstrainedDelaunayTriangulation, Triangulation};

use super::corridor::{Corridor, slack_for};
use crate::Error;

/// How closely the curves follow the polygons; each is tried in turn until no curves cross. Only the first try
/// bridges dents.
const TOLERANCES: [f64; 4] = [1.0, 1.0, 0.5, 0.25];
/// A turn is measured over this many vertices each way, which hides the steps of the pixels,
const CORNER_WINDOW: usize = 8;
/// but over no more than one of this many parts of a small loop.
const WINDOWS_PER_LOOP: usize = 8;
/// Chords that follow a cubic span closely enough to show a crossing.
const SAMPLES_PER_SPAN: u32 = 6;

/// Cubic curves, or the polygons themselves where no cubics stay apart. All keep within `limits`.
pub(super) fn smooth(
    polygons: &[Vec<Point2<f64>>],
    limits: [Point2<f64>; 2],
    bridges_dents: bool,
) -> Result<Vec<Curve>, Error> {
    let clamp =
        |p: &Point3<f64>| Point3::new(p.x.clamp(limits[0].x, limits[1].x), p.y.clamp(limits[0].y, limits[1].y), 0.0);
    let paths: Vec<_> = polygons.iter().map(|polygon| closed_at_a_corner(polygon, clamp)).collect();
    for (attempt, tolerance) in TOLERANCES.into_iter().enumerate() {
        let corridor =
            |path| Corridor { tolerance, slack: if bridges_dents && attempt == 0 { slack_for(path) } else { 0.0 } };
        let curves = paths.iter().map(|path| corridor(path).follow(path, clamp)).collect::<Result<Vec<_>, _>>()?;
        if !any_cross(&curves) {
            return Ok(curves);
        }
    }
    Ok(paths.iter().map(|path| Curve::interpolate(path, 1, Spacing::ChordLength)).collect::<Result<_, _>>()?)
}

/// The polygon from its sharpest turn round to the same point: a curve with fixed ends has its one kink there.
fn closed_at_a_corner(polygon: &[Point2<f64>], clamp: impl Fn(&Point3<f64>) -> Point3<f64>) -> Vec<Point3<f64>> {
    let count = polygon.len();
    let window = (polygon.len() / WINDOWS_PER_LOOP).min(CORNER_WINDOW);
    let chord = |k: usize| (polygon[(k + window) % count] - polygon[(k + count - window) % count]).norm();
    let corner = (0..count).min_by(|&a, &b| chord(a).total_cmp(&chord(b))).unwrap_or(0);
    let mut path: Vec<_> = (0..=count).map(|k| clamp(&polygon[(corner + k) % count].coords.push(0.0).into())).collect();
    path.dedup();
    path
}

/// Whether fine polygons along the curves cross or touch, as a constrained triangulation finds on insertion.
fn any_cross(curves: &[Curve]) -> bool {
    let mut drawn = ConstrainedDelaunayTriangulation::<spade::Point2<f64>>::new();
    for curve in curves {
        let spans = curve.knots().knots().windows(2).filter(|span| span[1] > span[0]);
        let samples = spans.flat_map(|span| {
            (0..SAMPLES_PER_SPAN)
                .map(|k| curve.point_at(span[0] + (span[1] - span[0]) * f64::from(k) / f64::from(SAMPLES_PER_SPAN)))
        });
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
