//! The crate's hot loops: tridiagonal solves and projection.
#![allow(missing_docs)]

use bspline_core::{Point2, Point3, Projector, Spacing, Surface, solve_tridiagonal, solve_tridiagonal_batch};
use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};

fn tridiagonal(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("tridiagonal");
    for (name, systems, rows) in [("one system", 1, 1_000_000), ("grid sections", 40, 40)] {
        let size = systems * rows;
        let off_diagonal = vec![-1.0; size - systems];
        let solve = |(diagonal, values): &mut (Vec<f64>, Vec<f64>)| match systems {
            1 => solve_tridiagonal(diagonal, &off_diagonal, values),
            _ => solve_tridiagonal_batch(systems, diagonal, &off_diagonal, values),
        };
        group.throughput(Throughput::Elements(size as u64)).bench_function(name, |bencher| {
            bencher.iter_batched_ref(|| (vec![2.5; size], vec![1.0; size]), solve, BatchSize::LargeInput);
        });
    }
}

fn projection(criterion: &mut Criterion) {
    let wave = |u: f64, v: f64| Point3::new(u, v, 0.1 * (9.0 * u).sin() * (7.0 * v).cos());
    let grid: Vec<_> = (0..1600).map(|k| wave((k / 40) as f64 / 39.0, (k % 40) as f64 / 39.0)).collect();
    let surface = Surface::interpolate(&grid, [40, 40], [3, 3], Spacing::Uniform).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let starts: Vec<_> = (0..100_000).map(|_| Point2::new(random.f64(), random.f64())).collect();
    let points: Vec<_> = starts.iter().map(|uv| wave(uv.x + 1e-3 * random.f64(), uv.y)).collect();

    let mut group = criterion.benchmark_group("projection");
    group.throughput(Throughput::Elements(points.len() as u64));
    let projector = Projector::new(&surface);
    group.bench_function("seeded", |bencher| bencher.iter(|| projector.project_all(&points)));
    group.bench_function("hinted", |bencher| {
        bencher.iter(|| projector.project_each_from(&points, |k| starts[k], |_, foot| foot.uv))
    });
}

criterion_group!(benches, tridiagonal, projection);
criterion_main!(benches);
