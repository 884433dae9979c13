//! Segments a noisy capped cylinder. A million points should take at most twelve times as long as 100,000.
#![allow(missing_docs)]

#[allow(dead_code)]
#[path = "../tests/scan_segment/shapes.rs"]
mod shapes;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};

fn growth(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("segment");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for count in [100_000, 1_000_000] {
        let points = shapes::capped_cylinder(count, 3e-4).0;
        let segment = || scan_segment::segment_cloud(&points, &Default::default(), None).unwrap();
        assert_eq!(segment().regions.len(), 3);
        group.throughput(Throughput::Elements(count as u64));
        group.bench_function(format!("{count} points"), |bencher| bencher.iter(segment));
    }
}

criterion_group!(benches, growth);
criterion_main!(benches);
