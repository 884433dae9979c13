//! Both sides of a wall that is too thin for tangent planes to tell them apart.
//!
//! The wall's middle is meshed as one sheet. Each vertex is then moved to the layer above it and, in a copy, to the
//! layer below, and the two are joined along the border.

use bspline_core::{Observer, Point3, Vector3};
use pointcloud::{KdTree, Paraboloid, Plane};
use rayon::prelude::*;
use scan_mesh::Mesh;

use super::grain::Grain;
use super::{Layers, borders, sheet};
use crate::Error;
use crate::input::pick;

/// The middle is fitted within this many thicknesses, and at least this many spacings.
const WINDOW_THICKNESSES: f64 = 3.0;
const WINDOW_SPACINGS: f64 = 6.0;
/// Its vertices lie this many spacings apart, or further if there would be more than this many.
const STEP_SPACINGS: f64 = 1.5;
const MOST_VERTICES: f64 = 10_000.0;
/// The layers at a vertex are fitted to this many points.
const NEIGHBOURS: usize = 70;
/// The sides stay this share of a step apart, and start this share of a step inside the rim.
const THINNEST: f64 = 0.05;
const BEVEL: f64 = 0.4;

pub(super) fn both_sides(
    points: &[Point3<f64>],
    grain: &Grain,
    thickness: f64,
    size: f64,
    observer: Option<&dyn Observer>,
) -> Result<Mesh, Error> {
    let window = (WINDOW_THICKNESSES * thickness).max(WINDOW_SPACINGS * grain.spacing);
    let step = grain.spacing * STEP_SPACINGS.max((points.len() as f64 / (2.0 * MOST_VERTICES)).sqrt());
    let tree = KdTree::new(points);
    let around = |place: &Point3<f64>| {
        let mut found = Vec::new();
        tree.within(place, window, &mut found);
        found.iter().map(|near| points[near.index]).collect::<Vec<_>>()
    };
    let to_middle = |&index: &usize| {
        let near = around(&points[index]);
        let fit = Paraboloid::fit(&Plane::fit(near.iter().copied()), &points[index], near.iter().copied())?;
        Some(fit.foot_of(&points[index]))
    };
    let between: Vec<_> = pointcloud::thin_to_spacing(points, step / 2.0).par_iter().filter_map(to_middle).collect();
    let even = pick(&between, &pointcloud::thin_to_spacing(&between, step));
    let middle = sheet::tidied(&scan_segment::triangulate(&even, observer)?.mesh, points, step, size)?;

    let sides_at = |place: Point3<f64>, facing: Vector3<f64>| {
        let mut near = around(&place);
        let wide = Plane::fit(near.iter().copied()).normal;
        let up = wide * wide.dot(&facing).signum();
        let beside = |point: &Point3<f64>| (point - place).cross(&up).norm_squared();
        near.sort_by(|a, b| beside(a).total_cmp(&beside(b)));
        near.truncate(NEIGHBOURS);
        let mut plane = Plane::fit(near.iter().copied());
        plane.normal = up;
        let layers = Layers::fit(&plane, &place, &near);
        let centre = layers.as_ref().map_or(place, |layers| layers.feet[0] + (layers.feet[1] - layers.feet[0]) / 2.0);
        let half = layers.map_or(0.0, |layers| layers.thickness()).max(THINNEST * step) / 2.0;
        [centre - up * half, centre + up * half]
    };
    joined(&middle, BEVEL * step, sides_at)
}

/// A closed mesh of two copies of `middle`, whose vertices `sides_at` places, the lower first.
fn joined(
    middle: &Mesh,
    bevel: f64,
    sides_at: impl Fn(Point3<f64>, Vector3<f64>) -> [Point3<f64>; 2] + Sync,
) -> Result<Mesh, Error> {
    let rims = middle.border_loops();
    let normals = middle.vertex_normals();
    let mut places = middle.points().to_vec();
    for rim in &rims {
        for (&side, way) in rim.iter().zip(borders::outwards(middle, rim)) {
            places[middle.tail(side).index()] -= way * bevel;
        }
    }
    let sides: Vec<_> = places.par_iter().zip(&normals).map(|(&place, &normal)| sides_at(place, normal)).collect();
    let mut points = sides.as_flattened().to_vec();
    let lower = |vertex: u32| 2 * vertex;
    let upper = |vertex: u32| 2 * vertex + 1;
    let mut triangles: Vec<_> =
        middle.triangles().iter().flat_map(|&[a, b, c]| [[a, b, c].map(upper), [a, c, b].map(lower)]).collect();
    for rim in &rims {
        let first = points.len();
        for (k, &side) in rim.iter().enumerate() {
            let [from, to] = [middle.tail(side), middle.head(side)];
            let [below, above] = sides[from.index()];
            points.push(below + (above - below) / 2.0 + (middle.point(from) - places[from.index()]));
            let [edge, next] = [k, (k + 1) % rim.len()].map(|k| (first + k) as u32);
            triangles.extend([[upper(from.0), edge, next], [upper(from.0), next, upper(to.0)]]);
            triangles.extend([[lower(from.0), next, edge], [lower(from.0), lower(to.0), next]]);
        }
    }
    Ok(scan_mesh::repair(&points, &triangles, &Default::default())?.mesh)
}
