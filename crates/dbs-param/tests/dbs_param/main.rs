//! Base surfaces on shapes whose true parameters are known.

mod behaviour;
mod options;
mod properties;
mod shapes;
mod sums;

use bspline_core::{Curve, Parameterization, Spacing};
use dbs_param::Boundary;
use nalgebra::{Point2, Point3};

/// A surface over the unit square.
struct Shape<F>(F);

impl<F: Fn(f64, f64) -> [f64; 3]> Shape<F> {
    fn at(&self, uv: Point2<f64>) -> Point3<f64> {
        self.0(uv.x, uv.y).into()
    }

    /// Seeded random points, which end with small triangles of three consecutive points for [`flipped_triangles`].
    fn sample(&self, count: usize) -> Vec<Point3<f64>> {
        let mut random = fastrand::Rng::with_seed(11);
        let scattered = (0..count - 3 * TRIANGLES).map(|_| Point2::new(random.f64(), random.f64()));
        let triangles = (0..TRIANGLES).flat_map(|i| {
            let (u, v) = (0.04 + 0.1 * (i / 10) as f64, 0.04 + 0.1 * (i % 10) as f64);
            [Point2::new(u, v), Point2::new(u + 0.01, v), Point2::new(u, v + 0.01)]
        });
        scattered.chain(triangles).map(|uv| self.at(uv)).collect()
    }

    fn boundary(&self) -> Boundary {
        let sides = [[0, 0, 1, 0], [0, 1, 1, 1], [0, 0, 0, 1], [1, 0, 1, 1]].map(|ends| {
            let [a, b, c, d] = ends.map(f64::from);
            let points: Vec<_> =
                (0..=60).map(|i| self.at(Point2::new(a, b).lerp(&Point2::new(c, d), f64::from(i) / 60.0))).collect();
            Curve::interpolate(&points, 3, Spacing::ChordLength).unwrap()
        });
        Boundary::from_curves(sides).unwrap()
    }
}

const TRIANGLES: usize = 100;

/// How many of the triangles of [`Shape::sample`] are collapsed, or oppose the majority.
fn flipped_triangles(found: &Parameterization) -> usize {
    assert!(found.uv.iter().all(|uv| (0.0..=1.0).contains(&uv.x) && (0.0..=1.0).contains(&uv.y)));
    let areas = found.uv[found.uv.len() - 3 * TRIANGLES..].chunks(3).map(|t| (t[1] - t[0]).perp(&(t[2] - t[0])));
    TRIANGLES - areas.clone().filter(|&area| area > 0.0).count().max(areas.filter(|&area| area < 0.0).count())
}

fn wavy(u: f64, v: f64) -> [f64; 3] {
    [200.0 * u, 150.0 * v, 15.0 * (5.0 * u).sin() * (4.0 * v).cos()]
}
