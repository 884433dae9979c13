//! One geodesic, and the whole grid, on a cone of 80,000 triangles.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use geodesic_grid::{SurfacePoint, parameterize, trace};
use scan_mesh::{FaceId, Mesh, Point3};

/// Vertices each way.
const SIDE: u32 = 201;

fn cone(criterion: &mut Criterion) {
    let at = |k: u32| [k / SIDE, k % SIDE].map(|step| f64::from(step) / f64::from(SIDE - 1));
    let points = (0..SIDE * SIDE).map(at).map(|[u, v]| Point3::new((4.0 * u).cos(), (4.0 * u).sin(), 2.0) * (1.0 + v));
    let squares = (0..SIDE * (SIDE - 1)).filter(|k| k % SIDE != SIDE - 1);
    let triangles = squares.flat_map(|k| [[k, k + SIDE, k + SIDE + 1], [k, k + SIDE + 1, k + 1]]);
    let mesh = Mesh::new(points.collect(), triangles.collect()).unwrap();
    let start = SurfacePoint { face: FaceId(SIDE), weights: [0.2, 0.3, 0.5] };
    let around = bspline_core::Vector3::y();

    let mut group = criterion.benchmark_group("cone");
    group.sample_size(10);
    group.bench_function("trace", |bencher| bencher.iter(|| trace(&mesh, start, around, f64::INFINITY).unwrap()));
    group.bench_function("grid", |bencher| bencher.iter(|| parameterize(&mesh, &Default::default(), None).unwrap()));
}

criterion_group!(benches, cone);
criterion_main!(benches);
