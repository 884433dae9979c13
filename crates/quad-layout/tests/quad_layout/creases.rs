use approx::assert_abs_diff_eq;
use quad_layout::{Options, aligned, automatic};
use scan_mesh::Mesh;

use crate::{grid, length, sides};

/// The length of the creases that bend by over 30°, as each of the two layouts has them.
fn crease_lengths(mesh: &Mesh) -> [f64; 2] {
    let mut options = Options::default();
    options.crease_angle = Some(30_f64.to_radians());
    [aligned, automatic].map(|lay_out| {
        let layout = lay_out(mesh, &options, None).unwrap();
        length(mesh, &layout, sides(&layout).filter(|side| layout.quads()[side.quad].creases[side.k])) / 2.0
    })
}

#[test]
fn a_crease_goes_on_until_it_fades() {
    // The ridge bends by 60° at v = 0, by 30° at 0.4, by 6° at 0.72, and not at all from 0.8 on.
    let slope = |v: f64| (30.0 * (1.0 - v / 0.8).max(0.0)).to_radians().tan();
    let mesh = grid(40, |u, v| [u, v, -slope(v) * (u - 0.5).abs()], |_, _| true);
    crease_lengths(&mesh).into_iter().for_each(|length| assert_abs_diff_eq!(length, 0.72, epsilon = 0.03));
}

#[test]
fn the_corner_of_a_crease_gets_its_third_edge() {
    // A narrow ramp ends in the middle. Its edges bend by about 45°, and the one that leaves its end by 17°.
    let ramp = |u: f64, v: f64| {
        let [x, y] = [u - 0.5, v - 0.5];
        [x, 0.3 * y, -0.3 * x.min(x - y).max(0.0)]
    };
    for length in crease_lengths(&grid(40, ramp, |_, _| true)) {
        assert_abs_diff_eq!(length, 2.0 * 0.5_f64.hypot(0.15) + 0.15, epsilon = 1e-3);
    }
}
