//! Layouts of generated meshes.

mod aligned;
mod automatic;
mod creases;
mod given;
mod refusals;

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use bspline_core::{Point2, Point3};
use quad_layout::{Layout, Side, Site};
use scan_mesh::Mesh;

/// A grid over the unit square, less the cells that are not kept. Points that coincide are welded.
fn grid(size: u32, at: impl Fn(f64, f64) -> [f64; 3], is_kept: impl Fn(u32, u32) -> bool) -> Mesh {
    let share = |k: u32| f64::from(k) / f64::from(size);
    let points: Vec<Point3<f64>> =
        (0..(size + 1).pow(2)).map(|k| at(share(k / (size + 1)), share(k % (size + 1))).into()).collect();
    let cells = (0..size * size).filter(|k| is_kept(k / size, k % size)).map(|k| k + k / size);
    let triangles: Vec<_> = cells.flat_map(|k| [[k, k + size + 1, k + size + 2], [k, k + size + 2, k + 1]]).collect();
    scan_mesh::repair(&points, &triangles, &Default::default()).unwrap().mesh
}

fn torus(u: f64, v: f64) -> [f64; 3] {
    let radius = 3.0 + (TAU * v).cos();
    [radius * (TAU * u).cos(), radius * (TAU * u).sin(), (TAU * v).sin()]
}

/// A square with a sharp ridge along u = 0.5.
fn roof(u: f64, v: f64) -> [f64; 3] {
    [u, v, -(u - 0.5).abs()]
}

fn point(mesh: &Mesh, layout: &Layout, site: Site) -> Point3<f64> {
    let (face, weights) = layout.on_mesh(site);
    mesh.point_at(face, weights)
}

fn sides(layout: &Layout) -> impl Iterator<Item = Side> + Clone {
    (0..4 * layout.quads().len()).map(|k| Side { quad: k / 4, k: k % 4 })
}

/// The layout has the mesh's Euler number, and its map is continuous, one-to-one and keeps orientation.
fn assert_covers(mesh: &Mesh, layout: &Layout) {
    let edges = sides(layout).filter(|&side| layout.across(side).is_none_or(|other| side < other)).count();
    let of_mesh = mesh.points().len() + mesh.triangles().len() + edges;
    assert_eq!(layout.corner_count() + layout.quads().len() + mesh.edges().count(), of_mesh);
    let mut random = fastrand::Rng::with_seed(1);
    let close = 1e-7 * mesh.diagonal();
    for side in sides(layout) {
        let along = random.f64();
        let site = side.site(0.01 + 0.98 * random.f64(), 0.01 + 0.98 * random.f64());
        if let Some(other) = layout.across(side) {
            assert_eq!(layout.across(other), Some(side));
            let [here, there] =
                [side.site(along, 0.0), other.site(1.0 - along, 0.0)].map(|site| point(mesh, layout, site));
            assert!((here - there).norm() < close, "a gap at {side:?}");
        }
        let (face, weights) = layout.on_mesh(site);
        let back = layout.site(face, weights);
        assert!(back.quad == site.quad && (back.uv - site.uv).norm() < 1e-7, "{site:?} returns as {back:?}");
        let nudged =
            |k: usize| layout.site(face, [0, 1, 2].map(|j| weights[j] * (1.0 - 1e-6) + 1e-6 * f64::from(j == k)));
        let [a, b, c]: [Point2<f64>; 3] = [0, 1, 2].map(|k| nudged(k).uv);
        assert!((b - a).perp(&(c - a)) > 0.0, "a flip at {site:?}");
    }
    for vertex in mesh.vertices() {
        assert_abs_diff_eq!(point(mesh, layout, layout.vertex_site(mesh, vertex)), mesh.point(vertex), epsilon = close);
    }
}

/// The total length on the mesh of these sides.
fn length(mesh: &Mesh, layout: &Layout, sides: impl Iterator<Item = Side>) -> f64 {
    let at = |side: Side, k: u32| point(mesh, layout, side.site(f64::from(k) / 200.0, 0.0));
    sides.flat_map(|side| (0..200).map(move |k| (at(side, k + 1) - at(side, k)).norm())).sum()
}
