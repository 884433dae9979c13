//! Each kind fitted to 10,000 noisy points of a 60° patch, from its closed-form start.
#![allow(missing_docs)]

use analytic::Point2;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use primitive_fit::{Point3, Primitive, Vector3};

const POINTS: u64 = 10_000;

fn fit(criterion: &mut Criterion) {
    let origin = Point3::new(3.0, -1.0, 2.0);
    let axis = Vector3::new(1.0, 2.0, 3.0);
    let mut random = fastrand::Rng::with_seed(1);
    let mut group = criterion.benchmark_group("fit");
    group.throughput(Throughput::Elements(POINTS));
    for truth in [
        Primitive::plane(origin, axis),
        Primitive::sphere(origin, 1.0),
        Primitive::cylinder(origin, axis, 1.0),
        Primitive::cone(origin, axis, 1.0, 0.5),
        Primitive::torus(origin, axis, 3.0, 1.0),
    ] {
        let sample = |_| {
            let uv = Point2::new(random.f64(), random.f64()) * 60_f64.to_radians();
            let normal = truth.normal_at(uv);
            (truth.point_at(uv) + normal * 1e-3 * (random.f64() - 0.5), normal)
        };
        let (points, normals): (Vec<_>, Vec<_>) = (0..POINTS).map(sample).unzip();
        group.bench_function(truth.kind().to_string(), |bencher| {
            bencher.iter(|| primitive_fit::fit(truth.kind(), &points, &normals, &Default::default()).unwrap());
        });
    }
    group.finish();
}

criterion_group!(benches, fit);
criterion_main!(benches);
