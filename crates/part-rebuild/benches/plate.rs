//! A plate with 100 holes and with 1,000. The triangles per second should be about the same.
#![allow(missing_docs)]

#[allow(dead_code)]
#[path = "../tests/part_rebuild/shapes.rs"]
mod shapes;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};

fn plate(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("plate");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for [columns, rows] in [[10, 10], [40, 25]] {
        let mesh = shapes::plate([columns, rows]).mesh();
        let rebuild = || part_rebuild::rebuild(&mesh, &Default::default(), None).unwrap();
        group.throughput(Throughput::Elements(mesh.triangles().len() as u64));
        group.bench_function(format!("{} holes", columns * rows), |bencher| {
            bencher.iter(|| assert_eq!(rebuild().model.faces().len(), columns * rows + 6));
        });
    }
}

criterion_group!(benches, plate);
criterion_main!(benches);
