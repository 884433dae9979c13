//! The open ends of a pipe, which are too small beside its length to be told from gaps by their size.

use std::f64::consts::{PI, TAU};

use bspline_core::{Point3, Vector3};
use scan_mesh::{HalfEdgeId, Mesh};

use super::area;
use super::borders::{opening, outwards, perimeter};

/// A mouth has at least this many edges, and the mean cosine between its wall and its axis is above this.
const FEWEST_EDGES: usize = 12;
const UPRIGHT: f64 = 0.85;
/// It spans at least this share of the circle of its perimeter, which a slit does not.
const ROUND: f64 = 0.5;
/// Points within this many radii of its axis cap it, if they are level with it,
const CAP: f64 = 0.5;
/// and within this many they stand before it: the rest of a torn tube, or the far side of a body with a bore.
const AHEAD: f64 = 1.5;
/// This many such points may be strays.
const STRAYS: usize = 2;
/// A pipe's widest mouth has at least this share of the body's mean radius. The unseen sole of a leg has less.
const LEAST_WIDTH: f64 = 0.6;

/// The rims that are ends of a pipe. There are none if the mesh is not as slender as they are.
pub(super) fn of(mesh: &Mesh, points: &[Point3<f64>]) -> Vec<Vec<HalfEdgeId>> {
    let mut rims = mesh.border_loops();
    rims.retain(|rim| is_mouth(mesh, rim, points));
    let widest = rims.iter().map(|rim| radius(mesh, rim)).reduce(f64::max);
    if widest.is_some_and(|widest| widest >= LEAST_WIDTH * mean_radius(mesh)) { rims } else { Vec::new() }
}

/// Whether a rim is round, with its wall across its plane and nothing in or before it.
fn is_mouth(mesh: &Mesh, rim: &[HalfEdgeId], points: &[Point3<f64>]) -> bool {
    let radius = radius(mesh, rim);
    if rim.len() < FEWEST_EDGES || radius.powi(2) <= ROUND * (perimeter(mesh, rim) / TAU).powi(2) {
        return false;
    }
    let onwards = outwards(mesh, rim).iter().sum::<Vector3<f64>>() / rim.len() as f64;
    if onwards.dot(&opening(mesh, rim).normalize()).abs() < UPRIGHT {
        return false;
    }
    let axis = onwards.normalize();
    let centre = centre(mesh, rim);
    let is_in_the_way = |point: &&Point3<f64>| {
        let offset = (*point - centre) / radius;
        let along = offset.dot(&axis);
        let reach = if along > 1.0 { AHEAD } else { CAP };
        along > -1.0 && offset.cross(&axis).norm() < reach
    };
    points.iter().filter(is_in_the_way).nth(STRAYS).is_none()
}

/// That of a circle of the area that the rim spans.
fn radius(mesh: &Mesh, rim: &[HalfEdgeId]) -> f64 {
    (opening(mesh, rim).norm() / PI).sqrt()
}

fn centre(mesh: &Mesh, rim: &[HalfEdgeId]) -> Point3<f64> {
    let sum: Vector3<f64> = rim.iter().map(|&side| mesh.point(mesh.tail(side)).coords).sum();
    Point3::from(sum / rim.len() as f64)
}

/// The radius of a tube with as much volume for its area as the mesh has when every rim is capped.
fn mean_radius(mesh: &Mesh) -> f64 {
    let apex = mesh.points()[0];
    let cone = |base: Vector3<f64>, place: Point3<f64>| base.dot(&(place - apex)) / 3.0;
    let under_face = |face| cone(mesh.face_normal(face) * mesh.area(face), mesh.point(mesh.corners(face)[0]));
    let under_faces: f64 = mesh.faces().map(under_face).sum();
    let under_caps: f64 = mesh.border_loops().iter().map(|rim| cone(-opening(mesh, rim), centre(mesh, rim))).sum();
    2.0 * (under_faces + under_caps).abs() / area(mesh)
}
