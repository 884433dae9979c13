//! Meshes with layouts of known valences, and the measures of a network's seams.

use std::f64::consts::{PI, TAU};

use bspline_core::{Point3, Vector3};
use g1_bezier::{Network, Seam};
use quad_layout::{Layout, Side};
use scan_mesh::{Mesh, VertexId};

/// A body of revolution or any other deformed globe, with `rows - 1` parallels of `columns` vertices.
/// `place` takes a unit direction. The poles are the last two vertices.
pub fn globe([rows, columns]: [u32; 2], place: impl Fn(Vector3<f64>) -> Vector3<f64>) -> Mesh {
    let direction = |k: u32| {
        let down = PI * f64::from(k / columns + 1) / f64::from(rows);
        let round = TAU * f64::from(k % columns) / f64::from(columns);
        Vector3::new(down.sin() * round.cos(), down.sin() * round.sin(), down.cos())
    };
    let north = (rows - 1) * columns;
    let points = (0..north).map(direction).chain([Vector3::z(), -Vector3::z()]).map(|unit| place(unit).into());
    let next = |k: u32| k / columns * columns + (k + 1) % columns;
    let band =
        (0..north - columns).flat_map(|k| [[k, k + columns, next(k + columns)], [k, next(k + columns), next(k)]]);
    let caps = (0..columns).flat_map(|k| [[north, k, next(k)], [north + 1, next(north - 1 - k), north - 1 - k]]);
    Mesh::new(points.collect(), band.chain(caps).collect()).unwrap()
}

/// A globe with `valence` quads round each pole and a belt between, so that its other corners have valences 3 and 4.
pub fn belted(valence: u32, rows: u32, place: impl Fn(Vector3<f64>) -> Vector3<f64>) -> (Mesh, Layout) {
    let step = rows.div_ceil(valence);
    let columns = 2 * valence * step;
    let mesh = globe([rows, columns], place);
    let ring = |side: u32, k: u32| {
        let depth = rows * if k.is_multiple_of(2) { 4 } else { 5 } / 14;
        VertexId(([depth, rows - depth][side as usize] - 1) * columns + k % (2 * valence) * step)
    };
    let cap = |side, k| [VertexId((rows - 1) * columns + side), ring(side, k), ring(side, k + 1), ring(side, k + 2)];
    let caps = (0..valence).flat_map(|k| [cap(0, 2 * k), cap(1, 2 * k)]);
    let belt = (0..2 * valence).map(|k| [ring(0, k), ring(1, k), ring(1, k + 1), ring(0, k + 1)]);
    let layout = quad_layout::given(&mesh, &caps.chain(belt).collect::<Vec<_>>(), None, None).unwrap();
    (mesh, layout)
}

/// A torus with radii 3 and 1, in 4 by 4 quads.
pub fn torus() -> (Mesh, Layout) {
    const SIZE: [u32; 2] = [160, 64];
    let index = |i: u32, j: u32| i % SIZE[0] * SIZE[1] + j % SIZE[1];
    let nodes = || (0..SIZE[0]).flat_map(|i| (0..SIZE[1]).map(move |j| (i, j)));
    let point = |(i, j): (u32, u32)| {
        let u = TAU * f64::from(i) / f64::from(SIZE[0]);
        let v = TAU * f64::from(j) / f64::from(SIZE[1]);
        Point3::new((3.0 + v.cos()) * u.cos(), (3.0 + v.cos()) * u.sin(), v.sin())
    };
    let cell = |(i, j), [di, dj]: [u32; 2]| [index(i, j), index(i + di, j), index(i + di, j + dj), index(i, j + dj)];
    let triangles = nodes().map(|node| cell(node, [1, 1])).flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    let mesh = Mesh::new(nodes().map(point).collect(), triangles.collect()).unwrap();
    let steps = SIZE.map(|size| size / 4);
    let quads: Vec<_> = (0..16).map(|k| cell((k / 4 * steps[0], k % 4 * steps[1]), steps).map(VertexId)).collect();
    let layout = quad_layout::given(&mesh, &quads, None, None).unwrap();
    (mesh, layout)
}

/// Where a ray from the centre leaves a cube of side 2 whose edges have a radius of 0.4.
pub fn on_rounded_box(direction: Vector3<f64>) -> Vector3<f64> {
    let height = |length: f64| (direction * length).map(|x| (x.abs() - 0.6).max(0.0)).norm() - 0.4;
    direction * (0..60).fold(2.0, |length, _| length - height(length))
}

/// The widest gap along a seam, and the least and the largest angle between its normals.
pub fn mismatch(network: &Network, seam: &Seam) -> (f64, [f64; 2]) {
    let at = |which: usize, along: f64| {
        let uv = Side { quad: 0, k: seam.sides[which] }.site(along, 0.0).uv;
        let surface = &network.patches()[seam.patches[which]].surface;
        (surface.point_at(uv.x, uv.y), surface.normal_at(uv.x, uv.y).unwrap())
    };
    (0..=8).map(|k| f64::from(k) / 8.0).fold((0.0, [PI, 0.0]), |(gap, [least, most]), t| {
        let (p, m) = at(0, t);
        let (q, n) = at(1, seam.range[0] + t * (seam.range[1] - seam.range[0]));
        let angle = m.cross(&n).norm().atan2(m.dot(&n));
        ((p - q).norm().max(gap), [angle.min(least), angle.max(most)])
    })
}
