//! Flattenings of surfaces whose true layout is known.

mod clouds;
mod gauge;
mod meshes;
mod options;
mod properties;

use bspline_core::Bounds;
use manifold_learn::Flattening;
use nalgebra::{Matrix2, Point2, Point3, Vector2};

/// Seeded random points in a rectangle.
fn scatter(count: usize, size: [f64; 2]) -> Vec<Point2<f64>> {
    let mut random = fastrand::Rng::with_seed(9);
    (0..count).map(|_| Point2::new(size[0] * random.f64(), size[1] * random.f64())).collect()
}

/// A rectangle of `count` × `count` vertices, its squares all cut along one diagonal.
fn grid(count: u32, size: [f64; 2]) -> (Vec<Point2<f64>>, Vec<[u32; 3]>) {
    let along = |i: u32| f64::from(i) / f64::from(count - 1);
    let points = (0..count * count).map(|i| Point2::new(size[0] * along(i % count), size[1] * along(i / count)));
    let cells = (0..count * (count - 1)).filter(|i| i % count != count - 1);
    (points.collect(), cells.flat_map(|i| [[i, i + 1, i + count + 1], [i, i + count + 1, i + count]]).collect())
}

/// Wraps a layout round the unit cylinder.
fn rolled(layout: &[Point2<f64>]) -> Vec<Point3<f64>> {
    layout.iter().map(|p| Point3::new(p.x.cos(), p.x.sin(), p.y)).collect()
}

/// The greatest distance from the true layout after the best rigid motion, over the layout's diagonal.
fn worst_error(found: &Flattening, truth: &[Point2<f64>]) -> f64 {
    let centred = |points: Vec<Vector2<f64>>| {
        let mean = points.iter().sum::<Vector2<f64>>() / points.len() as f64;
        points.into_iter().map(|point| point - mean).collect::<Vec<_>>()
    };
    let flat = centred(
        found.parameterization.uv.iter().map(|uv| uv.coords.component_mul(&Vector2::from(found.size))).collect(),
    );
    let diagonal = Bounds::of(truth).diagonal();
    let truth = centred(truth.iter().map(|point| point.coords).collect());
    let svd = truth.iter().zip(&flat).map(|(a, b)| a * b.transpose()).sum::<Matrix2<f64>>().svd(true, true);
    let motion = svd.u.unwrap() * svd.v_t.unwrap();
    truth.iter().zip(&flat).map(|(a, b)| (a - motion * b).norm()).fold(0.0, f64::max) / diagonal
}
