//! Designs as a scanner sees them: even triangles, blunt edges, noise, and any pose.

use approx::assert_abs_diff_eq;
use nalgebra::{Point3, Similarity3, Vector3};
use part_rebuild::{Error, Kind, Options, RelationKind, Source, rebuild};
use scan_mesh::{FaceId, Mesh};

use crate::shapes::{Soup, arc};
use crate::{census, of_kind, rebuilt};

const STEP: f64 = 0.4;
const NOISE: f64 = 0.01;
/// The share of the way to its neighbours' mean by which each vertex moves.
const BLUNTING: f64 = 0.3;

/// A closed profile, turned about z.
fn scanned(profile: &[[f64; 2]], seed: u64) -> Mesh {
    finely_scanned(profile, 1, seed)
}

/// With so many times the vertices each way, and as many times less noise.
fn finely_scanned(profile: &[[f64; 2]], times: u32, seed: u64) -> Mesh {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut even = || random.f64() * 2.0 - 1.0;
    let between = |pair: &[[f64; 2]]| {
        let [from, to] = [pair[0], pair[1]].map(nalgebra::Vector2::from);
        let steps = ((to - from).norm() / STEP).round().max(1.0) as u32 * times;
        (0..steps).map(move |k| <[f64; 2]>::from(from.lerp(&to, f64::from(k) / f64::from(steps))))
    };
    let fine: Vec<_> = profile.windows(2).flat_map(between).chain([profile[0]]).collect();
    let [shift, turn] = [50.0, 2.0].map(|size| Vector3::from_fn(|_, _| size * even()));
    let exact = Soup::turned(&fine, 160 * times as usize).exported(&Similarity3::new(shift, turn, 1.0));
    let seen = |vertex| {
        let around: Vec<_> = exact.neighbours(vertex).map(|other| exact.point(other).coords).collect();
        let mean = Point3::from(around.iter().sum::<Vector3<f64>>() / around.len() as f64);
        // Three even numbers add up to a nearly normal one of deviation 1.
        exact.point(vertex).lerp(&mean, BLUNTING)
            + Vector3::from_fn(|_, _| NOISE / f64::from(times) * (even() + even() + even()))
    };
    Mesh::new(exact.vertices().map(seen).collect(), exact.triangles().to_vec()).unwrap()
}

/// A bore of radius 6, a chamfer of 2, and a fillet of 3 between the flange and the neck.
fn bush() -> Vec<[f64; 2]> {
    let fillet = arc([14.0, 9.0], 3.0, 2, 12).into_iter().rev().collect();
    let neck = vec![[11.0, 18.0], [9.0, 20.0], [6.0, 20.0], [6.0, 0.0]];
    [vec![[6.0, 0.0], [18.0, 0.0], [18.0, 6.0]], fillet, neck].concat()
}

#[test]
fn a_bush_gets_its_faces_and_sizes_back_in_any_pose() {
    for seed in 0..3 {
        let part = rebuilt(&scanned(&bush(), seed), 3e-3);
        assert_eq!((part.source, census(&part)), (Source::Scan, [3, 0, 3, 1, 1, 0]), "seed {seed}");
        let mut cylinders = of_kind(&part, Kind::Cylinder);
        cylinders.sort_by(|a, b| a.radius().total_cmp(&b.radius()));
        for (cylinder, radius) in cylinders.iter().zip([6.0, 11.0, 18.0]) {
            assert_abs_diff_eq!(cylinder.radius(), radius, epsilon = NOISE);
            assert_abs_diff_eq!(cylinder.axis().cross(&cylinders[0].axis()).norm(), 0.0, epsilon = 1e-10);
        }
        let fillet = of_kind(&part, Kind::Torus)[0];
        assert_abs_diff_eq!(fillet.radius(), 3.0, epsilon = 0.06);
        assert_abs_diff_eq!(fillet.ring_radius() - fillet.radius(), cylinders[1].radius(), epsilon = 1e-9);
        assert_eq!(part.relations.iter().filter(|relation| relation.kind == RelationKind::Tangent).count(), 2);
    }
}

#[test]
fn an_unseen_base_is_closed_with_a_plane_square_to_the_rest() {
    let whole = scanned(&bush(), 1);
    let base = of_kind(&rebuilt(&whole, 3e-3), Kind::Plane)
        .into_iter()
        .max_by_key(|plane| whole.points().iter().filter(|point| plane.distance(point).abs() < 0.1).count())
        .unwrap();
    let is_seen = |&triangle: &FaceId| whole.corner_points(triangle).iter().all(|it| base.distance(it).abs() > 0.3);
    let open = whole.submesh(&whole.faces().filter(is_seen).collect::<Vec<_>>()).unwrap().mesh;
    assert!(rebuild(&open, &Options::default(), None).unwrap().model.solids().is_empty());

    let mut options = Options::default();
    options.fill_holes = true;
    let part = rebuild(&open, &options, None).unwrap();
    assert_eq!((part.model.solids().len(), part.face_of_triangle.len()), (1, open.triangles().len()));
    assert_eq!(part.model.flaws(), Ok(Vec::new()));
    assert_eq!(census(&part), [3, 0, 3, 1, 1, 0]);
    let planes = of_kind(&part, Kind::Plane);
    assert!(planes.iter().all(|plane| plane.axis().cross(&planes[0].axis()).norm() < 1e-10));
}

#[test]
fn a_wavy_side_is_a_few_free_form_faces_and_no_patchwork() {
    let wave = (0..=60).map(|k| f64::from(k) * 0.5).map(|z| [15.0 + 2.0 * (z / 4.0).sin() + (z / 11.0).powi(2), z]);
    let profile: Vec<_> = [[6.0, 0.0]].into_iter().chain(wave).chain([[6.0, 30.0], [6.0, 0.0]]).collect();
    // Each ring of a turned wave is a torus, so the side is made oval too.
    let round = scanned(&profile, 2);
    let bore = of_kind(&rebuilt(&round, 3e-3), Kind::Cylinder)[0];
    let [long, _] = analytic::across(&bore.axis());
    let oval = |point: &Point3<f64>| {
        let beyond = (bore.distance(point) - 1.0).max(0.0);
        point + bore.normal(point) * (0.25 * beyond * bore.normal(point).dot(&long).powi(2))
    };
    let part =
        rebuilt(&Mesh::new(round.points().iter().map(oval).collect(), round.triangles().to_vec()).unwrap(), 3e-3);
    let counts = census(&part);
    assert!(counts[..5] == [2, 0, 1, 0, 0] && (1..=8).contains(&counts[5]), "{counts:?}");
}

#[test]
fn probing_a_large_scan_passes_a_design_and_stops_a_figure() {
    let ring = finely_scanned(&[[6.0, 0.0], [18.0, 0.0], [18.0, 12.0], [6.0, 12.0], [6.0, 0.0]], 4, 0);
    assert!(ring.points().len() > 300_000);
    assert_eq!(census(&rebuilt(&ring, 3e-3)), [2, 0, 2, 0, 0, 0]);

    let lumpy = |at: &Point3<f64>| at + Vector3::new((0.5 * at.y).sin(), (0.4 * at.z).sin(), (0.6 * at.x).sin());
    let figure = Mesh::new(ring.points().iter().map(lumpy).collect(), ring.triangles().to_vec()).unwrap();
    assert!(matches!(rebuild(&figure, &Options::default(), None), Err(Error::NotDesigned(_))));
}
