//! The automatic layout of a torus: decimation, which grows with the mesh, and improvement, which does not.
#![allow(missing_docs)]

use std::f64::consts::TAU;

use criterion::{Criterion, criterion_group, criterion_main};
use scan_mesh::{Mesh, Point3};

fn layout(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("layout");
    group.sample_size(10);
    for size in [50_u32, 250] {
        let angles = |k: u32| [k / size, k % size].map(|step| TAU * f64::from(step) / f64::from(size));
        let point = |[a, b]: [f64; 2]| Point3::new(a.cos() * (3.0 + b.cos()), a.sin() * (3.0 + b.cos()), b.sin());
        let cell =
            |k: u32| [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| (k / size + i) % size * size + (k + j) % size);
        let triangles = (0..size * size).map(cell).flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
        let mesh = Mesh::new((0..size * size).map(angles).map(point).collect(), triangles.collect()).unwrap();
        group.bench_function(format!("{} triangles", mesh.triangles().len()), |bencher| {
            bencher.iter(|| quad_layout::automatic(&mesh, &Default::default(), None).unwrap());
        });
    }
}

criterion_group!(benches, layout);
criterion_main!(benches);
