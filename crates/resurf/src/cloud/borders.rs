//! The borders of a cloud's mesh: drawn smoothly round the points, or closed.

use std::collections::HashSet;

use bspline_core::{Point3, Vector3};
use pointcloud::{KdTree, Paraboloid, Plane};
use scan_mesh::{Editor, FaceIndex, FillOptions, HalfEdgeId, Mesh, OuterBorder, VertexId};

use super::area;
use super::grain::{NEIGHBOURS, nearest};
use crate::Error;

/// Rounds in which each dent of a border moves halfway out to its neighbours.
const SMOOTHINGS: usize = 40;
/// A border moves by at most this many of its mean edges.
const FURTHEST: f64 = 1.5;
/// The points round a border vertex guide it if they lie within this share of a step of a paraboloid.
const SMOOTH: f64 = 0.2;
/// A border edge is halved, up to this many times, if its middle leaves their surface by this share of a step.
const MOST_HALVINGS: usize = 2;
const SAG: f64 = 0.05;
/// Rounds in which moves that make triangles cross are taken back.
const MOST_RETREATS: usize = 4;
/// A rim is that of a flat base if it spans this share of the area, and leaves its plane by less than this share of
/// its width.
const LEAST_BASE: f64 = 0.025;
const FLAT: f64 = 0.05;
/// A point further than this many steps from a border is a stray, and does not draw it out.
const NEAR_BORDER: f64 = 2.0;

/// The area that a rim spans, times the normal of its plane.
pub(crate) fn opening(mesh: &Mesh, rim: &[HalfEdgeId]) -> Vector3<f64> {
    let origin = mesh.point(mesh.tail(rim[0]));
    rim.iter().map(|&side| (mesh.point(mesh.tail(side)) - origin).cross(&mesh.vector(side))).sum::<Vector3<f64>>() / 2.0
}

pub(super) fn perimeter(mesh: &Mesh, rim: &[HalfEdgeId]) -> f64 {
    rim.iter().map(|&side| mesh.length(side)).sum()
}

/// The direction in which the surface would go on beyond each vertex of a rim.
pub(super) fn outwards(mesh: &Mesh, rim: &[HalfEdgeId]) -> Vec<Vector3<f64>> {
    let corner = |k: usize| mesh.point(mesh.tail(rim[k % rim.len()]));
    let direction = |k: usize| {
        let vertex = mesh.tail(rim[k]);
        // Slivers along the border tilt a vertex's own normal.
        let normal: Vector3<f64> = mesh.neighbours(vertex).map(|other| mesh.vertex_normal(other)).sum();
        let along = corner(k + 1) + (corner(k + 2) - corner(k + rim.len() - 2)) - corner(k + rim.len() - 1);
        along.cross(&normal).try_normalize(0.0).unwrap_or_default()
    };
    (0..rim.len()).map(direction).collect()
}

/// Moves border vertices outwards, until they hold the points that thinning left outside and have few dents.
pub(super) fn tidied(mesh: Mesh, points: &[Point3<f64>], step: f64) -> Result<Mesh, Error> {
    if mesh.border_loops().is_empty() {
        return Ok(mesh);
    }
    let tree = KdTree::new(points);
    let surface_at = |place: &Point3<f64>| {
        let near = nearest(points, &tree, place, NEIGHBOURS);
        let fit = Paraboloid::fit(&Plane::fit(near.iter().copied()), place, near.iter().copied())?;
        (fit.residual <= (SMOOTH * step).powi(2) * near.len() as f64).then_some(fit)
    };
    let mesh = (0..MOST_HALVINGS).try_fold(mesh, |mesh, _| without_chords(&mesh, step, surface_at))?;
    let rims = mesh.border_loops();
    let guide = |vertex| mesh.is_on_border(vertex).then(|| surface_at(&mesh.point(vertex))).flatten();
    let guides: Vec<_> = mesh.vertices().map(guide).collect();
    let mut directions = vec![Vector3::zeros(); mesh.points().len()];
    for rim in &rims {
        for (vertex, way) in rim.iter().map(|&side| mesh.tail(side).index()).zip(outwards(&mesh, rim)) {
            let off_surface = guides[vertex].map_or(Vector3::zeros(), |guide| guide.normal * guide.normal.dot(&way));
            directions[vertex] = (way - off_surface).try_normalize(0.0).unwrap_or(way);
        }
    }
    let mut moves = overshoots(&mesh, points, &directions, step);
    for rim in &rims {
        let vertices: Vec<_> = rim.iter().map(|&side| mesh.tail(side).index()).collect();
        let furthest = FURTHEST * perimeter(&mesh, rim) / rim.len() as f64;
        for k in (0..SMOOTHINGS).flat_map(|_| 0..rim.len()) {
            let [before, vertex, after] = [k + rim.len() - 1, k, k + 1].map(|k| vertices[k % rim.len()]);
            let [from, here, to] = [before, vertex, after].map(|it| mesh.points()[it] + directions[it] * moves[it]);
            let dent = ((from - here) + (to - here)).dot(&directions[vertex]) / 2.0;
            moves[vertex] = (moves[vertex] + dent.max(0.0) / 2.0).min(furthest);
        }
    }

    let place = |k: usize, length: f64| {
        let from = mesh.points()[k];
        let to = from + directions[k] * length;
        guides[k].map_or(to, |guide| guide.foot_of(&to) + (from - guide.foot_of(&from)))
    };
    let moved = |moves: &[f64]| (0..moves.len()).map(|k| place(k, moves[k])).collect::<Vec<_>>();
    for _ in 0..MOST_RETREATS {
        let places = moved(&moves);
        let is_turned = |face: &u32| {
            let [a, b, c] = mesh.triangles()[*face as usize].map(|corner| places[corner as usize]);
            (b - a).cross(&(c - a)).dot(&mesh.face_normal(scan_mesh::FaceId(*face))) <= 0.0
        };
        let turned = (0..mesh.triangles().len() as u32).filter(is_turned);
        let crossing = bspline_core::crossing_triangles(&places, mesh.triangles()).into_iter().flatten();
        let corners = crossing.chain(turned).flat_map(|face| mesh.triangles()[face as usize]);
        let taken_back: f64 = corners.map(|corner| std::mem::take(&mut moves[corner as usize])).sum();
        if taken_back == 0.0 {
            break;
        }
    }
    Ok(Mesh::new(moved(&moves), mesh.triangles().to_vec())?)
}

