use approx::assert_abs_diff_eq;
use bspline_core::Point3;
use quad_layout::{Error, given};
use scan_mesh::{Mesh, VertexId};

use crate::{assert_covers, grid, point, roof, sides, torus};

/// The quads of a grid over the parameters, every other one clockwise.
fn cells(mesh: &Mesh, size: [u32; 2], at: impl Fn(f64, f64) -> [f64; 3]) -> Vec<[VertexId; 4]> {
    let nearest = |[i, j]: [u32; 2]| {
        let place = Point3::from(at(f64::from(i) / f64::from(size[0]), f64::from(j) / f64::from(size[1])));
        mesh.vertices().min_by_key(|&vertex| (mesh.point(vertex) - place).norm().to_bits()).unwrap()
    };
    let cell = |k: u32| {
        let (i, j) = (k / size[1], k % size[1]);
        let [a, b, c, d] = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(nearest);
        if k.is_multiple_of(2) { [a, b, c, d] } else { [a, d, c, b] }
    };
    (0..size[0] * size[1]).map(cell).collect()
}

#[test]
fn given_quads_are_kept_even_on_a_mesh_as_coarse_as_they_are() {
    for size in [4, 8, 40] {
        let mesh = grid(size, torus, |_, _| true);
        let quads = cells(&mesh, [4, 4], torus);
        let layout = given(&mesh, &quads, None, None).unwrap();
        assert_covers(&mesh, &layout);
        assert_eq!(layout.irregular_corners(), 0);
        for side in sides(&layout).filter(|side| side.k == 0) {
            assert_abs_diff_eq!(
                point(&mesh, &layout, side.site(0.0, 0.0)),
                mesh.point(quads[side.quad][0]),
                epsilon = 1e-9
            );
        }
    }
}

#[test]
fn a_path_takes_the_longer_way_along_a_ridge() {
    let bow = |v: f64| 0.8 * v * (1.0 - v);
    let bent = |u: f64, v: f64| [u + bow(v) * 4.0 * u * (1.0 - u), v, roof(u, v)[2]];
    let mesh = grid(30, bent, |_, _| true);
    let layout = given(&mesh, &cells(&mesh, [2, 1], bent), Some(0.5), None).unwrap();
    assert_covers(&mesh, &layout);
    for side in sides(&layout).filter(|&side| layout.across(side).is_some()) {
        assert!(layout.quads()[side.quad].creases[side.k]);
        assert!(point(&mesh, &layout, side.site(0.5, 0.0)).z.abs() < 1e-9);
    }
}

#[test]
fn faults_in_the_quads_are_named() {
    let mesh = grid(16, torus, |_, _| true);
    let quads = cells(&mesh, [4, 4], torus);
    let fault = |mesh: &Mesh, quads: &[[VertexId; 4]]| given(mesh, quads, None, None).unwrap_err();
    assert_eq!(fault(&mesh, &[quads[0], [0, 1, 2, 1].map(VertexId)]), Error::BadQuad(1));
    assert_eq!(fault(&mesh, &[[0, 1, 2, 9999].map(VertexId)]), Error::BadQuad(0));
    assert!(matches!(fault(&mesh, &quads[1..]), Error::NoPath(..)));
    assert_eq!(fault(&mesh, &[]), Error::Uncovered);
    let holed = grid(10, roof, |i, j| (i, j) != (7, 5));
    assert_eq!(fault(&holed, &cells(&holed, [2, 1], roof)), Error::NotADisc(1));
}
