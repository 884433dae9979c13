use std::f64::consts::TAU;

use resurf::{ImplicitOptions, ImplicitOutcome, Input, Length, Point3, Vector3, Warning, implicit};

fn torus(u: f64, v: f64) -> Point3<f64> {
    let radius = 30.0 + 10.0 * (TAU * v).cos();
    Point3::new(radius * (TAU * u).cos(), radius * (TAU * u).sin(), 10.0 * (TAU * v).sin())
}

fn scatter(count: usize, shape: impl Fn(f64, f64) -> Point3<f64>) -> Vec<Point3<f64>> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| shape(random.f64(), random.f64())).collect()
}

/// The result must meet the default tolerance with closed pieces of these genera that face outwards.
fn solids<'a>(name: &str, scan: impl Into<Input<'a>>, genera: &[usize]) -> ImplicitOutcome {
    let outcome = implicit(scan, &ImplicitOptions::default(), None).unwrap();
    let mesh = &outcome.mesh;
    let pieces = outcome.mesh.components();
    assert!(outcome.tolerance_met && outcome.certified > 0.99, "{name}: {}", outcome.deviation.within);
    assert_eq!(pieces.iter().map(|piece| piece.genus).collect::<Vec<_>>(), genera, "{name}");
    for piece in pieces {
        let flux =
            |&face| mesh.area(face) * mesh.face_normal(face).dot(&(mesh.corner_points(face)[0] - mesh.points()[0]));
        assert!(piece.borders == 0 && piece.faces.iter().map(flux).sum::<f64>() > 0.0, "{name}");
    }
    outcome
}

#[test]
fn awkward_clouds_of_a_torus_give_a_torus() {
    let lines = (0..20_000).map(|k| torus(f64::from(k / 400) / 50.0, f64::from(k % 400) / 400.0));
    for (name, points) in [
        ("survey", scatter(5000, |u, v| torus(u, v) + Vector3::new(512e3, 54e5, 350.0))),
        ("microns", scatter(5000, |u, v| torus(u, v) * 1e3)),
        ("tiny", scatter(5000, |u, v| torus(u, v) * 1e-9)),
        ("repeated", scatter(3000, torus).repeat(40)),
        ("scan lines", lines.collect()),
        ("uneven", scatter(15_000, |u, v| torus(u.powi(4), v))),
    ] {
        let outcome = solids(name, &points, &[1]);
        assert!(!outcome.warnings.iter().any(|warning| matches!(warning, Warning::Unscanned(_))), "{name}");
    }
}

#[test]
fn strays_are_left_out_but_measured() {
    let mut points = scatter(8000, torus);
    points.extend(scatter(20, |u, v| Point3::new(80.0 * u - 40.0, 80.0 * v - 40.0, 15.0 + 20.0 * (99.0 * u).fract())));
    let outcome = solids("strays", &points, &[1]);
    assert!(outcome.warnings.contains(&Warning::LeftOut(20)) && outcome.deviation.max > 15.0);
    assert_eq!(outcome.deviation.distances.len(), points.len());
}

#[test]
fn separate_pieces_stay_separate() {
    let points = [scatter(5000, torus), scatter(4000, |u, v| torus(u, v) * 0.5 + Vector3::z() * 30.0)].concat();
    solids("two", &points, &[1, 1]);
}

#[test]
fn a_thin_box_of_exact_planes_keeps_its_volume() {
    let size = [40, 30, 3];
    let nodes = (0..=size[0]).flat_map(|x| (0..=size[1]).flat_map(move |y| (0..=size[2]).map(move |z| [x, y, z])));
    let skin = nodes.filter(|node| (0..3).any(|axis| node[axis] == 0 || node[axis] == size[axis]));
    let outcome = solids("box", &skin.map(|node| node.map(f64::from).into()).collect::<Vec<_>>(), &[0]);
    let contains = |z: f64| outcome.spline.contains(&Point3::new(20.3, 14.6, z));
    assert_eq!([-0.1, 0.1, 2.9, 3.1].map(contains), [false, true, true, false]);
}

#[test]
fn a_flat_sheet_gets_a_back_and_a_warning() {
    let outcome = solids("sheet", &scatter(3000, |u, v| Point3::new(0.0, u, v)), &[0]);
    assert!(matches!(outcome.warnings[..], [Warning::Unscanned(0.5..)]));
}

#[test]
fn the_scans_normals_may_be_inward_unsigned_or_missing() {
    let points = scatter(4000, torus);
    let normal = |point: &Point3<f64>| point.coords - 30.0 * Vector3::new(point.x, point.y, 0.0).normalize();
    for factors in [[-1.0, -1.0], [1.0, -1.0], [1.0, 0.0]] {
        let normals: Vec<_> = points.iter().enumerate().map(|(k, point)| normal(point) * factors[k % 2]).collect();
        let mut scan = Input::from(&points);
        scan.normals = Some(&normals);
        assert!(!solids("normals", scan, &[1]).spline.contains(&Point3::origin()));
    }
}

#[test]
fn a_mesh_of_four_triangles_is_followed_between_its_corners() {
    let points = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]].map(Point3::from);
    let scan = Input::mesh(&points, &[[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]);
    let mut options = ImplicitOptions::default();
    options.cell = Some(Length::Absolute(0.1));
    let outcome = implicit(scan, &options, None).unwrap();
    assert!(outcome.spline.distance_bound(&(Point3::new(1.0, 1.0, -1.0) / 3.0)).unwrap() < 1e-3);
    assert!(!outcome.tolerance_met && outcome.warnings == [Warning::FixedCell]);
}

#[test]
fn the_signs_of_a_large_scan_are_checked_too() {
    let points = scatter(45_000, torus);
    let outward = resurf::pointcloud::normals(&points, &Default::default()).unwrap();
    let flipped = |is_flipped: &dyn Fn(&Point3<f64>) -> bool| -> Vec<_> {
        points.iter().zip(&outward).map(|(point, &normal)| if is_flipped(point) { -normal } else { normal }).collect()
    };
    for normals in [flipped(&|_| false), flipped(&|_| true), flipped(&|point| point.y.abs() < 0.02 * point.x)] {
        let mut scan = Input::from(&points);
        scan.normals = Some(&normals);
        assert!(solids("large", scan, &[1]).spline.contains(&Point3::new(30.0, 0.0, 0.0)));
    }
}