/// Halves the border edges that cut across a curve of the surface, as round the mouth of a tube.
fn without_chords(
    mesh: &Mesh,
    step: f64,
    surface_at: impl Fn(&Point3<f64>) -> Option<Paraboloid>,
) -> Result<Mesh, Error> {
    let mut editor = Editor::new(mesh, |vertex| mesh.point(vertex));
    let mut halved = HashSet::new();
    for side in mesh.border_loops().into_iter().flatten() {
        let ends = [mesh.tail(side), mesh.head(side)].map(|end| mesh.point(end));
        let middle = ends[0] + mesh.vector(side) / 2.0;
        let Some(surface) = surface_at(&middle) else { continue };
        let shift = |point: Point3<f64>| surface.foot_of(&point) - point;
        let sag = shift(middle) - (shift(ends[0]) + shift(ends[1])) / 2.0;
        // Halving one side renumbers the others of its triangle.
        if sag.norm() > SAG * step && halved.insert(side.face().index()) {
            editor.split_edge(side, middle + sag);
        }
    }
    Ok(editor.into_mesh()?)
}

/// How far the points within a `step` or so of each border vertex reach beyond it.
fn overshoots(mesh: &Mesh, points: &[Point3<f64>], directions: &[Vector3<f64>], step: f64) -> Vec<f64> {
    let mut moves = vec![0.0_f64; directions.len()];
    for (point, foot) in points.iter().zip(FaceIndex::new(mesh).closest_all(points)) {
        let held = mesh.corners(foot.face).into_iter().zip(foot.weights).filter(|&(_, weight)| weight > 0.0);
        let held: Vec<VertexId> = held.map(|(corner, _)| corner).collect();
        if held.len() < 3 && foot.distance <= NEAR_BORDER * step && held.iter().all(|&corner| mesh.is_on_border(corner))
        {
            for corner in held.into_iter().map(VertexId::index) {
                moves[corner] = moves[corner].max((point - foot.point).dot(&directions[corner]));
            }
        }
    }
    moves
}

/// Closes every opening, and says how many there were. If the largest is wide and nearly level, as where an object
/// stood, all are closed flat; otherwise they continue the surface's slope.
pub(crate) fn closed_flat(mesh: &Mesh) -> Result<(Mesh, usize), Error> {
    let mut points = mesh.points().to_vec();
    let mut options = FillOptions::default();
    options.outer_border = OuterBorder::Fill;
    let least = LEAST_BASE * area(mesh);
    for rim in mesh.border_loops().iter().filter(|rim| opening(mesh, rim).norm() > least) {
        let plane = Plane::fit(rim.iter().map(|&side| mesh.point(mesh.tail(side))));
        if plane.variances[0] < FLAT * FLAT * plane.variances[1] {
            options.flat = true;
            for vertex in rim.iter().map(|&side| mesh.tail(side).index()) {
                points[vertex] = points[vertex] - plane.normal * (points[vertex] - plane.centroid).dot(&plane.normal);
            }
        }
    }
    let filled = Mesh::new(points, mesh.triangles().to_vec())?.fill_holes(&options)?;
    let turned = scan_mesh::repair(filled.mesh.points(), filled.mesh.triangles(), &Default::default())?;
    Ok((turned.mesh, filled.holes))
}
