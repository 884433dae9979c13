use std::ops::ControlFlow;

use approx::assert_abs_diff_eq;
use bspline_core::Point3;
use quad_layout::{Error, Options, automatic};
use scan_mesh::Mesh;

use crate::{assert_covers, grid, length, point, roof, sides, torus};

#[test]
fn any_topology_is_covered_without_flips() {
    let corners = vec![Point3::origin(), [1.0, 0.0, 0.0].into(), [0.0, 1.0, 0.0].into(), [0.0, 0.0, 1.0].into()];
    let triangle = Mesh::new(corners[..3].to_vec(), vec![[0, 1, 2]]).unwrap();
    let tetrahedron = Mesh::new(corners, vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]).unwrap();
    let punctured = grid(30, torus, |i, j| (i, j) != (3, 3) && !(i / 5 == 3 && j / 5 == 1));
    let ragged_pieces = grid(30, |u, v| [u, v, u * v], |i, j| i != 12 && (j > 1 || i % 3 == 0));
    for mesh in [triangle, tetrahedron, grid(40, torus, |_, _| true), punctured, ragged_pieces] {
        assert_covers(&mesh, &automatic(&mesh, &Options::default(), None).unwrap());
    }
}

#[test]
fn sides_follow_borders_and_creases() {
    let mesh = grid(20, roof, |_, _| true);
    let mut options = Options::default();
    options.crease_angle = Some(0.5);
    let layout = automatic(&mesh, &options, None).unwrap();
    assert_covers(&mesh, &layout);
    let creases = sides(&layout).filter(|side| layout.quads()[side.quad].creases[side.k]);
    assert!(creases.clone().all(|side| (point(&mesh, &layout, side.site(0.3, 0.0)).x - 0.5).abs() < 1e-9));
    assert!((length(&mesh, &layout, creases) - 2.0).abs() < 1e-6, "the ridge, once from each side");
    let border = length(&mesh, &layout, sides(&layout).filter(|&side| layout.across(side).is_none()));
    assert_abs_diff_eq!(border, 2.0 + 2.0 * 2.0_f64.sqrt(), epsilon = 0.01);
}

#[test]
fn the_size_of_the_quads_can_be_steered() {
    let mesh = grid(40, torus, |_, _| true);
    let with = |change: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        automatic(&mesh, &options, None).unwrap()
    };
    let usual = with(&|_| {});
    assert!(2 * usual.irregular_corners() < usual.corner_count());
    assert!(2 * with(&|options| options.coarseness = 3.0).quads().len() < usual.quads().len());
    assert!(with(&|options| options.finer_near = vec![torus(0.0, 0.0).into(); 2]).quads().len() > usual.quads().len());
    let few = with(&|options| options.most_quads = Some(30));
    assert!(few.quads().len() <= 30);
    assert_covers(&mesh, &few);
    assert_covers(&mesh, &with(&|options| options.most_quads = Some(1)));
}

#[test]
fn bad_options_and_cancelling_are_errors() {
    let mesh = grid(10, torus, |_, _| true);
    let mut options = Options::default();
    let stop = |_: &str, _: f64| ControlFlow::Break(());
    assert!(matches!(automatic(&mesh, &options, Some(&stop)), Err(Error::Cancelled(_))));
    options.crease_angle = Some(f64::NAN);
    assert!(matches!(automatic(&mesh, &options, None), Err(Error::Option(_))));
    options.crease_angle = None;
    options.coarseness = 0.0;
    assert!(matches!(automatic(&mesh, &options, None), Err(Error::Option(_))));
}

#[test]
fn creases_closer_than_the_finest_detail_get_no_tiny_quads() {
    // A roof whose ridge is a flat strip, a ten-thousandth of its length wide.
    let strip = |u: f64, v: f64| {
        let across = if u < 0.5 { u - 10.0 / 21.0 - 5e-5 } else { u - 11.0 / 21.0 + 5e-5 };
        [across, v, -2.0 * across.abs()]
    };
    let mesh = grid(21, strip, |_, _| true);
    let mut options = Options::default();
    options.creases = mesh.creases(0.5);
    options.finest = 1e-3;
    let layout = automatic(&mesh, &options, None).unwrap();
    assert_covers(&mesh, &layout);
    let shortest = sides(&layout).map(|side| length(&mesh, &layout, [side].into_iter())).fold(1.0, f64::min);
    assert!(shortest > 1e-3, "{shortest}");

    options.creases.push(scan_mesh::HalfEdgeId(u32::MAX));
    assert!(matches!(automatic(&mesh, &options, None), Err(Error::Option(_))));
}

#[test]
fn a_fan_of_slivers_gives_quads_without_sharp_corners() {
    let rim = (0..200).map(|k| f64::from(k) * std::f64::consts::TAU / 200.0);
    let points = rim.map(|angle| Point3::new(angle.cos(), angle.sin(), 0.0)).collect();
    let disc = Mesh::new(points, (1..199).map(|k| [0, k, k + 1]).collect()).unwrap();
    let layout = automatic(&disc, &Options::default(), None).unwrap();
    assert_covers(&disc, &layout);
    for side in sides(&layout) {
        let [corner, next, _, last] = [0, 1, 2, 3].map(|k| point(&disc, &layout, side.turned(k).site(0.0, 0.0)));
        assert!((20.0..165.0).contains(&(next - corner).angle(&(last - corner)).to_degrees()), "{side:?}");
    }
}
