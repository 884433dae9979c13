//! Bare points, joined into a mesh.

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use part_rebuild::{Error, Kind, enclose};

use crate::{census, of_kind, rebuilt};

/// Random points on a square plate of side 40 with a bore through its middle, eight to each unit of area.
fn plate(thickness: f64, bore: f64, seed: u64) -> Vec<Point3<f64>> {
    const DENSITY: f64 = 8.0;
    let mut random = fastrand::Rng::with_seed(seed);
    let mut even = || random.f64() * 2.0 - 1.0;
    let half = Vector3::new(20.0, 20.0, thickness / 2.0);
    let mut points = Vec::new();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        for _ in 0..(DENSITY * 4.0 * half.product() / half[axis]) as usize {
            let mut point = Vector3::from_fn(|k, _| half[k] * even());
            point[axis] = side * half[axis];
            points.extend(Some(point).filter(|point| point.xy().norm() > bore));
        }
    }
    for _ in 0..(DENSITY * std::f64::consts::TAU * bore * thickness) as usize {
        let (sin, cos) = (std::f64::consts::PI * even()).sin_cos();
        points.push(Vector3::new(bore * cos, bore * sin, half.z * even()));
    }
    points.into_iter().map(|point| Point3::from(point + Vector3::from_fn(|_, _| 0.008 * even()))).collect()
}

#[test]
fn a_thin_plate_keeps_both_sides_and_a_narrow_bore_stays_open() {
    for seed in 0..3 {
        let mesh = enclose(&plate(1.2, 1.2, seed), None).unwrap();
        assert!(matches!(&mesh.components()[..], [piece] if piece.borders == 0 && piece.genus == 1), "seed {seed}");
        let part = rebuilt(&mesh, 1e-3);
        assert_eq!(census(&part), [6, 0, 1, 0, 0, 0], "seed {seed}");
        assert_relative_eq!(of_kind(&part, Kind::Cylinder)[0].radius(), 1.2, max_relative = 0.01);
    }
}

#[test]
fn points_that_enclose_nothing_are_refused() {
    let mut one_side = plate(4.0, 0.0, 0);
    one_side.retain(|point| point.z > 1.98);
    let on_a_line: Vec<_> = (0..500).map(|k| Point3::new(f64::from(k), 0.0, 0.0)).collect();
    let not_finite = vec![Point3::new(f64::NAN, 0.0, f64::INFINITY); 50];
    for points in [one_side, on_a_line, not_finite, vec![Point3::origin(); 50], Vec::new()] {
        assert_eq!(enclose(&points, None), Err(Error::NoBody));
    }
}
