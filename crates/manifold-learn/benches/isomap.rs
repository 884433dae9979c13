//! Isomap on a wavy sheet rolled through 200°. On Linux it also prints the peak memory, which must be under 1 GB.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use manifold_learn::{IsomapOptions, isomap};
use nalgebra::Point3;

fn rolled_sheets(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(0);
    let mut group = criterion.benchmark_group("isomap");
    group.sample_size(10);
    for count in [10_000, 1_000_000] {
        let samples = std::iter::repeat_with(|| (random.f64(), random.f64())).take(count);
        let points: Vec<_> = samples
            .map(|(u, v)| {
                let angle = 200f64.to_radians() * u;
                let radius = 50.0 + 4.0 * (9.0 * u).sin() * (7.0 * v).cos();
                Point3::new(radius * angle.cos(), radius * angle.sin(), 150.0 * v)
            })
            .collect();
        group.bench_function(format!("{count} points"), |bencher| {
            bencher.iter(|| isomap(&points, &IsomapOptions::default(), None).unwrap())
        });
    }
    if let Some(kilobytes) = peak_kilobytes() {
        println!("peak memory: {} MB", kilobytes / 1000);
        assert!(kilobytes < 1_000_000);
    }
}

fn peak_kilobytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()
}

criterion_group!(benches, rolled_sheets);
criterion_main!(benches);
