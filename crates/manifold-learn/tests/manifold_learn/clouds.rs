use std::ops::ControlFlow;

use approx::assert_abs_diff_eq;
use manifold_learn::{Error, Flattening, Gauge, IsomapOptions, isomap};
use nalgebra::{Point2, Point3, Vector3};

use crate::{grid, rolled, scatter, worst_error};

fn flatten(points: &[Point3<f64>]) -> Flattening {
    isomap(points, &IsomapOptions::default(), None).unwrap()
}

fn swiss_roll(count: usize) -> (Vec<Point3<f64>>, Vec<Point2<f64>>) {
    let samples = scatter(count, [9.42, 21.0]).into_iter().map(|p| (4.71 + p.x, p.y));
    let arc = |t: f64| 0.5 * (t * t.hypot(1.0) + t.asinh());
    samples.map(|(t, height)| (Point3::new(t * t.cos(), height, t * t.sin()), Point2::new(arc(t), height))).unzip()
}

#[test]
fn a_swiss_roll_unrolls_to_within_one_percent() {
    let (points, truth) = swiss_roll(10_000);
    let error = worst_error(&flatten(&points), &truth);
    println!("{error}");
    assert!(error < 0.01, "{error}");
}

#[test]
fn the_full_and_landmark_forms_agree() {
    let truth = scatter(700, [4.0, 3.0]);
    let mut options = IsomapOptions::default();
    for landmarks in [None, Some(20)] {
        options.landmarks = landmarks;
        assert!(worst_error(&isomap(&rolled(&truth), &options, None).unwrap(), &truth) < 0.005);
    }
}

#[test]
fn holes_corners_strips_and_scan_lines_unroll_truly() {
    let without = |gone: fn(&Point2<f64>) -> bool| scatter(8000, [4.0, 3.0]).into_iter().filter(|p| !gone(p)).collect();
    let layouts: [Vec<Point2<f64>>; 6] = [
        without(|p| (p.x - 2.0).hypot(p.y - 1.5) < 0.9),
        without(|p| p.x > 1.5 && p.y > 1.0),
        scatter(8000, [2.0, 70.0]),
        scatter(8000, [1.0, 3.0]).iter().map(|p| Point2::new(4.0 * p.x.powi(3), p.y)).collect(),
        (0..30_000).map(|i| Point2::new(f64::from(i % 1200) / 300.0, f64::from(i / 1200) / 8.0)).collect(),
        scatter(1000, [4.0, 3.0]).repeat(10),
    ];
    for truth in layouts {
        let found = flatten(&rolled(&truth));
        let error = worst_error(&found, &truth);
        assert!(error < 0.005 && found.flipped_triangles == 0, "{error} in a box of {:?}", found.size);
    }
}

#[test]
fn the_box_gives_the_net_its_shape_and_the_first_surface_is_close() {
    let points = rolled(&scatter(5000, [2.0, 8.0]));
    let found = flatten(&points);
    assert_abs_diff_eq!(found.aspect_ratio(), 4.0, epsilon = 0.05);
    assert_eq!(found.net_size(400), [40, 10]);
    let surface = found.parameterization.surface.unwrap();
    assert!(
        points.iter().zip(&found.parameterization.uv).all(|(p, uv)| (surface.point_at(uv.x, uv.y) - p).norm() < 0.08)
    );
}

#[test]
fn relaxation_opens_a_deep_cup_and_a_sock() {
    let cup = |p: &Point2<f64>| Point3::new(p.x, p.y, 0.3 * (14.0 * (0.6 - (p - Point2::new(1.0, 1.0)).norm())).tanh());
    check_relaxation(scatter(40_000, [2.0, 2.0]).iter().map(cup).collect());
    let sock = |p: &Point2<f64>| {
        let radius = (1.0 - (p.y - 4.0).max(0.0).powi(2)).sqrt();
        Point3::new(radius * p.x.cos(), radius * p.x.sin(), p.y)
    };
    check_relaxation(scatter(20_000, [std::f64::consts::TAU, 5.0]).iter().map(sock).collect());
}

fn check_relaxation(points: Vec<Point3<f64>>) {
    let gauge = Gauge::of_cloud(&points).unwrap();
    let mut options = IsomapOptions::default();
    let [plain, relaxed] = [false, true].map(|relax| {
        options.relax = relax;
        gauge.measure(&isomap(&points, &options, None).unwrap().parameterization.uv).unwrap()
    });
    assert!(plain.least_area < 0.8 * relaxed.least_area, "{plain:?} {relaxed:?}");
    assert!(relaxed.flipped < 1e-4 && relaxed.overlap == 0.0 && relaxed.least_area > 0.35, "{relaxed:?}");
}

#[test]
fn separate_pieces_are_bridged_or_reported() {
    let truth: Vec<_> = grid(50, [4.0, 3.0]).0.into_iter().filter(|p| (p.x - 2.0).abs() > 0.2).collect();
    let found = flatten(&rolled(&truth));
    assert!(found.pieces == 2 && worst_error(&found, &truth) < 0.005);
    let mut options = IsomapOptions::default();
    options.bridge = false;
    assert_eq!(isomap(&rolled(&truth), &options, None).unwrap_err(), Error::Disconnected(2));
}

#[test]
fn units_origin_and_threads_do_not_matter() {
    let points = swiss_roll(3000).0;
    let run = |points: &[Point3<f64>], threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| flatten(points).parameterization.uv)
    };
    let plain = run(&points, 1);
    assert_eq!(plain, run(&points, 3));
    let surveyed: Vec<_> = points.iter().map(|point| point / 100.0 + Vector3::new(512e3, 54e5, 350.0)).collect();
    assert!(plain.iter().zip(run(&surveyed, 2)).all(|(a, b)| (a - b).norm() < 1e-4));
}

#[test]
fn bad_and_tiny_clouds_end_cleanly() {
    let options = IsomapOptions::default();
    let line: Vec<_> = (0..99).map(|i| Point3::new(f64::from(i), 0.0, 1.0)).collect();
    assert_eq!(isomap(&line, &options, None).unwrap_err(), Error::Cloud(pointcloud::Error::Collinear));
    let cancel = |_: &str, _: f64| ControlFlow::Break(());
    assert!(matches!(isomap(&swiss_roll(99).0, &options, Some(&cancel)), Err(Error::Cancelled(_))));
    for (count, depth) in [3, 4, 7, 20, 500].into_iter().flat_map(|count| [(count, 0.0), (count, 1.0)]) {
        let points: Vec<_> =
            scatter(count, [1.0; 2]).iter().map(|p| Point3::new(p.x, p.y, depth * (1e4 * p.x).fract())).collect();
        assert!(flatten(&points).parameterization.uv.iter().flat_map(|uv| uv.iter()).all(|t| (0.0..=1.0).contains(t)));
    }
}
