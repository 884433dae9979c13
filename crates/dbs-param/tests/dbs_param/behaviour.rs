use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use bspline_core::Curve;
use dbs_param::{Boundary, CoonsOptions, CrossoverResponse, DbsOptions, Error, Stop, coons, dynamic_base_surface};
use nalgebra::{Point3, Vector3};

use crate::{Shape, flipped_triangles, wavy};

#[test]
fn geodesic_sections_or_fewer_sections_repair_a_crossover() {
    // A boot: the toe draws the Coons patch's sections across each other.
    let boot = Shape(|u: f64, v: f64| {
        let toe = -60.0 * (-((v - 0.3) / 0.4).powi(2)).exp();
        let heel = 100.0 - 20.0 * (PI * v).sin();
        [toe + (heel - toe) * u, 100.0 * v + (90.0 * v - 40.0) * (PI * u).sin(), 80.0 * (PI * u).sin() * (PI * v).sin()]
    });
    let points = boot.sample(8000);
    let mut options = DbsOptions::default();
    options.boundary = Some(boot.boundary());
    options.grid = Some([20, 20]);
    options.responses = vec![CrossoverResponse::Stop];
    assert_eq!(dynamic_base_surface(&points, &options, None).unwrap().stop, Stop::Crossover);
    for response in [CrossoverResponse::GeodesicSections, CrossoverResponse::RemoveSections] {
        options.responses = vec![response];
        let outcome = dynamic_base_surface(&points, &options, None).unwrap();
        assert_eq!((outcome.stop, outcome.repairs[0]), (Stop::GridLimit, response));
        assert!(outcome.mean_squared_error < 0.01);
        assert_eq!(flipped_triangles(&outcome.parameterization), 0);
    }
}

#[test]
fn each_stopping_rule_applies() {
    let points = Shape(wavy).sample(3000);
    let mut options = DbsOptions::default();
    options.tolerance = 0.5;
    let outcome = dynamic_base_surface(&points, &options, None).unwrap();
    assert!(outcome.stop == Stop::Tolerance && outcome.mean_squared_error < 0.6);
    options.tolerance = 0.0;
    options.most_iterations = 2;
    let outcome = dynamic_base_surface(&points, &options, None).unwrap();
    assert_eq!((outcome.stop, outcome.iterations), (Stop::IterationLimit, 2));
    let cancel = |_: &str, done: f64| if done > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    assert!(matches!(dynamic_base_surface(&points, &DbsOptions::default(), Some(&cancel)), Err(Error::Cancelled(_))));
}

#[test]
fn units_origin_and_threads_do_not_matter() {
    let points = Shape(wavy).sample(2000);
    let run = |points: &[Point3<f64>], threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| dynamic_base_surface(points, &DbsOptions::default(), None).unwrap().parameterization.uv)
    };
    let plain = run(&points, 1);
    assert_eq!(plain, run(&points, 3));
    let surveyed: Vec<_> = points.iter().map(|point| point / 1000.0 + Vector3::new(512e3, 54e5, 350.0)).collect();
    assert!(plain.iter().zip(run(&surveyed, 2)).all(|(a, b)| (a - b).norm() < 1e-4));
}

#[test]
fn coons_recovers_the_parameters_of_a_large_skewed_patch() {
    let patch = Shape(|u: f64, v: f64| [220.0 * u + 150.0 * v, 60.0 * v, 40.0 * u * v]);
    let points = patch.sample(2000);
    let mut options = CoonsOptions::default();
    options.boundary = Some(patch.boundary());
    let found = coons(&points, &options, None).unwrap().parameterization;
    assert!(points.iter().zip(&found.uv).all(|(point, &uv)| (patch.at(uv) - point).norm() < 1e-6));
    let automatic = coons(&points, &CoonsOptions::default(), None).unwrap();
    assert_eq!(flipped_triangles(&automatic.parameterization), 0);
}

#[test]
fn a_loop_of_points_gives_its_four_sides() {
    let along = |i: i32| f64::from(i % 40) / 40.0;
    let sides = (0..160)
        .map(|i| [(along(i), 0.0), (1.0, along(i)), (1.0 - along(i), 1.0), (0.0, 1.0 - along(i))][i as usize / 40]);
    let points: Vec<_> = sides.map(|(u, v)| Point3::from(wavy(u, v))).collect();
    let patch = bspline_core::Projector::new(&Boundary::from_loop(&points).unwrap().coons_patch().unwrap());
    assert!(points.iter().all(|point| patch.project(point).distance < 0.05));
}

#[test]
fn bad_input_is_named() {
    let refusal =
        |points: &[Point3<f64>], options: &DbsOptions| dynamic_base_surface(points, options, None).unwrap_err();
    let mut options = DbsOptions::default();
    assert_eq!(refusal(&Shape(|u, _| [u; 3]).sample(500), &options), Error::Cloud(pointcloud::Error::Collinear));
    let ring = Shape(|u: f64, v: f64| {
        let radius = 3.0 + (TAU * v).cos();
        [radius * (TAU * u).cos(), radius * (TAU * u).sin(), (TAU * v).sin()]
    });
    assert_eq!(refusal(&ring.sample(6000), &options), Error::NoBorder);
    options.grid = Some([3, 10]);
    assert!(matches!(refusal(&Shape(wavy).sample(500), &options), Error::Option(_)));
    let parallel =
        [0.0, 1.0, 2.0, 3.0].map(|y| Curve::bezier(vec![Point3::new(0.0, y, 0.0), Point3::new(1.0, y, 0.0)]).unwrap());
    assert_eq!(Boundary::from_curves(parallel), Err(Error::OpenBoundary(0)));
}

#[test]
fn tiny_and_shapeless_clouds_end_cleanly() {
    let mut random = fastrand::Rng::with_seed(4);
    for (count, depth) in [3, 4, 6, 10, 30, 300].into_iter().flat_map(|count| [(count, 0.0), (count, 1.0)]) {
        let points: Vec<_> =
            (0..count).map(|_| Point3::new(random.f64(), random.f64(), depth * random.f64())).collect();
        match dynamic_base_surface(&points, &DbsOptions::default(), None) {
            Ok(outcome) => {
                assert!(outcome.parameterization.uv.iter().flat_map(|uv| uv.iter()).all(|t| (0.0..=1.0).contains(t)))
            }
            Err(error) => assert!(count < 30 || depth > 0.0, "{error}"),
        }
    }
}
