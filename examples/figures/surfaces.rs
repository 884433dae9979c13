//! The two ways to fit one surface.

use std::f64::consts::TAU;

use resurf::bspline_core::{Parameterization, Surface};
use resurf::{Point3, Vector3, algebraic_spline, lsq_fit};
use resurf_examples::drawing::{BOLD, Colour, FINE, Scene};
use resurf_examples::{Fallible, scatter};

use crate::Panels;

pub fn least_squares() -> Fallible<Panels> {
    const TOLERANCE: f64 = 0.003;
    let height =
        |x: f64, y: f64| 0.06 * (4.0 * y).sin() + 0.3 * (-((x - 0.5).powi(2) + (y - 0.58).powi(2)) / 0.025).exp();
    let is_scanned = |x: f64, y: f64| (x - 1.0).hypot(y) > 0.3 && (x - 0.3).hypot(y - 0.22) > 0.11;
    let points = scatter(6000, 0.0, |x, y| is_scanned(x, y).then(|| Point3::new(x, y, height(x, y))));
    let parameters = Parameterization::new(points.iter().map(|point| point.xy()).collect(), None);

    let mut options = lsq_fit::Options::default();
    options.tolerance = Some(TOLERANCE);
    let fine = lsq_fit::fit(&points, &parameters, &options, None)?;
    options.net = Some([5, 5]);
    options.corrections = Some(0);
    let coarse = lsq_fit::fit(&points, &parameters, &options, None)?;

    let mut first = with_knot_lines(&coarse.surface);
    first.dots(&points[..700], Colour::ORANGE);
    let mut grown = with_knot_lines(&fine.surface);
    grown.dots(&points[..700], Colour::ORANGE);
    let mut trimmed = with_knot_lines(&fine.surface);
    let outline = lsq_fit::trim(&fine.surface, &fine.uv, &[], &Default::default())?;
    for edge in outline.holes.iter().chain([&outline.outer]) {
        let on_surface = |t| fine.surface.point_at(edge.point_at(t).x, edge.point_at(t).y);
        trimmed.curve(on_surface, 90, Colour::ORANGE, BOLD);
    }
    Ok(vec![
        ("Few knots miss the bump".into(), first),
        ("Knots go where the error is".into(), grown),
        ("Loops trim it to the points".into(), trimmed),
    ])
}

fn with_knot_lines(surface: &Surface) -> Scene {
    let knots = [surface.u_knots(), surface.v_knots()];
    let [[u0, u1], [v0, v1]] = knots.map(|knots| knots.domain());
    let at = |u: f64, v: f64| surface.point_at(u0 + u * (u1 - u0), v0 + v * (v1 - v0));
    let [us, vs] = knots.map(|knots| {
        let [low, high] = knots.domain();
        knots.interior().iter().map(|knot| (knot - low) / (high - low)).chain([0.0, 1.0]).collect::<Vec<_>>()
    });
    let mut scene = Scene::from(25.0, 38.0);
    scene.sheet(at, 24, Colour::SKY);
    scene.grid(at, [&us, &vs], Colour::INK);
    scene
}

pub fn algebraic_spline() -> Fallible<Panels> {
    const CELL: f64 = 0.4;
    let sample = |k: u32| {
        let (sin, cos) = (TAU * f64::from(k) / 4000.0).sin_cos();
        let (up, out) = (2.399_963 * f64::from(k)).sin_cos();
        let normal = Vector3::new(cos * out, sin * out, up);
        (Point3::new(3.0 * cos, 3.0 * sin, 0.0) + normal * 1.2, normal)
    };
    let (points, normals): (Vec<_>, Vec<_>) = (0..4000).map(sample).unzip();
    let mut options = algebraic_spline::Options::default();
    options.cell = Some(CELL);
    let spline = algebraic_spline::fit(&points, &normals, &options, None)?.spline;

    let mut cloud = Scene::from(0.0, 42.0);
    for (point, normal) in points.iter().zip(&normals).step_by(4) {
        if cloud.faces(normal) {
            cloud.dot(point, Colour::ORANGE);
            cloud.line(&[*point, point + 0.35 * normal], Colour::GREY, FINE);
        }
    }
    let mut slice = Scene::flat();
    for (i, j) in (-30..30).flat_map(|i| (-30..30).map(move |j| (i, j))) {
        let at = |[x, y]: [f64; 2]| Point3::new(f64::from(i) + x, f64::from(j) + y, 0.0) * CELL / 2.0;
        if let Some(value) = spline.value_at(&at([0.5, 0.5])) {
            let sign = if value < 0.0 { Colour::BLUE } else { Colour::ORANGE };
            let colour = Colour::STONE.towards(sign, (value.abs() / CELL).min(1.0));
            slice.facet(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(at), colour);
        }
    }
    let mut solid = Scene::from(0.0, 42.0).of_solids();
    solid.mesh(&spline.mesh(0.03, None)?, Colour::SKY);
    Ok(vec![
        ("Points with normals".into(), cloud),
        ("A slice: blue is negative".into(), slice),
        ("The surface where it is zero".into(), solid),
    ])
}
