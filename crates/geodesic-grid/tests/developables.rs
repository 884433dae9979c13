//! Geodesics and grids against the straight lines of unrolled surfaces.

use std::f64::consts::PI;

use bspline_core::{Point2, Point3, Vector2, Vector3};
use geodesic_grid::{Error, Stop, SurfacePoint, parameterize, trace};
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

type Developable = (fn(f64, f64) -> Point3<f64>, fn(Point3<f64>) -> Point2<f64>);
const DEVELOPABLES: [Developable; 2] = [(cylinder, unrolled_cylinder), (cone, unrolled_cone)];

#[test]
fn geodesics_are_straight_when_unrolled() {
    for (shape, unroll) in DEVELOPABLES {
        let mesh = sheet(shape, |_| true);
        for angle in (0..12).map(|k| 0.1 + 0.5 * f64::from(k)) {
            let direction = shape(0.51 + 1e-3 * angle.cos(), 0.41 + 1e-3 * angle.sin()) - shape(0.51, 0.41);
            let path = trace(&mesh, closest(&mesh, shape(0.51, 0.41)), direction, f64::INFINITY).unwrap();
            assert!(matches!(path.stop, Stop::Border(_)) && path.length > 0.5);
            let flat: Vec<_> = path.points.iter().map(|point| unroll(point.position(&mesh))).collect();
            let chord = flat[flat.len() - 1] - flat[0];
            assert!((chord.norm() / path.length - 1.0).abs() < 1e-3);
            assert!(flat.iter().all(|p| chord.normalize().perp(&(p - flat[0])).abs() < 1e-3));
        }
    }
}

#[test]
fn paths_through_vertices_along_edges_and_over_slivers_stay_straight() {
    let squeezed =
        |u: f64, v: f64| Point3::new(if (u - 0.5).abs() < 0.02 { 0.5 + (u - 0.5) * 1e-3 } else { u }, v, 0.0);
    for shape in [|u, v| Point3::new(u, v, 0.0), squeezed] {
        let mesh = sheet(shape, |_| true);
        for (x, y) in [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (2.0, 1.0), (3.0, -1.0), (-1.0, 4.0)] {
            let (start, direction) = (Point3::new(0.2, 0.3, 0.0), Vector3::new(x, y, 0.0).normalize());
            let path = trace(&mesh, closest(&mesh, start), direction, 0.6).unwrap();
            assert_eq!(path.stop, Stop::Length);
            assert!((path.points.last().unwrap().position(&mesh) - (start + 0.6 * direction)).norm() < 1e-7, "{x} {y}");
        }
    }
}

#[test]
fn a_path_over_a_pyramids_tip_halves_the_angle() {
    let points = vec![[0.0, 0.0, 1.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0], [-1.0, -1.0, 0.0], [1.0, -1.0, 0.0]];
    let mesh =
        Mesh::new(points.into_iter().map(Point3::from).collect(), vec![[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]])
            .unwrap();
    let start = Point3::new(0.5, 0.1, 0.5);
    let path = trace(&mesh, closest(&mesh, start), Point3::new(0.0, 0.0, 1.0) - start, 10.0).unwrap();
    assert!((path.points.last().unwrap().position(&mesh) - Point3::new(-1.0, -0.2, 0.0)).norm() < 1e-9);
}

#[test]
fn grids_unroll_developables_across_holes_and_bays() {
    let whole = |_: Point2<f64>| true;
    let holed = |p: Point2<f64>| (p - Point2::new(0.4, 0.5)).norm() > 0.2;
    let horseshoe = |p: Point2<f64>| (p.x - 0.5).abs() > 0.2 || p.y < 0.3;
    for (shape, unroll) in DEVELOPABLES {
        for keep in [whole, holed, horseshoe] {
            let mesh = sheet(shape, keep);
            let grid = parameterize(&mesh, &Default::default(), None).unwrap();
            let (uv, first) = (&grid.parameterization.uv, grid.parameterization.surface.as_ref().unwrap());
            assert_eq!(grid.crossings, 0);
            for (a, b) in (0..uv.len()).map(|a| (a, a * 37 % uv.len())) {
                let truth = (unroll(mesh.points()[a]) - unroll(mesh.points()[b])).norm();
                assert!(((uv[a] - uv[b]).component_mul(&Vector2::from(grid.size)).norm() - truth).abs() < 3e-3);
                assert!((first.point_at(uv[a].x, uv[a].y) - mesh.points()[a]).norm() < 0.03);
            }
        }
    }
}

#[test]
fn mild_crossings_are_repaired_and_strong_curvature_is_refused() {
    let bump = |height: f64| {
        move |u: f64, v: f64| Point3::new(u, v, height * (-((u - 0.62).powi(2) + (v - 0.62).powi(2)) / 0.003).exp())
    };
    let grid = parameterize(&sheet(bump(0.03), |_| true), &Default::default(), None).unwrap();
    assert!(grid.crossings > 0);
    let ball = |u: f64, v: f64| {
        let (x, y) = (8.0 * (u - 0.5), 8.0 * (v - 0.5));
        Point3::new(2.0 * x, 2.0 * y, x * x + y * y - 1.0) / (x * x + y * y + 1.0)
    };
    assert!(matches!(parameterize(&sheet(ball, |_| true), &Default::default(), None), Err(Error::TooCurved(_))));
}
