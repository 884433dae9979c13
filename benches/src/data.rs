//! The generated scans.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use resurf::{Point2, Point3, Vector3, scan_io};

use crate::Fallible;

/// The standard deviation of the sheet's points from it.
pub const NOISE: f64 = 0.01;
/// The triangles of a raw scan.
pub const LARGE_MESH: usize = 1_600_000;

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

/// The height and the frequency of the bumps at each scale.
const BUMPS: [(f64, f64); 3] = [(6.0, 4.0), (1.5, 17.0), (0.4, 55.0)];

/// The point in a direction of an ellipsoid with these bumps.
fn bumpy(towards: Vector3<f64>, bumps: &[(f64, f64)]) -> Point3<f64> {
    let rise = |&(height, frequency): &(f64, f64)| height * towards.map(|x| (frequency * x + 1.0).sin()).product();
    Point3::from(towards.component_mul(&Vector3::new(0.75, 1.0, 1.0)) * (50.0 + bumps.iter().map(rise).sum::<f64>()))
}

/// Writes a closed mesh of the head without its finest bumps, as a cube whose faces are grids, and returns the number
/// of its triangles.
pub fn write_pebble(path: &Path, about: usize) -> Fallible<usize> {
    let side = (about as f64 / 12.0).sqrt().round() as usize;
    let mut points = Vec::new();
    let mut numbers = HashMap::new();
    let mut vertex = |node: [usize; 3]| {
        *numbers.entry(node).or_insert_with(|| {
            // Equal angles keep the triangles even.
            let towards = Vector3::from(node).map(|step| (TAU / 4.0 * (step as f64 / side as f64 - 0.5)).tan());
            points.push(bumpy(towards.normalize(), &BUMPS[..2]));
            points.len() as u32 - 1
        })
    };
    let mut triangles = Vec::new();
    for (face, cell) in (0..6).flat_map(|face| (0..side * side).map(move |cell| (face, cell))) {
        let [a, b, c, d] = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| {
            let mut node = [face % 2 * side, cell / side + i, cell % side + j];
            node.rotate_right(face / 2);
            vertex(node)
        });
        triangles.extend(if face % 2 == 1 { [[a, b, c], [a, c, d]] } else { [[a, c, b], [a, d, c]] });
    }
    scan_io::Export::new(&points).triangles(&triangles).write_ply(File::create(path)?)?;
    Ok(triangles.len())
}

/// A closed, evenly sampled shape with detail at three scales, like the scan of a sculpted head.
pub fn head(count: usize) -> Vec<Point3<f64>> {
    let point = |k: usize| {
        let (z, angle) = (1.0 - (2 * k + 1) as f64 / count as f64, TAU * 0.381_966_011_25 * k as f64);
        let towards = Vector3::new(angle.cos(), angle.sin(), 0.0) * (1.0 - z * z).sqrt() + Vector3::z() * z;
        bumpy(towards, &BUMPS)
    };
    (0..count).map(point).collect()
}

/// Writes a turned bush with a flange, a chamfer and a counterbore as a CAD program exports it, and returns the number
/// of its triangles. Its nine faces are four planes, four cylinders and a cone.
pub fn write_bush(path: &Path) -> Fallible<usize> {
    const SEGMENTS: u32 = 96;
    /// Radius and height, anticlockwise round the section.
    const SECTION: [(f64, f64); 9] = [
        (8.0, 6.0),
        (12.0, 6.0),
        (12.0, 0.0),
        (30.0, 0.0),
        (30.0, 10.0),
        (18.0, 10.0),
        (18.0, 37.0),
        (15.0, 40.0),
        (8.0, 40.0),
    ];
    let corners = SECTION.len() as u32;
    let point = |k: u32| {
        let (radius, z) = SECTION[(k / SEGMENTS) as usize];
        let (sin, cos) = (TAU * f64::from(k % SEGMENTS) / f64::from(SEGMENTS)).sin_cos();
        Point3::new(radius * cos, radius * sin, z)
    };
    let quad = |k: u32| {
        [[0, 0], [0, 1], [1, 1], [1, 0]].map(|[i, j]| (k / SEGMENTS + i) % corners * SEGMENTS + (k + j) % SEGMENTS)
    };
    let all = 0..corners * SEGMENTS;
    let points: Vec<_> = all.clone().map(point).collect();
    let triangles: Vec<_> = all.map(quad).flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    scan_io::Export::new(&points).triangles(&triangles).write_stl(File::create(path)?)?;
    Ok(triangles.len())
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
