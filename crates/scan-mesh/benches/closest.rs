//! The box tree beside rstar's, on the work that it is kept for: closest points on 200,000 triangles.
//!
//! Both sides run on one thread, and measure their triangles with the same function.
#![allow(missing_docs)]

use std::f64::consts::TAU;

use bspline_core::{Bounds, BoxTree, Point3};
use criterion::{Criterion, criterion_group, criterion_main};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

const CELLS: u32 = 316;

#[derive(Clone, Copy)]
struct Triangle([Point3<f64>; 3]);

impl Triangle {
    fn squared_distance(&self, point: &Point3<f64>) -> f64 {
        let [a, b, c] = self.0;
        let normal = (b - a).cross(&(c - a));
        let sides = [(a, b - a), (b, c - b), (c, a - c)];
        if sides.iter().all(|(from, along)| along.cross(&(point - from)).dot(&normal) >= 0.0) {
            return (point - a).dot(&normal).powi(2) / normal.norm_squared();
        }
        let to_side = sides.map(|(from, along)| {
            let share = ((point - from).dot(&along) / along.norm_squared()).clamp(0.0, 1.0);
            (point - from - along * share).norm_squared()
        });
        to_side.into_iter().fold(f64::INFINITY, f64::min)
    }
}

impl RTreeObject for Triangle {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        let Bounds { low, high } = Bounds::of(self.0);
        AABB::from_corners(low.into(), high.into())
    }
}

impl PointDistance for Triangle {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        self.squared_distance(&Point3::from(*point))
    }
}

fn torus(u: f64, v: f64, tube: f64) -> Point3<f64> {
    let out = 3.0 + tube * (TAU * v).cos();
    Point3::new(out * (TAU * u).cos(), out * (TAU * u).sin(), tube * (TAU * v).sin())
}

fn closest(criterion: &mut Criterion) {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    let corner = |[i, j]: [u32; 2]| torus(f64::from(i) / f64::from(CELLS), f64::from(j) / f64::from(CELLS), 1.0);
    let cells = (0..CELLS * CELLS).map(|k| (k / CELLS, k % CELLS));
    let halves = cells.flat_map(|(i, j)| [[[i, j], [i + 1, j], [i + 1, j + 1]], [[i, j], [i + 1, j + 1], [i, j + 1]]]);
    let triangles: Vec<_> = halves.map(|corners| Triangle(corners.map(corner))).collect();
    let mut random = fastrand::Rng::with_seed(0);
    let queries: Vec<_> = (0..100_000).map(|_| torus(random.f64(), random.f64(), 0.99 + 0.02 * random.f64())).collect();

    let own = || {
        let tree = BoxTree::new(triangles.len() as u32, |k| Bounds::of(triangles[k].0).corners());
        let distance = |query: &Point3<f64>| {
            let mut best = f64::INFINITY;
            tree.search(query, best, |k| {
                best = triangles[k].squared_distance(query).min(best);
                best
            });
            best
        };
        queries.iter().map(distance).sum::<f64>()
    };
    let rstar = || {
        let tree = RTree::bulk_load(triangles.clone());
        let distance = |query: &Point3<f64>| tree.nearest_neighbor((*query).into()).unwrap().squared_distance(query);
        queries.iter().map(distance).sum::<f64>()
    };
    assert!((own() / rstar() - 1.0).abs() < 1e-9);
    let mut group = criterion.benchmark_group("build, and 100,000 closest points");
    group.sample_size(10);
    group.bench_function("own", |bencher| bencher.iter(own));
    group.bench_function("rstar", |bencher| bencher.iter(rstar));
}

criterion_group!(benches, closest);
criterion_main!(benches);
