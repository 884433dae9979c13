//! The generated scans.

use std::f64::consts::TAU;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use resurf::{Point2, Point3, Vector3};

/// The standard deviation of the sheet's points from it.
pub const NOISE: f64 = 0.01;

/// A wavy sheet 150 long, rolled through 200° on a radius of 50, so that it is no height field.
pub fn sheet_at(uv: Point2<f64>, height: f64) -> Point3<f64> {
    let (sin, cos) = (200f64.to_radians() * uv.x).sin_cos();
    let radius = 50.0 + height + 4.0 * (9.0 * uv.x).sin() * (7.0 * uv.y).cos();
    Point3::new(radius * cos, radius * sin, 150.0 * uv.y)
}

/// Noisy points of the sheet in random order, with their true (u, v).
pub fn sheet(count: usize) -> (Vec<Point3<f64>>, Vec<Point2<f64>>) {
    let mut random = fastrand::Rng::with_seed(0);
    let mut draw = || {
        let uv = Point2::new(random.f64(), random.f64());
        (sheet_at(uv, NOISE * (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()), uv)
    };
    (0..count).map(|_| draw()).unzip()
}

/// A closed, evenly sampled shape with detail at three scales, like the scan of a sculpted head.
pub fn head(count: usize) -> Vec<Point3<f64>> {
    let point = |k: usize| {
        let (z, angle) = (1.0 - (2 * k + 1) as f64 / count as f64, TAU * 0.381_966_011_25 * k as f64);
        let towards = Vector3::new(angle.cos(), angle.sin(), 0.0) * (1.0 - z * z).sqrt() + Vector3::z() * z;
        let bumps = |frequency: f64| towards.map(|x| (frequency * x + 1.0).sin()).product();
        let radius = 50.0 + 6.0 * bumps(4.0) + 1.5 * bumps(17.0) + 0.4 * bumps(55.0);
        Point3::from(towards.component_mul(&Vector3::new(0.75, 1.0, 1.0)) * radius)
    };
    (0..count).map(point).collect()
}

/// In single precision, as scanners write it.
pub fn write_ply(path: &Path, points: &[Point3<f64>]) -> std::io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {}", points.len())?;
    writeln!(file, "property float x\nproperty float y\nproperty float z\nend_header")?;
    points.iter().flat_map(Point3::iter).try_for_each(|&x| file.write_all(&(x as f32).to_le_bytes()))?;
    file.flush()
}

pub fn write_uv(path: &Path, uv: &[Point2<f64>]) -> std::io::Result<()> {
    std::fs::write(path, uv.iter().map(|at| format!("{:.9} {:.9}\n", at.x, at.y)).collect::<String>())
}
