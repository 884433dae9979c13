use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use pointcloud::{Outline, OutlineOptions, outlines};

use crate::{sample, scan_lines, wavy};

fn trace(points: &[Point3<f64>]) -> Vec<Outline> {
    outlines(points, &OutlineOptions::default()).unwrap()
}

#[test]
fn rectangles_have_one_outline_and_four_corners() {
    let strip = sample(8000, |u, v| [2000.0 * u, 60.0 * v, 0.0]);
    let uneven = sample(8000, |u, v| wavy(u.powi(3), v));
    for (points, width, slack) in
        [(sample(8000, wavy), 100.0, 3.0), (scan_lines(), 100.0, 1.0), (uneven, 100.0, 4.0), (strip, 2000.0, 15.0)]
    {
        let found = trace(&points);
        assert_eq!(found.len(), 1);
        let corners = found[0].corners().unwrap();
        assert!(corners.are_distinct(), "{corners:?}");
        for corner in corners.positions.map(|i| found[0].points[i]) {
            assert!(corner.x.min(width - corner.x).hypot(corner.y.min(60.0 - corner.y)) < slack, "{corner}");
        }
    }
}

#[test]
fn a_rolled_sheet_with_a_hole_has_two_outlines_of_known_length() {
    let flat =
        sample(12_000, |u, v| [5.0 * u, 3.0 * v, 0.0]).into_iter().filter(|p| (p.x - 2.5).hypot(p.y - 1.5) > 0.8);
    let points: Vec<_> = flat.map(|p| Point3::new(p.x.cos(), p.x.sin(), p.y)).collect();
    let found = trace(&points);
    assert_eq!(found.len(), 2);
    assert!((found[0].length() / 16.0 - 1.0).abs() < 0.04);
    assert!((found[1].length() / (0.8 * TAU) - 1.0).abs() < 0.06);
    let curves = found[0].boundary_curves(found[0].corners().unwrap().positions, 10).unwrap();
    for (curve, next) in curves.iter().zip(curves.iter().cycle().skip(1)) {
        assert!((curve.point_at(1.0) - next.point_at(0.0)).norm() < 1e-12);
        assert!((0..=20).all(|i| (curve.point_at(f64::from(i) / 20.0).xy().coords.norm() - 1.0).abs() < 0.01));
    }
}

#[test]
fn a_disc_has_no_corners_and_a_sphere_no_outline() {
    let disc = trace(&sample(4000, |u, v| [u.sqrt() * (TAU * v).cos(), u.sqrt() * (TAU * v).sin(), u]));
    assert!(!disc[0].corners().unwrap().are_distinct());
    let sphere = sample(4000, |u, v| {
        let radius = 2.0 * (u - u * u).sqrt();
        [radius * (TAU * v).cos(), radius * (TAU * v).sin(), 2.0 * u]
    });
    assert!(trace(&sphere).is_empty());
}

#[test]
fn corners_of_a_noisy_trapezoid_are_found() {
    let corners = [[0.0, 0.0, 0.0], [120.0, 0.0, 0.0], [90.0, 80.0, 0.0], [25.0, 80.0, 0.0]].map(Point3::from);
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        let exact = (0..400).map(|i| corners[i / 100].lerp(&corners[(i / 100 + 1) % 4], (i % 100) as f64 / 100.0));
        let noisy: Vec<_> = exact.map(|point| point + Vector3::from_fn(|_, _| random.f64() - 0.5)).collect();
        let found = Outline::through(&noisy).corners().unwrap().positions;
        assert!(corners.iter().all(|corner| found.iter().any(|&i| (noisy[i] - corner).norm() < 3.0)));
    }
}

#[test]
fn the_least_box_of_a_turned_rectangle_is_the_rectangle() {
    let turn = nalgebra::Rotation2::new(0.7);
    let points: Vec<_> = sample(3000, |u, v| [u, 3.0 * v, 0.0]).iter().map(|point| turn * point.xy()).collect();
    assert!((pointcloud::least_box_rotation(&points) * turn).angle().cos().abs() < 0.01);
}

#[test]
fn an_ellipse_on_a_cylinder_is_enclosed_by_its_unrolled_box() {
    let points = sample(8000, |u, v| {
        let (angle, height) = (2.2 * u.sqrt() * (TAU * v).cos(), 1.2 * u.sqrt() * (TAU * v).sin());
        [angle.cos(), angle.sin(), height]
    });
    let curves = trace(&points)[0].enclosing_curves(0.0).unwrap();
    assert!(curves.iter().all(|curve| (curve.point_at(0.0).z.abs() - 1.2).abs() < 0.3));
    assert!(curves.iter().all(|curve| (curve.point_at(0.5).xy().coords.norm() - 1.0).abs() < 0.1));
}
