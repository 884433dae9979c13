//! What the examples share. Each takes an optional path to a scan, and otherwise generates its data.

// Helpers of programs that only print their errors.
#![allow(clippy::missing_errors_doc)]

mod base_surface;
pub mod drawing;
#[cfg(doctest)]
mod method_pages;

pub use base_surface::base_surface_and_fit;
use resurf::bspline_core::{Curve, Projector, Spacing, Surface};
use resurf::dbs_param::Boundary;
use resurf::{Point3, Vector3, scan_io};

/// The result of an example's `main`.
pub type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Points, with triangles over them if they are a mesh.
pub type Shape = (Vec<Point3<f64>>, Vec<[u32; 3]>);

/// The scan named on the command line, if any.
pub fn users_scan() -> Fallible<Option<Shape>> {
    let scan = std::env::args_os().nth(1).map(scan_io::read).transpose()?;
    Ok(scan.map(|scan| (scan.points, scan.triangles)))
}

/// The points of the scan named on the command line, or else the generated ones, which `description` explains.
pub fn points_or(description: &str, generate: impl FnOnce() -> Vec<Point3<f64>>) -> Fallible<Vec<Point3<f64>>> {
    Ok(shape_or(description, || (generate(), Vec::new()))?.0)
}

/// As [`points_or`], with triangles.
pub fn shape_or(description: &str, generate: impl FnOnce() -> Shape) -> Fallible<Shape> {
    let (source, shape) = users_scan()?.map_or_else(|| (description, generate()), |scan| ("Your scan", scan));
    println!("{source}: {} points\n", shape.0.len());
    Ok(shape)
}

/// `count` random points of a surface over the unit square, with normal noise of deviation `noise` on each axis.
/// Where `surface` gives `None`, the scan has a hole.
pub fn scatter(count: usize, noise: f64, surface: impl Fn(f64, f64) -> Option<Point3<f64>>) -> Vec<Point3<f64>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = || {
        let point = surface(random.f64(), random.f64())?;
        Some(point + noise * Vector3::from_fn(|_, _| (0..12).map(|_| random.f64()).sum::<f64>() - 6.0))
    };
    std::iter::repeat_with(&mut draw).flatten().take(count).collect()
}

/// A regular mesh of a surface over the unit square, with `size` vertices each way.
pub fn mesh(size: [u32; 2], surface: impl Fn(f64, f64) -> Point3<f64>) -> Shape {
    let [rows, columns] = size;
    let at =
        |k: u32| surface(f64::from(k / columns) / f64::from(rows - 1), f64::from(k % columns) / f64::from(columns - 1));
    let corners = (0..(rows - 1) * columns).filter(|k| k % columns != columns - 1);
    let triangles = corners.flat_map(|k| [[k, k + columns, k + columns + 1], [k, k + columns + 1, k + 1]]);
    ((0..rows * columns).map(at).collect(), triangles.collect())
}

/// The four sides of a generated surface, which Azariadis (2004) takes as given. For a user's scan it is `None`,
/// and they are found from the points.
pub fn generated_boundary(surface: impl Fn(f64, f64) -> Point3<f64>) -> Fallible<Option<Boundary>> {
    if std::env::args_os().len() > 1 { Ok(None) } else { boundary_of(surface).map(Some) }
}

/// The four sides of a surface over the unit square.
pub fn boundary_of(surface: impl Fn(f64, f64) -> Point3<f64>) -> Fallible<Boundary> {
    let side = |at: &dyn Fn(f64) -> Point3<f64>| {
        Curve::interpolate(&(0..=40).map(|k| at(f64::from(k) / 40.0)).collect::<Vec<_>>(), 3, Spacing::ChordLength)
    };
    let sides = [
        side(&|t| surface(t, 0.0))?,
        side(&|t| surface(1.0, t))?,
        side(&|t| surface(t, 1.0))?,
        side(&|t| surface(0.0, t))?,
    ];
    Ok(Boundary::from_curves(sides)?)
}

/// The root mean square of the points' distances from a surface.
pub fn rms_distance(surface: &Surface, points: &[Point3<f64>]) -> f64 {
    let feet = Projector::new(surface).project_all(points);
    (feet.iter().map(|foot| foot.distance.powi(2)).sum::<f64>() / points.len() as f64).sqrt()
}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct ProjectReadme;
