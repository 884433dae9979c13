use std::f64::consts::TAU;

use algebraic_spline::{Options, Point3, Spline, Vector3};

pub type Cloud = (Vec<Point3<f64>>, Vec<Vector3<f64>>);

/// Even points of the unit sphere.
pub fn sphere(count: usize) -> Cloud {
    let sample = |k: usize| {
        let z = (2 * k + 1) as f64 / count as f64 - 1.0;
        let angle = k as f64 * 2.399_963_229_728_653;
        let normal = Vector3::new(angle.cos(), angle.sin(), 0.0) * (1.0 - z * z).sqrt() + z * Vector3::z();
        (Point3::from(normal), normal)
    };
    (0..count).map(sample).unzip()
}

/// Random points of a torus with radii 3 and 1, moved along their normals by noise of this deviation.
pub fn torus(count: usize, noise: f64) -> Cloud {
    let mut random = fastrand::Rng::with_seed(1);
    let sample = |_| {
        let (sin, cos) = (TAU * random.f64()).sin_cos();
        let around = TAU * random.f64();
        let normal = Vector3::new(cos * around.cos(), sin * around.cos(), around.sin());
        let offset = noise * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0);
        (Point3::new(3.0 * cos, 3.0 * sin, 0.0) + normal * (1.0 + offset), normal)
    };
    (0..count).map(sample).unzip()
}

pub fn torus_height(point: &Point3<f64>) -> f64 {
    (point.x.hypot(point.y) - 3.0).hypot(point.z) - 1.0
}

pub fn with_cell(cell: f64) -> Options {
    let mut options = Options::default();
    options.cell = Some(cell);
    options
}

pub fn fitted((points, normals): &Cloud, options: &Options) -> Spline {
    algebraic_spline::fit(points, normals, options, None).unwrap().spline
}

/// The largest distance of the points from the surface.
pub fn worst(spline: &Spline, points: &[Point3<f64>]) -> f64 {
    points.iter().map(|point| (spline.footpoint(point).unwrap() - point).norm()).fold(0.0, f64::max)
}

/// The genus of each piece of the mesh, which must be closed.
pub fn genera(spline: &Spline) -> Vec<usize> {
    let pieces = spline.mesh(0.05 * spline.cell_size(), None).unwrap().components();
    assert!(pieces.iter().all(|piece| piece.borders == 0));
    pieces.iter().map(|piece| piece.genus).collect()
}
