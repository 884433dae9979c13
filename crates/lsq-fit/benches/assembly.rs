//! One linear fit of many points to a small net, which is nearly all binning and assembly.
#![allow(missing_docs)]

use bspline_core::{Parameterization, Point2, Point3};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn assembly(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let uv: Vec<_> = (0..1_000_000).map(|_| Point2::new(random.f64(), random.f64())).collect();
    let points: Vec<_> = uv.iter().map(|p| Point3::new(p.x, p.y, 0.1 * (9.0 * p.x).sin() * p.y)).collect();
    let parameterization = Parameterization::new(uv, None);
    let mut group = criterion.benchmark_group("assembly");
    group.sample_size(20).throughput(Throughput::Elements(points.len() as u64));
    for size in [8, 40] {
        let mut options = lsq_fit::Options::default();
        options.net = Some([size; 2]);
        options.corrections = Some(0);
        group.bench_function(format!("{size} x {size}"), |bencher| {
            bencher.iter(|| lsq_fit::fit(&points, &parameterization, &options, None).unwrap());
        });
    }
}

criterion_group!(benches, assembly);
criterion_main!(benches);
