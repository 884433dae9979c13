//! The weighted sums for a 32 × 32 grid above 62,500 points.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use dbs_param::{Reach, Weight, WeightedCloud};
use nalgebra::Point3;

fn grid_sums(criterion: &mut Criterion) {
    let above = |u: f64, v: f64, height: f64| Point3::new(u, v, 0.1 * (4.0 * u).sin() * (3.0 * v).cos() + height);
    let mut random = fastrand::Rng::with_seed(0);
    let points: Vec<_> = (0..62_500).map(|_| above(random.f64(), random.f64(), 0.0)).collect();
    let nodes: Vec<_> = (0..1024).map(|i| above(f64::from(i / 32) / 31.0, f64::from(i % 32) / 31.0, 0.01)).collect();
    let cloud = WeightedCloud::new(&points);
    for reach in [Reach::Whole, Reach::Nearest] {
        criterion.bench_function(&format!("grid sums/{reach:?}"), |bencher| {
            bencher.iter(|| cloud.means(&nodes, Weight::InverseFourth, reach))
        });
    }
}

criterion_group!(benches, grid_sums);
criterion_main!(benches);
