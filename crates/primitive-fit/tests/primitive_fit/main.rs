//! Surfaces that are known, sampled and found again.

mod relations;
mod single;

use nalgebra::{Point2, Similarity3};
use primitive_fit::{Point3, Primitive, Vector3};

/// Seeded points over a rectangle of parameters, up to `noise` off the surface, and their normals.
fn patch(surface: &Primitive, low: [f64; 2], size: [f64; 2], noise: f64) -> (Vec<Point3<f64>>, Vec<Vector3<f64>>) {
    let mut random = fastrand::Rng::with_seed(5);
    let sample = |_| {
        let uv = Point2::from([0, 1].map(|k| low[k] + size[k] * random.f64()));
        let normal = surface.normal_at(uv);
        (surface.point_at(uv) + normal * noise * (2.0 * random.f64() - 1.0), normal)
    };
    (0..300).map(sample).unzip()
}

fn pose(turn: [f64; 3], scale: f64) -> Similarity3<f64> {
    Similarity3::new(Vector3::new(31.0, -17.0, 5.0) * scale, turn.into(), scale)
}
