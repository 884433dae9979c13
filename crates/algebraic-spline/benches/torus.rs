//! The fit, which is mostly conjugate gradients, and the meshing and certifying of its result.
#![allow(missing_docs)]

use std::f64::consts::TAU;

use algebraic_spline::{Options, Point3, Vector3};
use criterion::{Criterion, criterion_group, criterion_main};

fn torus(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let sample = |_| {
        let (sin, cos) = (TAU * random.f64()).sin_cos();
        let around = TAU * random.f64();
        let normal = Vector3::new(cos * around.cos(), sin * around.cos(), around.sin());
        (Point3::new(3.0 * cos, 3.0 * sin, 0.0) + normal, normal)
    };
    let (points, normals): (Vec<_>, Vec<_>) = (0..50_000).map(sample).unzip();
    let mut options = Options::default();
    options.cell = Some(0.1);
    let fit = || algebraic_spline::fit(&points, &normals, &options, None).unwrap().spline;
    let spline = fit();
    let mut group = criterion.benchmark_group("torus");
    group.sample_size(10);
    group.bench_function("fit", |bencher| bencher.iter(fit));
    group.bench_function("mesh", |bencher| bencher.iter(|| spline.mesh(2e-3, None).unwrap()));
    group.bench_function("certify", |bencher| {
        bencher.iter(|| points.iter().filter_map(|point| spline.distance_bound(point)).count());
    });
}

criterion_group!(benches, torus);
criterion_main!(benches);
