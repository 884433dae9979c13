//! Both constructions on a rippled sheet, which needs several rounds of splitting.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use g1_bezier::{Construction, Options};
use scan_mesh::{Mesh, Point3};

const SIZE: u32 = 120;

fn fit(criterion: &mut Criterion) {
    let point = |[x, y]: [f64; 2]| Point3::new(x, y, 2.0 * (0.002 * x * x).sin() * (0.1 * y).cos());
    let points = (0..SIZE * SIZE).map(|k| point([k / SIZE, k % SIZE].map(f64::from))).collect();
    let cells = (0..SIZE * (SIZE - 1)).filter(|k| k % SIZE < SIZE - 1);
    let mesh = Mesh::new(points, cells.flat_map(|k| [[k, k + SIZE, k + SIZE + 1], [k, k + SIZE + 1, k + 1]]).collect())
        .unwrap();
    let layout = quad_layout::automatic(&mesh, &Default::default(), None).unwrap();
    let mut group = criterion.benchmark_group("fit");
    let mut options = Options::default();
    group.sample_size(10);
    for construction in [Construction::Gluing, Construction::NormalCurves] {
        options.construction = construction;
        group.bench_function(construction.name(), |bencher| {
            bencher.iter(|| g1_bezier::fit(&mesh, &layout, &options, None).unwrap());
        });
    }
}

criterion_group!(benches, fit);
criterion_main!(benches);
