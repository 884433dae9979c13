//! Models with known geometry.

use std::f64::consts::TAU;

use bspline_core::{Point2, Point3, Spacing, Surface};
use spline_brep::{Face, Model, Quad, TrimLoop};

pub fn sampled(count: usize, at: impl Fn(f64, f64) -> Point3<f64>) -> Surface {
    let step = |k: usize| k as f64 / (count - 1) as f64;
    let grid: Vec<_> = (0..count * count).map(|k| at(step(k / count), step(k % count))).collect();
    Surface::interpolate(&grid, [count; 2], [3, 3], Spacing::Uniform).unwrap()
}

pub fn plate() -> Surface {
    sampled(4, |u, v| Point3::new(u, v, 0.0))
}

pub fn wave() -> Surface {
    sampled(24, |u, v| Point3::new(100.0 * u, 60.0 * v, 8.0 * (9.0 * u).sin() * (7.0 * v).cos()))
}

/// Points about (0.5, 0.5), at a radius that swings seven times.
pub fn flower(count: usize, radius: f64, swing: f64) -> Vec<Point2<f64>> {
    let point = |angle: f64| Point2::new(angle.cos(), angle.sin()) * (radius + swing * (7.0 * angle).sin());
    (0..count).map(|k| point(TAU * k as f64 / count as f64).map(|x| x + 0.5)).collect()
}

/// A smooth outer loop around a polygonal hole.
pub fn holed(surface: Surface) -> Model {
    let (outer, hole) =
        (TrimLoop::smooth(&flower(60, 0.42, 0.06)).unwrap(), TrimLoop::polygon(&flower(200, 0.15, 0.04)).unwrap());
    Model::new(vec![Face::trimmed(surface, outer, vec![hole]).unwrap()]).unwrap()
}

/// A torus of radii 3 and 1 in 2 x 2 faces, so that every edge has a twin between the same vertices. One face is
/// transposed and one has extra knots. Numbers start at `first`.
pub fn torus(first: u32, height: f64) -> Vec<(Surface, Quad)> {
    tube(first, 1.0, height)
}

/// The same with another small radius.
pub fn tube(first: u32, radius: f64, height: f64) -> Vec<(Surface, Quad)> {
    let patch = |i: u32, j: u32| {
        let surface = sampled(16, |u, v| {
            let (around, tube) = ((f64::from(i) + u) * TAU / 2.0, (f64::from(j) + v) * TAU / 2.0);
            let out = 3.0 + radius * tube.cos();
            Point3::new(out * around.cos(), out * around.sin(), height + radius * tube.sin())
        });
        let vertex = |i: u32, j: u32| first + i % 2 * 2 + j % 2;
        let [a, b, c, d] = [vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)];
        match (i, j) {
            (0, 0) => (surface.transposed(), Quad { corners: [a, d, c, b], edges: [a + 4, d, b + 4, a] }),
            (1, 0) => (
                surface.with_knots(&[0.41], &[0.13]).unwrap(),
                Quad { corners: [a, b, c, d], edges: [a, b + 4, d, a + 4] },
            ),
            _ => (surface, Quad { corners: [a, b, c, d], edges: [a, b + 4, d, a + 4] }),
        }
    };
    (0..4).map(|k| patch(k / 2, k % 2)).collect()
}

pub fn solid() -> Model {
    Model::connected(torus(0, 0.0)).unwrap()
}
