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
fn what_is_no_part_is_pointed_to_convert() {
    let folder = with_stl(&resurf::samples::double_torus().0);
    for (scan, cause) in [("mesh.stl", "no designed part"), ("scan.xyz", "cloud")] {
        let complaint = folder.complaint(&format!("part {scan} -o out.step"), 1);
        assert!(complaint.contains(cause) && complaint.contains("resurf convert"), "{complaint}");
    }
}
