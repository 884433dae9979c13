//! Meshes so large that they are thinned before they are fitted.

use resurf::{Cause, Input, Outcome, Point3, Vector3, auto, check};

use crate::auto::{Soup, egg, grid, joined};

const SIZE: [u32; 2] = [221, 261];

/// The job's outcome, which must be a sound solid whose deviation a search without hints confirms.
fn solid((points, triangles): &Soup) -> Outcome {
    let scan = Input::mesh(points, triangles);
    let outcome = auto(scan, &Default::default(), None).unwrap();
    assert!(outcome.tolerance_met && outcome.is_sound(), "{} within, {:?}", outcome.deviation.within, outcome.warnings);
    assert_eq!((outcome.model.solids().len(), outcome.deviation.distances.len()), (1, points.len()));
    let again = check(scan, outcome.model.clone(), &Default::default()).unwrap();
    assert_eq!(again.excluded, outcome.excluded);
    assert!((again.deviation.rms / outcome.deviation.rms - 1.0).abs() < 1e-3);
    outcome
}

#[test]
fn a_noisy_egg_gets_as_few_faces_as_a_light_one() {
    let (mut points, triangles) = grid(SIZE, egg);
    let mut random = fastrand::Rng::with_seed(1);
    // The seam and the poles must stay closed.
    let is_inner = |point: &&mut Point3<f64>| point.y.abs() > 1e-6;
    points.iter_mut().filter(is_inner).for_each(|point| *point *= 1.0 + 1e-3 * (random.f64() - 0.5));
    let outcome = solid(&(points, triangles));
    assert!(outcome.model.faces().len() <= 24, "{}", outcome.model.faces().len());
}

#[test]
fn specks_stay_outliers() {
    let (mut points, triangles) = grid(SIZE, egg);
    let specks = points.iter_mut().step_by(397).filter(|point| point.y.abs() > 1.0);
    specks.for_each(|point| *point += point.coords.normalize() * 0.25);
    let outcome = solid(&(points, triangles));
    let control_points: usize = outcome.model.faces().iter().map(|face| face.surface().control_points().len()).sum();
    assert!(control_points < 3000, "{control_points}");
}

#[test]
fn each_side_of_a_thin_wall_is_measured_against_its_own_surface() {
    let (points, mut triangles) = grid([41, 61], |u, v| egg(u, v).map(|x| 0.9975 * x));
    triangles.iter_mut().for_each(|corners| corners.swap(0, 1));
    let outcome = solid(&joined(grid(SIZE, egg), (points, triangles)));
    assert_eq!(outcome.model.shells().len(), 2);
}

#[test]
fn every_buried_point_of_overlapping_bodies_is_counted() {
    let shift = Vector3::new(25.0, 0.0, 10.0);
    let small = grid([31, 41], |u, v| (Vector3::from(egg(u, v)) * 0.6 + shift).into());
    let soup = joined(grid(SIZE, egg), small);
    let level = |point: Vector3<f64>| point.component_div(&Vector3::new(30.0, 24.0, 40.0)).norm();
    let depth = |point: &Point3<f64>| 1.0 - level(point.coords).min(level((point.coords - shift) / 0.6));
    let buried: Vec<_> = solid(&soup).excluded.iter().filter(|it| it.1 == Cause::Buried).map(|it| it.0).collect();
    for (index, point) in soup.0.iter().enumerate().filter(|(_, point)| !(1e-9..0.02).contains(&depth(point))) {
        assert_eq!(buried.binary_search(&index).is_ok(), depth(point) > 1e-9, "{point}");
    }
}
