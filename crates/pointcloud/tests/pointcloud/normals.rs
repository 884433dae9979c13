use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use pointcloud::{Error, NormalOptions, normals, orient_normals};

use crate::{sample, scan_lines, wavy};

fn wavy_normal(point: &Point3<f64>) -> Vector3<f64> {
    let (u, v) = (0.04 * point.x, 0.05 * point.y);
    Vector3::new(-0.32 * u.cos() * v.cos(), 0.4 * u.sin() * v.sin(), 1.0).normalize()
}

fn worst_angle_on_sheet(points: &[Point3<f64>], options: &NormalOptions) -> f64 {
    let found = normals(points, options).unwrap();
    let sign = found[0].z.signum();
    points.iter().zip(found).map(|(point, normal)| (normal * sign).angle(&wavy_normal(point))).fold(0.0, f64::max)
}

fn share_outwards(points: &[Point3<f64>], outwards: impl Fn(&Point3<f64>) -> Vector3<f64>) -> f64 {
    let found = normals(points, &NormalOptions::default()).unwrap();
    points.iter().zip(found).filter(|(point, normal)| normal.dot(&outwards(point)) > 0.0).count() as f64
        / points.len() as f64
}

#[test]
fn sheets_get_true_normals_however_they_are_sampled() {
    for points in [sample(8000, wavy), scan_lines(), sample(2000, wavy).repeat(10)] {
        assert!(worst_angle_on_sheet(&points, &NormalOptions::default()) < 0.1);
    }
}

#[test]
fn paraboloids_beat_planes() {
    let (points, mut options) = (sample(8000, wavy), NormalOptions::default());
    let planes = worst_angle_on_sheet(&points, &options);
    options.paraboloid = true;
    assert!(worst_angle_on_sheet(&points, &options) < 0.2 * planes);
}

#[test]
fn a_torus_and_a_box_point_outwards() {
    let torus = sample(8000, |u, v| {
        let radius = 3.0 + (TAU * v).cos();
        [radius * (TAU * u).cos(), radius * (TAU * u).sin(), (TAU * v).sin()]
    });
    assert_eq!(share_outwards(&torus, |p| p.coords - Vector3::new(p.x, p.y, 0.0).normalize() * 3.0), 1.0);
    let face = sample(1500, |u, v| [2.0 * u - 1.0, 2.0 * v - 1.0, 1.0]);
    let cube: Vec<_> = face.iter().flat_map(|p| [*p, p.yzx(), p.zxy()]).flat_map(|p| [p, -p]).collect();
    assert!(share_outwards(&cube, |p| p.coords) > 0.999);
}

#[test]
fn a_thin_wedge_points_outwards_on_both_sides() {
    // An aerofoil with closed tips, whose walls meet at a knife edge.
    let wing = sample(30_000, |u, v| {
        let (x, y) = (1.0 - (2.0 * u - 1.0).abs(), 2.0 * v - 1.0);
        [x, y, (0.5 - u).signum() * 0.25 * (x * (1.0 - y * y)).sqrt() * (1.0 - x)]
    });
    let share = share_outwards(&wing, |p| Vector3::z() * p.z);
    assert!(share > 0.93, "{share}");
}

#[test]
fn given_normals_only_change_sign() {
    let points = sample(2000, wavy);
    let mut given: Vec<_> = points.iter().enumerate().map(|(i, p)| wavy_normal(p) * [1.0, -1.0][i % 2]).collect();
    orient_normals(&points, &mut given).unwrap();
    assert!(points.iter().zip(&given).all(|(p, normal)| *normal == wavy_normal(p) * given[0].z.signum()));
}

#[test]
fn threads_do_not_change_the_result() {
    let points = sample(40_000, wavy);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| (normals(&points, &NormalOptions::default()).unwrap(), pointcloud::thin(&points, 900)))
    });
    assert!(one == three);
}

#[test]
fn clouds_without_a_surface_are_refused() {
    let refusal = |points: &[Point3<f64>]| normals(points, &NormalOptions::default()).unwrap_err();
    assert_eq!(refusal(&[]), Error::TooFewPoints { found: 0, needed: 3 });
    assert_eq!(refusal(&sample(100, |u, _| [u, 2.0 * u, 1.0 - u])), Error::Collinear);
    assert_eq!(refusal(&sample(100, |_, _| [1.0; 3])), Error::Collinear);
}

#[test]
fn the_normals_of_a_cavity_face_into_it() {
    for (radius, sign) in [(30.0, 1.0), (20.0, -1.0), (10.0, 1.0)] {
        let shell = |radius: f64| {
            sample(1500, |u, v| {
                let ring = 2.0 * radius * (u - u * u).sqrt();
                [ring * (TAU * v).cos(), ring * (TAU * v).sin(), radius * (2.0 * u - 1.0)]
            })
        };
        let points = [shell(30.0), shell(20.0), shell(10.0)].concat();
        let found = normals(&points, &NormalOptions::default()).unwrap();
        let mut on_shell = points.iter().zip(found).filter(|(point, _)| (point.coords.norm() - radius).abs() < 1.0);
        assert!(on_shell.all(|(point, normal)| sign * normal.dot(&point.coords) > 0.9 * radius), "{radius}");
    }
}
