//! Random points on a model, as a scanner that sees all round would give them.

use bspline_core::{Point3, Vector3};
use spline_brep::Model;

/// Even by area. They are drawn on triangles within `chord` of the model, and then put on its analytic faces.
pub(super) fn over(model: &Model, chord: f64, count: usize, noise: f64) -> Vec<Point3<f64>> {
    let mesh = model.tessellate(chord).expect("the samples are sound");
    let corners = |triangle: usize| mesh.triangles[triangle].map(|corner| mesh.points[corner as usize]);
    let mut total = 0.0;
    let area_so_far = |[a, b, c]: [Point3<f64>; 3]| {
        total += (b - a).cross(&(c - a)).norm();
        total
    };
    let areas: Vec<f64> = (0..mesh.triangles.len()).map(corners).map(area_so_far).collect();
    let mut random = fastrand::Rng::with_seed(1997);
    let mut point = || {
        let drawn = total * random.f64();
        let triangle = areas.partition_point(|&area| area < drawn);
        let [a, b, c] = corners(triangle);
        let on_triangle = a.lerp(&b.lerp(&c, random.f64()), random.f64().sqrt());
        let surface = model.faces()[mesh.triangle_faces[triangle] as usize].primitive();
        surface.map_or(on_triangle, |surface| surface.foot(&on_triangle)) + noise * gaussian(&mut random)
    };
    (0..count).map(|_| point()).collect()
}

/// Twelve uniform numbers add up to nearly a Gaussian one of deviation 1.
pub(super) fn gaussian(random: &mut fastrand::Rng) -> Vector3<f64> {
    Vector3::from_fn(|_, _| (0..12).map(|_| random.f64()).sum::<f64>() - 6.0)
}
