use approx::assert_abs_diff_eq;
use bspline_core::{Point2, Point3, Vector2, Vector3};
use geodesic_grid::{Error, Stop, parameterize, trace};
use scan_mesh::Mesh;

use crate::{closest, cone, cylinder, sheet, unrolled_cone, unrolled_cylinder};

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
            assert_abs_diff_eq!(chord.norm() / path.length, 1.0, epsilon = 1e-3);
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
            let start = Point3::new(0.2, 0.3, 0.0);
            let direction = Vector3::new(x, y, 0.0).normalize();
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
    assert_abs_diff_eq!(path.points.last().unwrap().position(&mesh), Point3::new(-1.0, -0.2, 0.0), epsilon = 5e-10);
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
            let uv = &grid.parameterization.uv;
            let first = grid.parameterization.surface.as_ref().unwrap();
            assert_eq!(grid.crossings, 0);
            for (a, b) in (0..uv.len()).map(|a| (a, a * 37 % uv.len())) {
                let truth = (unroll(mesh.points()[a]) - unroll(mesh.points()[b])).norm();
                assert_abs_diff_eq!(
                    (uv[a] - uv[b]).component_mul(&Vector2::from(grid.size)).norm(),
                    truth,
                    epsilon = 3e-3
                );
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
