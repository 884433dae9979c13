use approx::assert_abs_diff_eq;
use bspline_core::{Curve, Point2};
use lsq_fit::Outline;

use crate::{fitted, scattered, wave};

fn polygon(curve: &Curve) -> Vec<Point2<f64>> {
    (0..=1500).map(|k| curve.point_at(f64::from(k) / 1500.0).xy()).collect()
}

/// The outline and its area, after checking that it keeps the points.
fn trimmed(uv: &[Point2<f64>], triangles: &[[u32; 3]]) -> (Outline, f64) {
    let surface = fitted(&uv.iter().map(wave).collect::<Vec<_>>(), uv, |_| ()).surface;
    let outline = lsq_fit::trim(&surface, uv, triangles, &Default::default()).unwrap();
    let polygons: Vec<_> = outline.holes.iter().chain([&outline.outer]).map(polygon).collect();
    let edges = || polygons.iter().flat_map(|polygon| polygon.windows(2));
    for p in uv.iter().step_by(uv.len() / 8000 + 1) {
        let crosses = |e: &&[Point2<f64>]| {
            (e[0].y > p.y) != (e[1].y > p.y) && e[0].x + (p.y - e[0].y) / (e[1].y - e[0].y) * (e[1].x - e[0].x) > p.x
        };
        assert!(edges().filter(crosses).count() % 2 == 1, "{p} is cut off");
    }
    (outline, edges().map(|e| e[0].coords.perp(&e[1].coords) / 2.0).sum())
}

#[test]
fn holes_and_bays_are_cut_out() {
    let mut uv = scattered(8000);
    uv.retain(|p| (p.x < 0.5 || p.y < 0.5) && (p - Point2::new(0.25, 0.25)).norm() > 0.1);
    let (outline, area) = trimmed(&uv, &[]);
    assert!(outline.holes.len() == 1 && !outline.is_rectangle);
    assert_abs_diff_eq!(area, 0.75 - 0.0314, epsilon = 0.02);
}

#[test]
fn a_saw_tooth_border_gets_a_fair_loop() {
    let teeth = |k: u32| {
        let radius = 0.5 - 0.008 * f64::from(k % 2);
        let angle = std::f64::consts::TAU * f64::from(k) / 100.0;
        Point2::new(0.5 + radius * angle.cos(), 0.5 + radius * angle.sin())
    };
    let uv: Vec<_> = (0..100).map(teeth).chain([Point2::new(0.5, 0.5)]).collect();
    let (outline, area) = trimmed(&uv, &(0..100).map(|k| [100, k, (k + 1) % 100]).collect::<Vec<_>>());
    // Following the 50 teeth would take at least two control points each.
    assert!(outline.outer.control_points().len() < 70, "{}", outline.outer.control_points().len());
    assert_abs_diff_eq!(area / std::f64::consts::FRAC_PI_4, 1.0, epsilon = 0.03);
}

#[test]
fn gaps_in_the_sampling_are_no_holes() {
    let lines: Vec<_> =
        (0..15_000).map(|k| Point2::new(f64::from(k % 1000) / 999.0, f64::from(k / 1000) / 14.0)).collect();
    assert!(trimmed(&lines, &[]).0.is_rectangle);
    let uneven: Vec<_> = scattered(8000).iter().map(|p| Point2::new(p.x.powi(3), p.y)).collect();
    for uv in [uneven, scattered(500), scattered(100_000)] {
        assert!(trimmed(&uv, &[]).0.holes.is_empty());
    }
}

#[test]
fn separate_pieces_are_bridged() {
    let mut uv = scattered(8000);
    uv.retain(|p| (p.x - 0.5).abs() > 0.2);
    assert_abs_diff_eq!(trimmed(&uv, &[]).1, 0.6, epsilon = 0.03);
}

#[test]
fn a_mesh_keeps_its_own_holes() {
    let uv: Vec<_> = (0..121).map(|k| Point2::new(f64::from(k / 11) / 10.0, f64::from(k % 11) / 10.0)).collect();
    let squares = (0..110).filter(|k| k % 11 != 10 && *k != 60);
    let triangles: Vec<_> = squares.flat_map(|k| [[k, k + 11, k + 12], [k, k + 12, k + 1]]).collect();
    assert_eq!(trimmed(&uv, &triangles).0.holes.len(), 1);
}

#[test]
fn a_dense_cloud_keeps_its_interior_and_loses_its_holes() {
    let mut uv = scattered(300_000);
    let is_in_hole =
        |p: &Point2<f64>| (p - Point2::new(0.25, 0.25)).norm() < 0.1 || (p - Point2::new(0.75, 0.25)).norm() < 0.03;
    uv.retain(|p| (p.x < 0.5 || p.y < 0.5) && !is_in_hole(p));
    let (outline, area) = trimmed(&uv, &[]);
    assert_eq!(outline.holes.len(), 2);
    // The loops keep about 0.005 clear of the points, along a length of 4.8.
    assert_abs_diff_eq!(area, 0.75 - std::f64::consts::PI * (0.01 + 0.0009) + 0.024, epsilon = 0.01);
}
