//! Tree construction, neighbour graphs, normals and thinning on 200,000 points.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use nalgebra::Point3;
use pointcloud::{KdTree, NeighbourGraph, NormalOptions, normals, thin};

fn neighbours(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(0);
    let samples = std::iter::repeat_with(|| (3.5 * random.f64(), 3.0 * random.f64()));
    let points: Vec<_> = samples.take(200_000).map(|(angle, z)| Point3::new(angle.cos(), angle.sin(), z)).collect();
    let mut options = NormalOptions::default();
    options.neighbours = Some(25);
    let mut group = criterion.benchmark_group("200,000 points");
    group.sample_size(10);
    group.bench_function("tree", |bencher| bencher.iter(|| KdTree::new(&points)));
    group.bench_function("25 neighbours", |bencher| bencher.iter(|| NeighbourGraph::new(&points, 25)));
    group.bench_function("oriented normals", |bencher| bencher.iter(|| normals(&points, &options)));
    group.bench_function("thin to 10,000", |bencher| bencher.iter(|| thin(&points, 10_000)));
}

criterion_group!(benches, neighbours);
criterion_main!(benches);
