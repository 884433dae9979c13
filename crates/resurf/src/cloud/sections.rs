//! A skin across a stack of sections that lie too far apart for neighbours to span.

use bspline_core::support::quantile;
use bspline_core::{Bounds, Curve, Point3, Spacing, Vector3};
use pointcloud::{KdTree, Plane};
use rayon::prelude::*;
use scan_mesh::Mesh;

use super::grain::nearest;
use super::tour;
use crate::input::{pick, scattered};

const PROBES: usize = 400;
/// The points of a section hang together at this many times nearly the longest step between them.
const LINK_STEPS: f64 = 3.0;
/// On a curve, most points have their few nearest within this share of their length of a line, squared. More of
/// them would reach the other side of a thin blade.
const CURVE_NEIGHBOURS: usize = 4;
const STRAIGHT: f64 = 0.1;
/// A path through a section is at most this many of its diagonals long. One through a patch of scan lines is longer.
const LONGEST_PATH: f64 = 5.0;
const FEWEST_POINTS: usize = 10;
/// A section is thinned to about this many points before they are put in order.
const MOST_POINTS: usize = 600;
/// Sections that lie closer than this share of the diagonal are scan lines, which triangles can span.
const LEAST_GAP: f64 = 0.025;
/// The next section lies beyond one by at least this many times the deviation of both along the way between.
const LEAST_CLEARANCE: f64 = 0.5;
/// The skin has this many vertices along each section, and rows this many times further apart than those.
const COLUMNS: usize = 240;
const ROW_STEPS: f64 = 3.0;
const MOST_ROWS: usize = 150;
/// A closed section that turns by more than this angle at one point starts there, so that the edge stays sharp.
const CORNER: f64 = 60.0_f64.to_radians();
/// The corner must be within this share of the way round from the start that suits the section before.
const CORNER_SLACK: f64 = 0.05;
/// The longest step is taken to be one that this share of the steps do not exceed.
const NEARLY_ALL: f64 = 0.95;

/// The skin and the number of sections, if the cloud is such a stack.
pub(super) fn skin(points: &[Point3<f64>], size: f64) -> Option<(Mesh, usize)> {
    let order = |section: &Vec<_>| tour::ordered(&pick(section, &pointcloud::thin(section, MOST_POINTS)));
    let curves: Vec<_> = stack(points, size)?.par_iter().map(order).collect();
    if 2 * curves.iter().filter(|(curve, _)| covers_an_area(curve)).count() >= curves.len() {
        return None;
    }
    let is_closed = 2 * curves.iter().filter(|(_, is_closed)| *is_closed).count() > curves.len();
    let mut rows: Vec<Vec<Point3<f64>>> = Vec::new();
    for (curve, _) in curves {
        rows.push(aligned(curve, rows.last().map(Vec::as_slice), is_closed));
    }
    Some((lofted(&rows, is_closed)?, rows.len()))
}

fn covers_an_area(path: &[Point3<f64>]) -> bool {
    let length: f64 = path.windows(2).map(|step| (step[1] - step[0]).norm()).sum();
    length > LONGEST_PATH * Bounds::of(path).diagonal()
}

/// The points of each section, from one end of the stack to the other.
fn stack(points: &[Point3<f64>], size: f64) -> Option<Vec<Vec<Point3<f64>>>> {
    let tree = KdTree::new(points);
    let probes = scattered(points.len(), PROBES).into_iter();
    let near: Vec<_> = probes.map(|probe| nearest(points, &tree, &points[probe], CURVE_NEIGHBOURS)).collect();
    let widths = near.iter().map(|near| Plane::fit(near.iter().copied()).variances).map(|[_, wide, long]| wide / long);
    if points.len() < 2 * FEWEST_POINTS || quantile(&mut widths.collect::<Vec<_>>(), 0.5) > STRAIGHT {
        return None;
    }
    let step = quantile(&mut near.iter().map(|near| (near[2] - near[0]).norm()).collect::<Vec<_>>(), NEARLY_ALL);
    let groups = pointcloud::clusters(points, (LINK_STEPS * step).max(LEAST_GAP * size / 2.0));
    let sections = groups.iter().filter(|group| group.len() >= FEWEST_POINTS).map(|group| pick(points, group));
    let mut sections: Vec<_> =
        sections.map(|section| (Plane::fit(section.iter().copied()).centroid, section)).collect();
    let first = sections.first()?.0;
    let farthest_from = |from: Point3<f64>| {
        sections.iter().map(|it| it.0).max_by(|a, b| (a - from).norm().total_cmp(&(b - from).norm()))
    };
    let end = farthest_from(first)?;
    let axis = farthest_from(end)? - end;
    sections.sort_by(|a, b| (a.0 - end).dot(&axis).total_cmp(&(b.0 - end).dot(&axis)));

    let follows = |pair: &[(Point3<f64>, Vec<Point3<f64>>)]| {
        let way = pair[1].0 - pair[0].0;
        let deviation = |(centre, section): &(Point3<f64>, Vec<Point3<f64>>)| {
            let squares = section.iter().map(|point| (point - centre).dot(&way.normalize()).powi(2));
            (squares.sum::<f64>() / section.len() as f64).sqrt()
        };
        way.norm() > LEAST_CLEARANCE * (deviation(&pair[0]) + deviation(&pair[1]))
    };
    let is_sparse = axis.norm() > LEAST_GAP * size * (sections.len() - 1) as f64;
    (sections.len() > 1 && is_sparse && sections.windows(2).all(follows))
        .then(|| sections.into_iter().map(|(_, section)| section).collect())
}

