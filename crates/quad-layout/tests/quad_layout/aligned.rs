use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use bspline_core::{Point2, Vector3};
use quad_layout::{Error, Layout, Options, Site, aligned};
use scan_mesh::Mesh;

use crate::{assert_covers, grid, length, point, roof, sides, torus};

fn covering(mesh: &Mesh, options: &Options) -> Layout {
    let layout = aligned(mesh, options, None).unwrap();
    assert_covers(mesh, &layout);
    layout
}

fn at_most(quads: usize) -> Options {
    let mut options = Options::default();
    options.most_quads = Some(quads);
    options
}

/// A ball with seeded lobes, which rise by up to this share of its radius.
fn blob(seed: u64, height: f64) -> Mesh {
    let mut random = fastrand::Rng::with_seed(seed);
    let lobes = [(); 5].map(|()| Vector3::from_fn(|_, _| random.f64() - 0.5).normalize());
    let at = |u: f64, v: f64| {
        let way = Vector3::new((PI * u).sin() * (TAU * v).cos(), (PI * u).sin() * (TAU * v).sin(), (PI * u).cos());
        let radius = 1.0 + height * lobes.iter().map(|lobe| (12.0 * (lobe.dot(&way) - 1.0)).exp()).sum::<f64>();
        (way * radius).component_mul(&Vector3::new(1.4, 1.0, 0.8)).into()
    };
    grid(64, at, |_, _| true)
}

#[test]
fn a_torus_gets_few_regular_quads_along_its_circles() {
    let mesh = grid(64, torus, |_, _| true);
    let layout = covering(&mesh, &Options::default());
    assert!(layout.quads().len() <= 9 && layout.irregular_corners() == 0);
    for quad in 0..layout.quads().len() {
        let at = |u: f64, v: f64| point(&mesh, &layout, Site { quad, uv: Point2::new(u, v) });
        let round = Vector3::z().cross(&at(0.5, 0.5).coords).normalize();
        let cosines =
            [at(0.55, 0.5) - at(0.45, 0.5), at(0.5, 0.55) - at(0.5, 0.45)].map(|way| way.normalize().dot(&round).abs());
        assert!(cosines[0].min(cosines[1]) < 0.15 && cosines[0].max(cosines[1]) > 0.98, "{cosines:?}");
    }
}

#[test]
fn an_egg_is_a_cube_and_a_tube_has_no_irregular_corner() {
    let egg = covering(&blob(0, 0.0), &Options::default());
    assert_eq!((egg.quads().len(), egg.irregular_corners()), (6, 8));
    let tube =
        covering(&grid(40, |u, v| [(TAU * u).cos(), (TAU * u).sin(), 9.0 * v], |_, _| true), &Options::default());
    assert!(tube.quads().len() <= 4 && tube.irregular_corners() == 0);
}

#[test]
fn lobed_shapes_are_covered_once() {
    for seed in 0..6 {
        let layout = covering(&blob(seed, 0.7), &Options::default());
        assert!(layout.quads().len() < 200, "{} quads for seed {seed}", layout.quads().len());
    }
}

/// The mean angle, in degrees, by which the isolines of a layout miss a right angle.
fn shear(mesh: &Mesh, layout: &Layout) -> f64 {
    let mut sums = [0.0; 2];
    for (quad, k) in (0..layout.quads().len()).flat_map(|quad| (0..64).map(move |k| (quad, k))) {
        let at = |[i, j]: [u32; 2]| {
            let uv = Point2::new(f64::from(k / 8 + i), f64::from(k % 8 + j)) / 8.0;
            point(mesh, layout, Site { quad, uv })
        };
        let [rising, falling] = [at([1, 1]) - at([0, 0]), at([1, 0]) - at([0, 1])];
        let area = rising.cross(&falling).norm();
        sums[0] += area * ((rising + falling).angle(&(rising - falling)).to_degrees() - 90.0).abs();
        sums[1] += area;
    }
    sums[0] / sums[1]
}

#[test]
fn corners_go_where_the_isolines_cross_at_right_angles() {
    let of_seed = |seed: u64| {
        let mesh = blob(seed, 0.7);
        shear(&mesh, &aligned(&mesh, &Options::default(), None).unwrap())
    };
    let mean = (0..6).map(of_seed).sum::<f64>() / 6.0;
    assert!(mean < 5.0, "{mean}°, where corners that stay at the singularities give 6.3°");
}

#[test]
fn a_lower_price_keeps_the_corners_of_a_peg() {
    let pegged = |u: f64, v: f64| {
        let (radius, height) = (PI * u * u).sin_cos();
        let peg = 0.5 * (-((PI * u * u) / 0.08).powi(4)).exp();
        [radius * (TAU * v).cos(), 0.8 * radius * (TAU * v).sin(), 1.3 * height + peg]
    };
    let mesh = grid(80, pegged, |_, _| true);
    let mut options = Options::default();
    assert_eq!(covering(&mesh, &options).irregular_corners(), 8);
    options.price = 0.5;
    assert!(covering(&mesh, &options).irregular_corners() > 8);
}

#[test]
fn creases_and_borders_are_sides() {
    let mesh = grid(20, roof, |_, _| true);
    let mut options = Options::default();
    options.crease_angle = Some(0.5);
    let layout = covering(&mesh, &options);
    assert_eq!(layout.quads().len(), 2);
    let creases = sides(&layout).filter(|side| layout.quads()[side.quad].creases[side.k]);
    assert_relative_eq!(length(&mesh, &layout, creases), 2.0, epsilon = 1e-6);
    let border = sides(&layout).filter(|&side| layout.across(side).is_none());
    assert_relative_eq!(length(&mesh, &layout, border), 2.0 + 2.0 * 2_f64.sqrt(), epsilon = 1e-6);
}

#[test]
fn the_most_quads_are_a_target_both_ways() {
    let mesh = blob(1, 0.7);
    let natural = covering(&mesh, &Options::default()).quads().len();
    let more = covering(&mesh, &at_most(3 * natural)).quads().len();
    assert!(more > 2 * natural && more <= 3 * natural, "{more} for {natural}");
    assert!(covering(&mesh, &at_most(natural - 1)).quads().len() < natural);
    assert!(matches!(aligned(&mesh, &at_most(2), None), Err(Error::Unaligned(_))));
}
