use std::f64::consts::TAU;

use nalgebra::{Point3, Similarity3, Vector3};

/// Points with the number of the face that each lies on.
pub type Labelled = (Vec<Point3<f64>>, Vec<usize>);

pub fn sample(count: usize, noise: f64, at: impl Fn(f64, f64, f64) -> (Point3<f64>, usize)) -> Labelled {
    let mut random = fastrand::Rng::with_seed(7);
    let mut draw = || {
        let (point, face) = at(random.f64(), random.f64(), random.f64());
        (point + noise * Vector3::from_fn(|_, _| (0..12).map(|_| random.f64()).sum::<f64>() - 6.0), face)
    };
    (0..count).map(|_| draw()).unzip()
}

/// Sides 1 by 1.5 by 2, with a corner at the origin.
pub fn block(count: usize, noise: f64) -> Labelled {
    sample(count, noise, |pick, u, v| {
        let face = [3.0, 6.0, 8.0, 10.0, 11.5].iter().filter(|&&area| pick * 13.0 > area).count();
        let mut unit = Vector3::zeros();
        unit[face / 2] = (face % 2) as f64;
        unit[(face / 2 + 1) % 3] = u;
        unit[(face / 2 + 2) % 3] = v;
        (unit.component_mul(&Vector3::new(1.0, 1.5, 2.0)).into(), face)
    })
}

/// Radius 1 and height 2.
pub fn capped_cylinder(count: usize, noise: f64) -> Labelled {
    sample(count, noise, |pick, u, v| {
        let face = ((pick * 6.0) as usize).min(2);
        let (radius, height) = if face == 2 { (1.0, 2.0 * v) } else { (v.sqrt(), 2.0 * face as f64) };
        (Point3::new(radius * (TAU * u).cos(), radius * (TAU * u).sin(), height), face)
    })
}

pub fn torus(count: usize, noise: f64) -> Vec<Point3<f64>> {
    let at = |_, u: f64, v: f64| {
        let radius = 2.0 + 0.8 * (TAU * v).cos();
        (Point3::new(radius * (TAU * u).cos(), radius * (TAU * u).sin(), 0.8 * (TAU * v).sin()), 0)
    };
    sample(count, noise, at).0
}

/// As given, and turned in microns, in metres and in survey coordinates.
pub fn placements() -> [Similarity3<f64>; 4] {
    [
        Similarity3::identity(),
        Similarity3::new(Vector3::zeros(), Vector3::new(0.3, 1.1, -0.6), 1e4),
        Similarity3::new(Vector3::zeros(), Vector3::new(-2.0, 0.2, 0.9), 1e-3),
        Similarity3::new(Vector3::new(512e3, 54e5, 350.0), Vector3::new(0.0, 0.0, 0.785), 1.0),
    ]
}

/// A closed surface of revolution about z from -1 to 1, whose radius is zero at both ends.
pub fn revolved(radius: impl Fn(f64) -> f64) -> scan_mesh::Mesh {
    let rings = 120;
    let around = 32;
    let at = |k: u32| {
        let z = 2.0 * f64::from(k / around) / f64::from(rings) - 1.0;
        let angle = TAU * f64::from(k % around) / 32.0;
        Point3::new(radius(z) * angle.cos(), radius(z) * angle.sin(), z)
    };
    let next = |k: u32| k - k % around + (k + 1) % around;
    let triangles: Vec<_> =
        (0..rings * around).flat_map(|k| [[k, next(k), next(k) + around], [k, next(k) + around, k + around]]).collect();
    let points: Vec<_> = (0..(rings + 1) * around).map(at).collect();
    scan_mesh::repair(&points, &triangles, &Default::default()).unwrap().mesh
}
