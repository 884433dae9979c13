//! Units, and models far from the origin.

use approx::assert_relative_eq;
use resurf::bspline_core::Bounds;
use resurf::scan_io::{self, Export};
use resurf::{Point3, Vector3, samples};
use serde_json::Value;

use crate::Folder;

const ON_THE_MAP: Vector3<f64> = Vector3::new(512_345.6, 5_412_345.7, 350.0);

fn warns(summary: &Value, words: &str) -> bool {
    summary["warnings"].as_array().unwrap().iter().any(|warning| warning.as_str().unwrap().contains(words))
}

fn shift(summary: &Value) -> Vector3<f64> {
    serde_json::from_value::<[f64; 3]>(summary["shift"].clone()).unwrap().into()
}

#[test]
fn the_unit_goes_into_a_mesh_and_from_there_to_the_next_model() {
    let folder = Folder::new();
    let [inches, metres] = [("a.3mf", "in"), ("a.glb", "m")].map(|(name, unit)| {
        folder.summary(&format!("fit scan.xyz -o {name} --unit in"), 0);
        assert_eq!(folder.summary(&format!("info {name}"), 0)["unit"], unit);
        Bounds::of(&scan_io::read_from(&folder.read(name)[..], name).unwrap().points).diagonal()
    });
    assert_relative_eq!(metres / inches, 0.0254, max_relative = 1e-6);
    assert_eq!(folder.summary("fit a.3mf -o a.step --tolerance 1%", 0)["unit"], "in");
    assert_eq!(folder.summary("fit a.3mf -o a.step --tolerance 1% --unit cm", 0)["unit"], "cm");
}

#[test]
fn a_tiny_object_without_a_unit_is_probably_in_metres() {
    let folder = Folder::new();
    folder.write_points("tiny.xyz", &samples::half_shoe_last(3000).iter().map(|it| it / 1000.0).collect::<Vec<_>>());
    for (arguments, is_hinted) in [
        ("info tiny.xyz", true),
        ("fit tiny.xyz -o a.step", true),
        ("fit tiny.xyz -o a.step --unit m", false),
        ("info scan.xyz", false),
    ] {
        assert_eq!(warns(&folder.summary(arguments, 0), "probably in metres"), is_hinted, "{arguments}");
    }
}

#[test]
fn a_far_model_is_warned_of_and_recentred_by_the_reported_shift() {
    let folder = Folder::new();
    let scan: Vec<_> = samples::half_shoe_last(3000).iter().map(|point| point + ON_THE_MAP).collect();
    folder.write_points("far.xyz", &scan);
    assert!(warns(&folder.summary("fit far.xyz -o a.step --unit m", 0), "--recentre"));
    assert!(!warns(&folder.summary("fit far.xyz -o a.step --unit m --recentre", 0), "origin"));

    let summary = folder.summary("fit far.xyz -o a.json --recentre", 0);
    folder.write_points("near.xyz", &scan.iter().map(|point| point + shift(&summary)).collect::<Vec<_>>());
    let rms = |summary: &Value| summary["deviation"]["rms"].as_f64().unwrap();
    assert_relative_eq!(rms(&folder.summary("check near.xyz a.json", 0)), rms(&summary), max_relative = 1e-3);
}

#[test]
fn a_recentred_part_keeps_its_analytic_faces() {
    let folder = Folder::new();
    let bracket = samples::bracket();
    let far: Vec<Point3<f64>> = bracket.points().iter().map(|point| point + ON_THE_MAP).collect();
    let mut ply = Vec::new();
    Export::new(&far).triangles(bracket.triangles()).write_ply(&mut ply).unwrap();
    folder.write("far.ply", ply);
    let summary = folder.summary("part far.ply -o a.step --recentre", 0);
    assert!(summary["faces"] == 22 && summary["control_points"] == 0 && summary["part"]["solids"] == 1);
    assert!((shift(&summary) + Bounds::of(&far).centre().coords).norm() < 0.1 * Bounds::of(&far).diagonal());
    let is_near = |face: &Value| face["origin"][1].as_f64().unwrap().abs() < Bounds::of(&far).diagonal();
    assert!(summary["part"]["faces"].as_array().unwrap().iter().all(is_near));
}