/// A section as one vertex for each column, run in the way and from the start that best match the one `before`.
fn aligned(mut curve: Vec<Point3<f64>>, before: Option<&[Point3<f64>]>, is_closed: bool) -> Vec<Point3<f64>> {
    let count = curve.len();
    let turn = |k: usize| (curve[k] - curve[(k + count - 1) % count]).angle(&(curve[(k + 1) % count] - curve[k]));
    let sharpest = (0..count).max_by(|&a, &b| turn(a).total_cmp(&turn(b))).filter(|&k| is_closed && turn(k) > CORNER);
    curve.rotate_left(sharpest.unwrap_or(0));
    let forwards = evenly(&curve, is_closed);
    let Some(before) = before else { return forwards };
    let mut backwards = forwards.clone();
    backwards[usize::from(is_closed)..].reverse();

    let cost = |(row, shift): (&[Point3<f64>], usize)| {
        (0..COLUMNS).map(|k| (row[(k + shift) % COLUMNS] - before[k]).norm_squared()).sum::<f64>()
    };
    let shifts = if is_closed { 0..COLUMNS } else { 0..1 };
    let ways = shifts.flat_map(|shift| [(&forwards[..], shift), (&backwards[..], shift)]);
    let (row, shift) = ways.min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or((&forwards, 0));
    let starts_at_corner = sharpest.is_some() && shift.min(COLUMNS - shift) as f64 <= CORNER_SLACK * COLUMNS as f64;
    let mut row = row.to_vec();
    row.rotate_left(if starts_at_corner { 0 } else { shift });
    row
}

/// Points at equal steps along a polygon, from its first.
fn evenly(curve: &[Point3<f64>], is_closed: bool) -> Vec<Point3<f64>> {
    let corners: Vec<_> = curve.iter().chain(curve.first().filter(|_| is_closed)).collect();
    let mut lengths = vec![0.0];
    corners.windows(2).for_each(|side| lengths.push(lengths[lengths.len() - 1] + (side[1] - side[0]).norm()));
    let step = lengths[lengths.len() - 1] / (COLUMNS - usize::from(!is_closed)) as f64;
    let at = |length: f64| {
        let k = lengths.partition_point(|&reached| reached <= length).clamp(1, lengths.len() - 1);
        corners[k - 1] + (corners[k] - corners[k - 1]) * ((length - lengths[k - 1]) / (lengths[k] - lengths[k - 1]))
    };
    (0..COLUMNS).map(|column| at(column as f64 * step)).collect()
}

/// A grid whose columns are splines through the sections.
fn lofted(sections: &[Vec<Point3<f64>>], is_closed: bool) -> Option<Mesh> {
    let column = |k: usize| {
        let through: Vec<_> = sections.iter().map(|section| section[k]).collect();
        Curve::interpolate(&through, (through.len() - 1).min(3), Spacing::ChordLength).ok()
    };
    let columns: Vec<_> = (0..COLUMNS).map(column).collect::<Option<_>>()?;
    let length: f64 = sections.windows(2).map(|pair| Vector3::norm(&(pair[1][0] - pair[0][0]))).sum();
    let widest = sections.iter().map(|section| (section[1] - section[0]).norm()).fold(0.0, f64::max);
    let rows = ((length / (ROW_STEPS * widest)) as usize).min(MOST_ROWS).max(2 * sections.len());
    let row = |k: usize| columns.iter().map(move |column| column.point_at(k as f64 / rows as f64));
    let vertex = |row: usize, column: usize| (row * COLUMNS + column % COLUMNS) as u32;
    let cells = (0..rows).flat_map(|row| (0..COLUMNS - usize::from(!is_closed)).map(move |column| (row, column)));
    let halves = |(row, column): (usize, usize)| {
        let [a, b, c, d] = [[0, 0], [0, 1], [1, 1], [1, 0]].map(|[up, along]| vertex(row + up, column + along));
        [[a, b, c], [a, c, d]]
    };
    Mesh::new((0..=rows).flat_map(row).collect(), cells.flat_map(halves).collect()).ok()
}
