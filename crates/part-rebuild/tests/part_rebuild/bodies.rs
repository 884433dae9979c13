//! Meshes that are not one closed, analytic body.

use nalgebra::{Point3, Similarity3, Vector3};
use part_rebuild::{Error, Options, rebuild};

use crate::shapes::{Soup, arc, block, capsule, filleted_block, plate, washer};
use crate::{census, rebuilt};

/// A block whose top is a wave.
fn wavy_block() -> Soup {
    const STEPS: usize = 20;
    let ring = |share: f64, is_top: bool| {
        let along = |k: usize| 2.0 * (k % STEPS) as f64 / STEPS as f64 - 1.0;
        let outline =
            (0..4 * STEPS).map(|k| [[along(k), -1.0], [1.0, along(k)], [-along(k), 1.0], [-1.0, -along(k)]][k / STEPS]);
        let lifted = |[x, y]: [f64; 2]| {
            let z = if is_top { 8.0 + (0.17 * x + 0.4).sin() * (0.21 * y - 0.3).cos() } else { 0.0 };
            Point3::new(x, y, z)
        };
        outline.map(|place| lifted(place.map(|x| 10.0 * share * x))).collect()
    };
    let top = (0..=8).rev().map(|step| ring(f64::from(step) / 8.0, true));
    Soup::stacked(&Vec::from_iter([ring(0.0, false), ring(1.0, false)].into_iter().chain(top)))
}

#[test]
fn several_bodies_give_several_solids() {
    let beside = block([5.0, 6.0, 7.0]).mapped(|point| point + Vector3::x() * 20.0);
    let part = rebuilt(&Soup([washer(32).0, beside.0].concat()).mesh(), 1e-6);
    assert_eq!(census(&part), [8, 0, 2, 0, 0, 0]);
    assert_eq!(part.model.solids().len(), 2);
}

#[test]
fn a_cavity_is_a_void_of_its_solid() {
    let cavity = capsule(6).mapped(|point| Point3::new(10.0 - point.x, 10.0 + point.y, 9.0 + point.z));
    let part = rebuilt(&Soup([block([20.0, 20.0, 30.0]).0, cavity.0].concat()).mesh(), 1e-6);
    let [solid] = part.model.solids() else { panic!("not one solid") };
    assert_eq!(solid.voids.len(), 1);
    assert_eq!(part.model.shells()[solid.voids[0]].faces.len(), 3);
}

#[test]
fn an_open_mesh_gives_a_shell() {
    let cup = Soup::turned(&[vec![[0.0, 0.0]], arc([6.0, 2.0], 2.0, -1, 6), vec![[8.0, 10.0]]].concat(), 40);
    let part = rebuilt(&cup.mesh(), 1e-6);
    assert_eq!(census(&part), [1, 0, 1, 0, 1, 0]);
    assert!(part.model.solids().is_empty());
    assert_eq!(part.model.shells().len(), 1);
}

#[test]
fn a_free_form_face_is_sewn_to_its_planes() {
    let part = rebuilt(&wavy_block().mesh(), 1e-3);
    assert_eq!(census(&part), [5, 0, 0, 0, 0, 1]);
    assert_eq!(part.model.solids().len(), 1);
    assert!((0.7..0.75).contains(&part.analytic_share));
}

#[test]
fn each_triangle_is_told_its_face() {
    let mesh = plate([4, 3]).mesh();
    let part = rebuilt(&mesh, 1e-6);
    assert_eq!(census(&part), [6, 0, 12, 0, 0, 0]);
    for (triangle, &face) in mesh.faces().zip(&part.face_of_triangle) {
        let surface = part.model.faces()[face as usize].primitive().unwrap();
        assert!(mesh.corner_points(triangle).iter().all(|corner| surface.distance(corner).abs() < 1e-5));
    }
}

#[test]
fn a_flat_base_makes_no_design_of_a_figure() {
    let dome = Soup::turned(&[vec![[0.0; 2]], arc([0.0; 2], 2.0, 0, 30)].concat(), 90);
    let lumpy = |at: Point3<f64>| at * (1.0 + 0.08 * (6.1 * at.x + 1.0).sin() * (5.3 * at.y + 4.0 * at.z).cos());
    let refusal = rebuild(&dome.mapped(lumpy).mesh(), &Options::default(), None).err();
    assert!(matches!(refusal, Some(Error::NotDesigned(share)) if share > 0.2), "{refusal:?}");
}

#[test]
fn a_statue_is_refused() {
    let ball = Soup::turned(&[arc([0.0; 2], 2.0, -1, 15), arc([0.0; 2], 2.0, 0, 15)].concat(), 60);
    // The smoother one can be covered with small primitives.
    for frequency in [1.0, 0.35] {
        let lumpy = |point: Point3<f64>| {
            let at = point * frequency;
            point * (1.0 + 0.08 * ((6.1 * at.x + 1.0).sin() * (5.3 * at.y).cos() + (6.6 * at.z + 3.0 * at.x).sin()))
        };
        let refusal = rebuild(&ball.mapped(lumpy).mesh(), &Options::default(), None).err();
        assert!(matches!(refusal, Some(Error::NotDesigned(share)) if share < 0.15), "{frequency}: {refusal:?}");
    }
}

#[test]
fn a_bad_tolerance_is_refused() {
    for tolerance in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let mut options = Options::default();
        options.tolerance = Some(tolerance);
        assert_eq!(rebuild(&washer(12).mesh(), &options, None), Err(Error::Tolerance));
    }
}

#[test]
fn threads_change_no_byte() {
    let beside = wavy_block().mapped(|point| point + Vector3::x() * 40.0);
    let pose = Similarity3::new(Vector3::new(3.0, 4.0, 5.0), Vector3::new(0.3, 0.2, 1.0), 1.0);
    let mesh = Soup([filleted_block(6).0, beside.0].concat()).exported(&pose);
    let [alone, shared] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut json = Vec::new();
        pool.install(|| rebuild(&mesh, &Options::default(), None)).unwrap().model.write_json(&mut json).unwrap();
        json
    });
    assert!(alone == shared);
}
