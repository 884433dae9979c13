use approx::assert_relative_eq;
use resurf::{Point3, scan_io};

use crate::Folder;

#[test]
fn a_saved_model_checks_to_the_deviation_that_its_fit_reported() {
    let folder = Folder::new();
    let fitted = folder.summary("fit scan.xyz -o part.json --tolerance 0.15", 0);
    let checked = folder.summary("check scan.xyz part.json --tolerance 0.15", 0);
    let [before, after] = [&fitted, &checked].map(|summary| summary["deviation"]["rms"].as_f64().unwrap());
    assert!((0.02..0.06).contains(&before), "{before}");
    assert_relative_eq!(before, after, max_relative = 1e-6);
    assert_eq!(folder.summary("check scan.xyz part.json --tolerance 0.001", 3)["tolerance_met"], false);
}

#[test]
fn every_format_has_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    for name in ["part.step", "part.IGS", "part.ply"] {
        let [one, three] = [1, 3].map(|threads| {
            folder.summary(&format!("fit scan.xyz -o {name} --threads {threads}"), 0);
            folder.read(name)
        });
        assert!(one == three, "{name}");
    }
}

#[test]
fn given_parameters_and_boundaries_are_used() {
    let folder = Folder::new();
    let saddle = |u: f64, v: f64| Point3::new(u, v, (u - 0.5) * (v - 0.5));
    let uv: Vec<_> = (0..900).map(|k| (f64::from(k / 30) / 29.0, f64::from(k % 30) / 29.0)).collect();
    folder.write_points("saddle.xyz", &uv.iter().map(|&(u, v)| saddle(u, v)).collect::<Vec<_>>());
    folder.write("saddle.uv", uv.iter().map(|(u, v)| format!("{} {v}\n", 7.0 * u)).collect::<String>());
    folder.write("sides.txt", "0 0 .25\n1 0 -.25\n\n1 0 -.25\n1 1 .25\n\n1 1 .25\n0 1 -.25\n\n0 1 -.25\n0 0 .25\n");
    for (options, method) in
        [("--uv saddle.uv --corrections 0", "given"), ("--boundary sides.txt --fixed-border", "dbs")]
    {
        let summary = folder.summary(&format!("fit saddle.xyz -o part.step --net 6x5 --tolerance 1e-5 {options}"), 0);
        assert!(summary["method"] == method && summary["control_points"] == 30, "{summary}");
    }
    assert!(folder.complaint("fit scan.xyz -o part.step --uv saddle.uv", 1).contains("3000 points but 900"));
}

#[test]
fn normals_of_a_sphere_point_outwards() {
    let folder = Folder::new();
    let on_sphere = |k: i32| {
        let z = f64::from(k) / 500.0 - 0.999;
        let angle = 2.399_963 * f64::from(k);
        Point3::new((1.0 - z * z).sqrt() * angle.cos(), (1.0 - z * z).sqrt() * angle.sin(), z)
    };
    folder.write_points("ball.xyz", &(0..1000).map(on_sphere).collect::<Vec<_>>());
    folder.summary("normals ball.xyz -o ball.ply", 0);
    let ball = scan_io::read_from(&folder.read("ball.ply")[..], "ball.ply").unwrap();
    assert!(ball.points.iter().zip(ball.normals.unwrap()).all(|(point, normal)| point.coords.dot(&normal) > 0.99));
    assert_eq!(folder.summary("info ball.ply", 0)["points"], 1000);
    assert!(folder.complaint("fit ball.xyz -o ball.step", 1).contains("resurf auto"));
}

#[test]
fn the_demo_meets_its_tolerance() {
    let folder = Folder::new();
    let summary = folder.summary("demo", 0);
    assert!(summary["tolerance_met"] == true && summary["solid"]["tolerance_met"] == true);
    assert!(String::from_utf8_lossy(&folder.read("resurf-demo/double-torus.step")).contains("MANIFOLD_SOLID_BREP"));
    assert!(summary["bracket"]["method"] == "part" && summary["bracket"]["faces"] == 22);
    assert!(folder.read("resurf-demo/shoe-last.step").ends_with(b"END-ISO-10303-21;\n"));
}

#[test]
fn an_implicit_surface_is_written_as_a_mesh_or_as_its_spline() {
    let folder = Folder::new();
    let on_ball = |k: u32| {
        let z = f64::from(2 * k + 1) / 1000.0 - 1.0;
        let angle = 2.4 * f64::from(k);
        Point3::new((1.0 - z * z).sqrt() * angle.cos(), (1.0 - z * z).sqrt() * angle.sin(), z)
    };
    folder.write_points("ball.xyz", &(0..1000).map(on_ball).collect::<Vec<_>>());
    for name in ["ball.ply", "ball.obj", "ball.stl"] {
        let summary = folder.summary(&format!("implicit ball.xyz -o {name} --cell 0.4"), 0);
        let mesh = scan_io::read_from(&folder.read(name)[..], name).unwrap();
        assert!(summary["faces"] == mesh.triangles.len() && summary["genus"] == 0 && summary["certified"] == 1.0);
        assert!(mesh.points.iter().all(|point| (point.coords.norm() - 1.0).abs() < 3e-3));
    }
    let fitted = folder.summary("implicit ball.xyz -o ball.json --cell 0.4", 0);
    assert_eq!(folder.summary("check ball.xyz ball.json", 0)["deviation"], fitted["deviation"]);
    assert!(
        resurf::algebraic_spline::Spline::from_json(&folder.read("ball.json")).unwrap().contains(&Point3::origin())
    );
    for (arguments, advice) in [("ball.step", "resurf auto"), ("ball.ply --cell 1e-6", "would do")] {
        let refusal = folder.run(&format!("implicit ball.xyz -o {arguments}"));
        assert!(refusal.status.code() == Some(1) && String::from_utf8_lossy(&refusal.stderr).contains(advice));
    }
}
