//! A surface as heights over a plane, which cannot fold. It closes a small or narrow face whatever its edges do.

use analytic::across;
use bspline_core::Surface;
use nalgebra::{Point2, Point3, Vector3};

use super::net::{self, Parameters, Sample};
use super::on_edge;
use crate::labels::spread;
use crate::precision::Precision;

/// Directions are tried on a spiral of this many, up to this angle from the one in which the loops enclose most.
const DIRECTIONS: usize = 80;
const WIDEST: f64 = 1.1;
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
/// The surface must not be steeper than this cosine, along its edges or at their corners.
const STEEPEST: f64 = 0.12;
/// Edges that turn by less than this sine are in line, and fix no plane. Nor do those that turn straight back.
const IN_LINE: f64 = 0.12;
/// Loops are tested for crossings at this many points.
const MOST_OUTLINE_POINTS: usize = 400;
const MOST_POINTS: usize = 1500;
/// The surface keeps within this share of the tolerance of the face's points, which weigh this much.
const SHARE_OF_TOLERANCE: f64 = 0.6;
const POINT_WEIGHT: f64 = 0.15;

/// The points of a loop's edges, each in order with both its ends. The face is on their left.
pub(crate) type Outline = Vec<Vec<Point3<f64>>>;

/// A surface through the outlines that faces outwards. If `must_follow`, it also keeps near the face's own points.
pub(crate) fn lid(
    outlines: &[Outline],
    points: &[Point3<f64>],
    must_follow: bool,
    precision: &Precision,
) -> Option<Surface> {
    let border = outlines.concat().concat();
    let up = best_direction(outlines);
    let [x, y] = across(&up?);
    let shadow = |point: &Point3<f64>| Point2::new((point - border[0]).dot(&x), (point - border[0]).dot(&y));
    let turn = pointcloud::least_box_rotation(&border.iter().map(shadow).collect::<Vec<_>>());
    let fitted = |allowed: f64| {
        let inner = spread(points, MOST_POINTS).into_iter().map(|point| Sample {
            point,
            uv: turn * shadow(&point),
            weight: POINT_WEIGHT,
            allowed,
            is_strict: false,
        });
        let edges = border.iter().map(|point| on_edge(*point, turn * shadow(point), precision));
        net::fitted(&mut edges.chain(inner).collect::<Vec<_>>(), None, Parameters::Fixed, precision)
    };
    fitted(if must_follow { SHARE_OF_TOLERANCE * precision.tolerance } else { f64::INFINITY })
}

/// The direction from which the outlines look least steep, and do not cross.
fn best_direction(outlines: &[Outline]) -> Option<Vector3<f64>> {
    let rings: Vec<Vec<_>> =
        outlines.iter().map(|edges| edges.iter().flat_map(|edge| &edge[1..]).copied().collect()).collect();
    let origin = *rings.first()?.first()?;
    let sides = || rings.iter().flat_map(|ring| cyclic_pairs(ring));
    let enclosed: Vector3<f64> = sides().map(|[from, to]| (from - origin).cross(&(to - origin))).sum();
    let middle = enclosed.try_normalize(0.0)?;
    let tangents: Vec<_> = sides().filter_map(|[from, to]| (to - from).try_normalize(0.0)).collect();
    let corners: Vec<_> = outlines.iter().flat_map(|edges| cyclic_pairs(edges)).filter_map(corner_normal).collect();
    let flatness = |up: &Vector3<f64>| {
        let at_edges = tangents.iter().map(|tangent| tangent.cross(up).norm());
        at_edges.chain(corners.iter().map(|normal| normal.dot(up).abs())).fold(middle.dot(up), f64::min)
    };
    let [x, y] = across(&middle);
    let on_spiral = |k: usize| {
        let (sin, cos) = (WIDEST * (k as f64 / DIRECTIONS as f64).sqrt()).sin_cos();
        let round = GOLDEN_ANGLE * k as f64;
        middle * cos + (x * round.cos() + y * round.sin()) * sin
    };
    let mut directions: Vec<_> = (0..DIRECTIONS).map(on_spiral).map(|up| (flatness(&up), up)).collect();
    directions.sort_by(|a, b| b.0.total_cmp(&a.0));
    let few: Vec<_> = rings.iter().map(|ring| spread(ring, MOST_OUTLINE_POINTS)).collect();
    directions.into_iter().take_while(|it| it.0 > STEEPEST).map(|it| it.1).find(|up| !do_cross(&few, up))
}

fn cyclic_pairs<T>(items: &[T]) -> impl Iterator<Item = [&T; 2]> {
    items.iter().zip(items.iter().cycle().skip(1)).map(<[&T; 2]>::from)
}

/// The normal that a smooth surface must have where one edge ends and the next starts.
fn corner_normal([before, after]: [&Vec<Point3<f64>>; 2]) -> Option<Vector3<f64>> {
    let arriving = (before[before.len() - 1] - before[before.len() - 2]).try_normalize(0.0)?;
    arriving.cross(&(after[1] - after[0]).try_normalize(0.0)?).try_normalize(IN_LINE)
}

fn do_cross(rings: &[Vec<Point3<f64>>], up: &Vector3<f64>) -> bool {
    let sides: Vec<_> = rings.iter().flat_map(|ring| cyclic_pairs(ring)).collect();
    let parts = |[from, to]: [&Point3<f64>; 2], ends: [&Point3<f64>; 2]| {
        let [first, second] = ends.map(|end| (to - from).cross(&(end - from)).dot(up));
        first * second < 0.0
    };
    (0..sides.len()).any(|k| sides[k + 1..].iter().any(|&other| parts(sides[k], other) && parts(other, sides[k])))
}
