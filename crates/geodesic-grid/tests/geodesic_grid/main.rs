//! Geodesics and grids against the straight lines of unrolled surfaces.

mod developables;
mod options;
mod properties;

use std::f64::consts::PI;

use bspline_core::{Point2, Point3};
use geodesic_grid::SurfacePoint;
use scan_mesh::{FaceIndex, Mesh};

const SIDE: u32 = 61;

/// A mesh of the squares that `keep` accepts.
fn sheet(shape: impl Fn(f64, f64) -> Point3<f64>, keep: impl Fn(Point2<f64>) -> bool) -> Mesh {
    let at = |k: u32| Point2::new(f64::from(k / SIDE), f64::from(k % SIDE)) / f64::from(SIDE - 1);
    let points: Vec<_> = (0..SIDE * SIDE).map(at).map(|p| shape(p.x, p.y)).collect();
    let squares = (0..SIDE * (SIDE - 1)).filter(|&k| k % SIDE != SIDE - 1 && keep(at(k)));
    let triangles: Vec<_> = squares.flat_map(|k| [[k, k + SIDE, k + SIDE + 1], [k, k + SIDE + 1, k + 1]]).collect();
    scan_mesh::repair(&points, &triangles, &Default::default()).unwrap().mesh
}

fn cylinder(u: f64, v: f64) -> Point3<f64> {
    Point3::new((4.0 * u).cos(), (4.0 * u).sin(), 3.0 * v)
}

/// Half angle 30 degrees, so that it unrolls to half its angle.
fn cone(u: f64, v: f64) -> Point3<f64> {
    Point3::new(0.5 * (4.0 * u).cos(), 0.5 * (4.0 * u).sin(), 0.75_f64.sqrt()) * (1.0 + 2.0 * v)
}

fn unrolled_cylinder(p: Point3<f64>) -> Point2<f64> {
    Point2::new((p.y.atan2(p.x) + 1.0).rem_euclid(2.0 * PI) - 1.0, p.z)
}

fn unrolled_cone(p: Point3<f64>) -> Point2<f64> {
    let angle = unrolled_cylinder(p).x / 2.0;
    Point2::new(angle.cos(), angle.sin()) * p.coords.norm()
}

fn closest(mesh: &Mesh, point: Point3<f64>) -> SurfacePoint {
    let closest = FaceIndex::new(mesh).closest(&point);
    SurfacePoint { face: closest.face, weights: closest.weights }
}
