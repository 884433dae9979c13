//! Meshes with their layouts.

use std::f64::consts::TAU;

use bspline_core::{Point3, Vector3};
use quad_layout::Layout;
use scan_mesh::{Mesh, VertexId};

/// Meshes each of `count` quads by a grid of `size` cells each way, and welds them.
fn quilt(
    count: u32,
    size: u32,
    crease_angle: Option<f64>,
    at: impl Fn(u32, f64, f64) -> Vector3<f64>,
) -> (Mesh, Layout) {
    let row = size + 1;
    let share = |k: u32| f64::from(k) / f64::from(size);
    let points: Vec<Point3<f64>> =
        (0..count * row * row).map(|k| at(k / row / row, share(k / row % row), share(k % row)).into()).collect();
    let cells = (0..count * row * row).filter(|k| k % row < size && k / row % row < size);
    let triangles: Vec<_> = cells.flat_map(|k| [[k, k + row, k + row + 1], [k, k + row + 1, k + 1]]).collect();
    let repaired = scan_mesh::repair(&points, &triangles, &Default::default()).unwrap();
    let corner = |k: u32| -> VertexId { repaired.vertex_of_input[k as usize].unwrap() };
    let quads: Vec<_> =
        (0..count).map(|quad| [0, size * row, size * row + size, size].map(|k| corner(quad * row * row + k))).collect();
    let layout = quad_layout::given(&repaired.mesh, &quads, crease_angle, None).unwrap();
    (repaired.mesh, layout)
}

/// The six faces of a cube from -1 to 1, each point moved by `shape`.
pub fn cube(size: u32, crease_angle: Option<f64>, shape: impl Fn(Vector3<f64>) -> Vector3<f64>) -> (Mesh, Layout) {
    quilt(6, size, crease_angle, |face, u, v| {
        let own = [2.0 * u - 1.0, 2.0 * v - 1.0, 1.0].map(|x| if face < 3 { x } else { -x });
        shape(Vector3::from_fn(|axis, _| own[(axis + face as usize) % 3]))
    })
}

pub fn sphere() -> (Mesh, Layout) {
    cube(32, None, |point| point.normalize())
}

pub fn rounded_box() -> (Mesh, Layout) {
    cube(32, None, |point| {
        let core = point.map(|x| x.clamp(-0.6, 0.6));
        core.component_mul(&Vector3::new(1.5, 1.0, 0.8)) + (point - core).normalize() * 0.4
    })
}

pub fn torus() -> (Mesh, Layout) {
    quilt(9, 64, None, |quad, u, v| {
        let [round, tube] = [f64::from(quad / 3) + u, f64::from(quad % 3) + v].map(|thirds| thirds * TAU / 3.0);
        Vector3::new(round.cos(), round.sin(), 0.0) * (3.0 + tube.cos()) + Vector3::z() * tube.sin()
    })
}

/// Rhombi round a corner of this valence in the plane z = 0, each point moved by `shape`.
pub fn rhombi(valence: u32, shape: impl Fn(f64, f64) -> Vector3<f64>) -> (Mesh, Layout) {
    let spoke = |k: u32| TAU * f64::from(k) / f64::from(valence);
    quilt(valence, 16, None, |quad, u, v| {
        let [x, y] = [f64::cos, f64::sin].map(|along| u * along(spoke(quad)) + v * along(spoke(quad + 1)));
        shape(x, y)
    })
}

/// Rhombi round a corner of this valence, on a saddle with a narrow bump just beside the corner.
pub fn star(valence: u32) -> (Mesh, Layout) {
    rhombi(valence, |x, y| {
        Vector3::new(x, y, 0.1 * (x * x - 0.5 * y * y) + 0.1 * (-30.0 * ((x - 0.3).powi(2) + (y - 0.1).powi(2))).exp())
    })
}
