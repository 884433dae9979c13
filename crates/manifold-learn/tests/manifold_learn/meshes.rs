use std::f64::consts::{PI, TAU};

use manifold_learn::{Error, FlipFreeOptions, Gauge, Geodesics, IsomapOptions, flip_free_map, isomap_mesh};
use nalgebra::{Point2, Point3};

use crate::{grid, rolled, worst_error};

/// Rings of 24 vertices along a profile of (radius, height), which ends in an apex if its last radius is 0.
fn revolved(profile: impl Iterator<Item = (f64, f64)>) -> (Vec<Point3<f64>>, Vec<[u32; 3]>) {
    let ring = |(radius, z): (f64, f64)| {
        (0..24).map(move |i| TAU * f64::from(i) / 24.0).map(move |a| Point3::new(radius * a.cos(), radius * a.sin(), z))
    };
    let points: Vec<_> = profile.flat_map(ring).collect();
    let last = points.len() as u32 - 24;
    let weld = |i: u32| if points[last as usize].x == 0.0 { i.min(last) } else { i };
    let cells = (0..last).map(|i| (i, i / 24 * 24 + (i + 1) % 24));
    let triangles = cells.flat_map(|(a, b)| [[a, b, b + 24], [a, b + 24, a + 24]]).map(|t| t.map(weld)).collect();
    (points, triangles)
}

fn assert_one_to_one(points: &[Point3<f64>], triangles: &[[u32; 3]], uv: &[Point2<f64>], least_area: f64) {
    let proper = triangles.iter().filter(|t| t[1] != t[2]).map(|t| t.map(|i| uv[i as usize]));
    assert!(proper.into_iter().all(|[a, b, c]| (b - a).perp(&(c - a)) > 0.0));
    let distortion = Gauge::of_mesh(points, triangles).unwrap().measure(uv).unwrap();
    assert!(distortion.overlap == 0.0 && distortion.least_area > least_area, "{distortion:?}");
}

#[test]
fn unrolled_paths_remove_the_shear_of_edge_paths() {
    let (truth, triangles) = grid(41, [PI, PI]);
    let mut options = IsomapOptions::default();
    let mut error = |geodesics| {
        options.geodesics = geodesics;
        worst_error(&isomap_mesh(&rolled(&truth), &triangles, &options, None).unwrap(), &truth)
    };
    assert!(error(Geodesics::EdgePaths) > 0.05);
    assert!(error(Geodesics::Unrolled) < 0.002);
}

#[test]
fn a_sock_that_isomap_folds_gets_an_even_flip_free_map() {
    let toe = (1..=6).map(|i| (1.0 - f64::from(i * i) / 36.0, 6.0 + f64::from(i) / 8.0));
    let (points, triangles) = revolved((0..=30).map(|i| (1.0, 0.2 * f64::from(i))).chain(toe));
    let mut options = IsomapOptions::default();
    options.relax = false;
    assert!(isomap_mesh(&points, &triangles, &options, None).unwrap().flipped_triangles > 100);
    let found = isomap_mesh(&points, &triangles, &IsomapOptions::default(), None).unwrap();
    assert_one_to_one(&points, &triangles, &found.parameterization.uv, 0.3);
}

#[test]
fn a_tube_becomes_a_ring() {
    let (points, triangles) = revolved((0..12).map(|i| (1.0, 0.25 * f64::from(i))));
    let found = flip_free_map(&points, &triangles, &FlipFreeOptions::default(), None).unwrap();
    assert_one_to_one(&points, &triangles, &found.parameterization.uv, 0.3);
}

#[test]
fn a_developable_mesh_relaxes_to_its_isometry() {
    let (truth, triangles) = grid(21, [4.0, 1.5]);
    let found = flip_free_map(&rolled(&truth), &triangles, &FlipFreeOptions::default(), None).unwrap();
    assert!(worst_error(&found, &truth) < 0.005);
}

#[test]
fn the_border_of_a_spiral_ramp_does_not_cross_itself() {
    let (layout, triangles) = grid(40, [1.0, 1.3 * TAU]);
    let points: Vec<_> =
        layout.iter().map(|p| Point3::new((1.0 + p.x) * p.y.cos(), (1.0 + p.x) * p.y.sin(), 0.2 * p.y)).collect();
    let found = flip_free_map(&points, &triangles, &FlipFreeOptions::default(), None).unwrap();
    assert_one_to_one(&points, &triangles, &found.parameterization.uv, 0.3);
}

#[test]
fn meshes_that_are_no_disc_are_refused() {
    let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(Point3::from);
    let refusal =
        |triangles: &[[u32; 3]]| flip_free_map(&points, triangles, &FlipFreeOptions::default(), None).unwrap_err();
    assert_eq!(
        refusal(&[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]),
        Error::NotADisc { components: 1, borders: 0, handles: 0 }
    );
    assert_eq!(refusal(&[[0, 1, 2], [0, 1, 3]]), Error::NotManifold(0));
    assert_eq!(refusal(&[[0, 1, 2], [0, 2, 9]]), Error::VertexIndex(1));
    assert_eq!(refusal(&[]), Error::NoArea);
    assert_eq!(flip_free_map(&points, &[[0, 1, 2]], &FlipFreeOptions::default(), None).unwrap().flipped_triangles, 0);
}
