use approx::assert_abs_diff_eq;
use resurf::scan_io::{self, Export};
use resurf::scan_mesh::{self, Mesh};

use crate::Folder;

fn with_stl(mesh: &Mesh) -> Folder {
    let folder = Folder::new();
    let mut bytes = Vec::new();
    Export::new(mesh.points()).triangles(mesh.triangles()).write_stl(&mut bytes).unwrap();
    folder.write("mesh.stl", bytes);
    folder
}

#[test]
fn the_summary_lists_each_face_and_check_finds_them_again() {
    let folder = with_stl(&resurf::samples::bracket());
    let summary = folder.summary("part mesh.stl -o out.json --report page.html", 0);
    let part = &summary["part"];
    assert!(summary["faces"] == 22 && summary["control_points"] == 0 && part["solids"] == 1);
    assert!(part["face_types"]["cylinder"] == 10 && part["face_types"]["free_form"] == 0);
    let faces = part["faces"].as_array().unwrap();
    let cone = faces.iter().find(|face| face["type"] == "cone").unwrap();
    assert_abs_diff_eq!(cone["half_angle"].as_f64().unwrap(), 45.0, epsilon = 1e-3);
    assert_abs_diff_eq!(cone["axis"][2].as_f64().unwrap(), 1.0, epsilon = 1e-9);
    assert_abs_diff_eq!(cone["radius"].as_f64().unwrap(), 4.5, epsilon = 1e-4);
    assert!(cone["hollow"] == true && cone["deviation"]["max"].as_f64().unwrap() < 1e-4);
    let is_underside = |face: &&serde_json::Value| face["normal"][2].as_f64().is_some_and(|z| z < -0.99);
    assert_abs_diff_eq!(faces.iter().find(is_underside).unwrap()["origin"][2].as_f64().unwrap(), 0.0, epsilon = 1e-4);
    assert!(part["relations"].as_array().unwrap().iter().any(|relation| relation["type"] == "equal_radius"));
    assert_eq!(String::from_utf8(folder.read("page.html")).unwrap().matches("<table class=\"face\"").count(), 22);

    assert_eq!(folder.summary("check mesh.stl out.json", 0)["part"]["face_types"], part["face_types"]);
    let text = String::from_utf8(folder.run("convert mesh.stl -o out.step").stdout).unwrap();
    assert!(text.contains("job part") && text.contains("22 faces: 9 planes, 10 cylinders, 2 cones, 1 torus"), "{text}");
}

#[test]
fn a_part_is_written_as_a_closed_mesh_too() {
    let folder = with_stl(&resurf::samples::bracket());
    for (name, flags) in [("out.stl", ""), ("out.ply", " --colour-deviation")] {
        folder.summary(&format!("part mesh.stl -o {name}{flags}"), 0);
        let written = scan_io::read_from(&folder.read(name)[..], name).unwrap();
        let pieces =
            scan_mesh::repair(&written.points, &written.triangles, &Default::default()).unwrap().mesh.components();
        assert!(matches!(&pieces[..], [piece] if piece.borders == 0 && piece.genus == 3), "{name}");
    }
}

#[test]
fn the_reported_motion_takes_the_scan_to_the_aligned_model() {
    let bracket = resurf::samples::bracket();
    let pose = resurf::nalgebra::Isometry3::new([30.0, 5.0, -9.0].into(), [0.5, 0.2, -1.0].into());
    let posed = Mesh::new(bracket.points().iter().map(|point| pose * point).collect(), bracket.triangles().to_vec());
    let folder = with_stl(posed.as_ref().unwrap());
    let summary = folder.summary("part mesh.stl -o out.ply --align --colour-deviation --report page.html", 0);
    let rows: [[f64; 4]; 4] = serde_json::from_value(summary["part"]["alignment"].clone()).unwrap();
    let motion = resurf::nalgebra::Matrix4::from(rows).transpose();
    let moved: Vec<_> = posed.unwrap().points().iter().map(|point| motion.transform_point(point)).collect();
    let written = scan_io::read_from(&folder.read("out.ply")[..], "out.ply").unwrap().points;
    let [scan, model] = [&moved, &written].map(resurf::bspline_core::Bounds::of);
    assert_abs_diff_eq!(scan.low, model.low, epsilon = 1e-3);
    assert_abs_diff_eq!(scan.high, model.high, epsilon = 1e-3);
    assert_abs_diff_eq!(model.extent().product(), 64.0 * 64.0 * 50.0, epsilon = 5.0);
}

#[test]
fn what_is_no_part_is_pointed_to_convert() {
    let folder = with_stl(&resurf::samples::double_torus().0);
    for scan in ["mesh.stl", "scan.xyz"] {
        let complaint = folder.complaint(&format!("part {scan} -o out.step"), 1);
        assert!(complaint.contains("no designed part") && complaint.contains("resurf convert"), "{complaint}");
    }
}
