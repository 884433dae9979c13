//! Tree construction, neighbour graphs, normals and thinning on 200,000 points, and the graph by other trees.
#![allow(missing_docs)]

use std::num::NonZero;

use criterion::{Criterion, criterion_group, criterion_main};
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use nalgebra::Point3;
use pointcloud::{KdTree, NeighbourGraph, NormalOptions, normals, thin};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

const NEIGHBOURS: usize = 25;

/// The peers are asked in this order, which keeps their queries in the cache as ours are.
fn in_spatial_order(points: &[Point3<f64>]) -> Vec<[f64; 3]> {
    KdTree::new(points).order().map(|index| points[index].into()).collect()
}

fn by_kiddo(points: &[[f64; 3]]) -> Vec<u32> {
    let tree = ImmutableKdTree::new_from_slice(points).unwrap();
    let count = NonZero::new(NEIGHBOURS + 1).unwrap();
    let nearest = |point| tree.query(point).nearest_n::<SquaredEuclidean<f64>>(count).execute();
    points.par_iter().flat_map_iter(|point| nearest(point).into_iter().skip(1).map(|found| found.item)).collect()
}

fn by_rstar(points: &[[f64; 3]]) -> Vec<u32> {
    let tree =
        RTree::bulk_load(points.iter().zip(0..).map(|(&point, index)| GeomWithData::new(point, index)).collect());
    let nearest = |&point| tree.nearest_neighbor_iter(point).skip(1).take(NEIGHBOURS).map(|found| found.data);
    points.par_iter().flat_map_iter(nearest).collect()
}

fn neighbours(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(0);
    let samples = std::iter::repeat_with(|| (3.5 * random.f64(), 3.0 * random.f64()));
    let points: Vec<_> = samples.take(200_000).map(|(angle, z)| Point3::new(angle.cos(), angle.sin(), z)).collect();
    let mut options = NormalOptions::default();
    options.neighbours = Some(NEIGHBOURS);
    let mut group = criterion.benchmark_group("200,000 points");
    group.sample_size(10);
    group.bench_function("tree", |bencher| bencher.iter(|| KdTree::new(&points)));
    group.bench_function("25 neighbours", |bencher| bencher.iter(|| NeighbourGraph::new(&points, NEIGHBOURS)));
    let ordered = in_spatial_order(&points);
    assert_eq!(by_kiddo(&ordered), by_rstar(&ordered));
    group.bench_function("25 neighbours by kiddo", |bencher| bencher.iter(|| by_kiddo(&ordered)));
    group.bench_function("25 neighbours by rstar", |bencher| bencher.iter(|| by_rstar(&ordered)));
    group.bench_function("oriented normals", |bencher| bencher.iter(|| normals(&points, &options)));
    group.bench_function("thin to 10,000", |bencher| bencher.iter(|| thin(&points, 10_000)));
}

criterion_group!(benches, neighbours);
criterion_main!(benches);
