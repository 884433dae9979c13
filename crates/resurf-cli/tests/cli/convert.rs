use resurf::Point3;

use crate::Folder;

#[test]
fn convert_says_what_it_found_chose_and_left_out() {
    let folder = Folder::new();
    let mut points = resurf::samples::half_shoe_last(3000);
    points.extend([Point3::new(9000.0, 0.0, 0.0), Point3::new(0.0, -7000.0, 0.0)]);
    folder.write_points("strays.xyz", &points);
    let summary = folder.summary("convert strays.xyz -o out.json --report out.html", 0);
    assert!(summary["left_out"]["far_strays"] == 2 && summary["sound"] == true && summary["bbox_max"][0] == 9000.0);
    assert!(summary["choices"]["job"]["value"] == "fit" && summary["choices"]["tolerance"]["reason"].is_string());
    assert!(summary["tolerance"].as_f64().unwrap() < 0.5);
    assert_eq!(folder.summary("info strays.xyz", 0)["diagnosis"], summary["diagnosis"]);
    assert_eq!(folder.summary("check strays.xyz out.json -t 0.5", 0)["left_out"], summary["left_out"]);
    folder.summary("convert strays.xyz -o out.ply --colour-deviation", 0);
}

#[test]
fn what_is_no_surface_is_described_but_not_converted() {
    let folder = Folder::new();
    let voxels = (0..4096).map(|k: u32| Point3::from([k % 16, k / 16 % 16, k / 256].map(f64::from)));
    folder.write_points("voxels.xyz", &voxels.collect::<Vec<_>>());
    assert_eq!(folder.summary("info voxels.xyz", 0)["diagnosis"]["form"], "volume");
    assert!(folder.complaint("convert voxels.xyz -o out.step", 1).contains("volume"));
    folder.write("line.xyz", "0 0 0\n1 1 1\n2 2 2\n");
    assert!(folder.summary("info line.xyz", 0)["diagnosis"].is_null());
}
