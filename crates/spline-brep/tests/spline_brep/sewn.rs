//! Analytic solids whose volumes are known.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use analytic::{Point3, Primitive, Vector3};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use bspline_core::{Curve, Spacing};
use nalgebra::Similarity3;
use spline_brep::{Builder, EdgeCurve, Error, FaceFault, Geometry, Model};

use crate::shapes::solid;

fn at(height: f64) -> Point3<f64> {
    Point3::new(0.0, 0.0, height)
}

/// Surfaces about z, each with whether it is reversed and the circles that bound it: radius, height and sense.
type Revolved<'a> = (Primitive, bool, &'a [(f64, f64, bool)]);

fn revolved(faces: &[Revolved]) -> Result<Model, Error> {
    let mut builder = Builder::default();
    let mut rings = BTreeMap::new();
    for &(surface, reversed, circles) in faces {
        let mut ring = |&(radius, height, forwards): &(f64, f64, bool)| {
            let circle = EdgeCurve::Circle { centre: at(height), axis: Vector3::z(), radius };
            vec![(
                *rings.entry([radius, height].map(f64::to_bits)).or_insert_with(|| builder.add_ring(circle)),
                forwards,
            )]
        };
        let loops: Vec<_> = circles.iter().map(&mut ring).collect();
        builder.add_face(Geometry::Analytic(surface), reversed, &loops);
    }
    builder.finish(1e-5)
}

fn washer(bore: f64) -> Result<Model, Error> {
    let z = Vector3::z();
    revolved(&[
        (Primitive::cylinder(at(0.0), z, 3.0), false, &[(3.0, 0.0, true), (3.0, 1.0, false)]),
        (Primitive::cylinder(at(0.0), -z, bore), true, &[(2.0, 0.0, false), (2.0, 1.0, true)]),
        (Primitive::plane(at(0.0), z), true, &[(2.0, 0.0, true), (3.0, 0.0, false)]),
        (Primitive::plane(at(1.0), z), false, &[(3.0, 1.0, true), (2.0, 1.0, false)]),
    ])
}

/// Each with its volume.
pub fn analytic_solids() -> Vec<(Model, f64)> {
    let z = Vector3::z();
    let top = [
        (Primitive::cone(at(0.0), z, 2.0, PI / 4.0), false, &[(2.0, 0.0, false)][..]),
        (Primitive::sphere(at(0.0), 2.0), false, &[(2.0, 0.0, true)]),
    ];
    let hollow = [(Primitive::sphere(at(0.0), 2.0), false, &[][..]), (Primitive::sphere(at(0.5), 1.0), true, &[])];
    let half_ring = [
        (Primitive::torus(at(0.0), z, 3.0, 1.0), false, &[(4.0, 0.0, true), (2.0, 0.0, false)][..]),
        (Primitive::plane(at(0.0), -z), false, &[(4.0, 0.0, false), (2.0, 0.0, true)]),
    ];
    let spindle = |ring: f64| {
        let angle = (-ring).acos();
        let volume = 2.0 * PI * ((2.0 + ring * ring) * angle.sin() / 3.0 + ring * angle);
        (revolved(&[(Primitive::torus(at(0.0), z, ring, 1.0), false, &[])]), volume)
    };
    let solids = [
        (washer(2.0), 5.0 * PI),
        (revolved(&top), 8.0 * PI),
        (revolved(&hollow), 28.0 * PI / 3.0),
        (revolved(&half_ring), 3.0 * PI * PI),
        (revolved(&[(Primitive::torus(at(0.0), z, 3.0, 1.0), false, &[])]), 6.0 * PI * PI),
        spindle(0.5),
        spindle(-0.5),
    ];
    solids
        .into_iter()
        .map(|(model, volume)| (model.unwrap_or_else(|error| panic!("{volume}: {error}")), volume))
        .collect()
}

/// Also checks that the triangles are watertight.
fn volume(model: &Model) -> f64 {
    let mesh = model.tessellate(2e-4 * model.diagonal()).unwrap();
    let mut sides = BTreeMap::<[u32; 2], usize>::new();
    mesh.triangles
        .iter()
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
        .for_each(|side| *sides.entry(side).or_default() += 1);
    assert!(sides.iter().all(|(&[a, b], &count)| count == 1 && sides.contains_key(&[b, a])));
    let corners = mesh.triangles.iter().map(|triangle| triangle.map(|corner| mesh.points[corner as usize].coords));
    corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum()
}

#[test]
fn solids_with_seams_and_poles_are_sound_and_of_their_volume() {
    for (model, expected) in analytic_solids() {
        assert_eq!(model.solids().len(), 1);
        assert_relative_eq!(volume(&model), expected, max_relative = 5e-3);
        assert_eq!(model.flaws(), Ok(Vec::new()));
        assert!(model.gap() < 1e-6 * model.diagonal());
    }
}

#[test]
fn a_washer_has_its_four_faces_and_a_seam_on_each_cylinder() {
    let washer = washer(2.0).unwrap();
    let boundary = washer.boundary().unwrap();
    assert_eq!([washer.faces().len(), boundary.edges.len(), boundary.vertices.len()], [4, 6, 4]);
    let points = [[0.0, 0.0, 0.5], [0.0, -2.5, 3.0], [6.0, 0.0, -4.0], [-1.5, 2.0, 0.3]].map(Point3::from);
    assert_abs_diff_eq!(
        &washer.deviation(&points, 0.0).unwrap().distances[..],
        &[2.0, 2.0, 5.0, 0.3][..],
        epsilon = 1e-5
    );
    let mut step = Vec::new();
    washer.write_step(&mut step).unwrap();
    let count = |entity: &str| String::from_utf8_lossy(&step).matches(entity).count();
    assert_eq!(["=PLANE(", "=CYLINDRICAL_SURFACE(", "=CIRCLE(", "=LINE(", "B_SPLINE"].map(count), [2, 2, 4, 2, 0]);
}

#[test]
fn sewn_models_reload_bit_for_bit_and_broken_files_are_refused() {
    let mixed =
        Model::joined(&[washer(2.0).unwrap().mapped(|point| point + Vector3::x() * 20.0).unwrap(), solid()]).unwrap();
    assert_eq!(mixed.solids().len(), 2);
    assert_relative_eq!(volume(&mixed), 5.0 * PI + 6.0 * PI * PI, max_relative = 2e-2);
    for model in analytic_solids().into_iter().map(|solid| solid.0).chain([mixed]) {
        let mut json = Vec::new();
        model.write_json(&mut json).unwrap();
        assert!(Model::from_json(&json).unwrap() == model);
        let text = String::from_utf8(json).unwrap();
        for (from, to) in
            [("\"edge\":0", "\"edge\":99"), ("\"ends\":[", "\"ends\":[99"), ("\"radius\":", "\"radius\":-")]
        {
            assert!(Model::from_json(text.replace(from, to).as_bytes()).is_err(), "{to}");
        }
    }
}

#[test]
fn a_motion_keeps_faces_analytic_and_a_stretch_makes_them_splines() {
    let motion = Similarity3::new(Vector3::new(5.0, 6.0, -7.0), Vector3::new(1.0, -0.4, 2.0), 2.0);
    for (model, expected) in analytic_solids() {
        let moved = model.mapped(|point| motion * point).unwrap();
        assert!(moved.faces().iter().all(|face| face.primitive().is_some()));
        assert_relative_eq!(volume(&moved), 8.0 * expected, max_relative = 5e-3);
    }
    let stretched = washer(2.0).unwrap().mapped(|point| Point3::new(2.0 * point.x, point.y, point.z)).unwrap();
    assert!(stretched.faces().iter().all(|face| face.primitive().is_none()));
    assert_relative_eq!(volume(&stretched), 10.0 * PI, max_relative = 5e-3);
}

#[test]
fn faults_are_located() {
    let Err(Error::Faces(faults)) = washer(2.1) else { panic!("the bore misses its circles") };
    assert!(matches!(faults[..], [(1, FaceFault::Gap(gap))] if (gap - 0.1).abs() < 1e-6), "{faults:?}");
    let disc = |forwards| [(1.0, 0.0, forwards)];
    let plane = Primitive::plane(at(0.0), Vector3::z());
    assert_eq!(revolved(&[(plane, false, &disc(false))]), Err(Error::Faces(vec![(0, FaceFault::Loops)])));
    assert_eq!(revolved(&[(plane, false, &disc(true)), (plane, false, &disc(true))]), Err(Error::NotOrientable(0)));
    assert!(!revolved(&[(plane, false, &disc(true))]).unwrap().shells()[0].closed);

    let mut builder = Builder::default();
    builder.add_face(Geometry::Analytic(plane), false, &[vec![(7, true)]]);
    assert_eq!(builder.clone().finish(1.0), Err(Error::Faces(vec![(0, FaceFault::OpenLoop)])));
    builder.add_edge(EdgeCurve::Line { origin: at(0.0), direction: Vector3::x() }, [3, 4]);
    assert_eq!(builder.finish(1.0), Err(Error::BadEdge(0)));
}

#[test]
fn no_number_in_a_file_causes_a_panic() {
    let stretched = washer(2.0).unwrap().mapped(|point| Point3::new(2.0 * point.x, point.y, point.z)).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    let mut refused = 0;
    for model in analytic_solids().into_iter().map(|solid| solid.0).chain([stretched]) {
        let mut json = Vec::new();
        model.write_json(&mut json).unwrap();
        let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"-.e".contains(byte);
        let starts: Vec<_> =
            (1..json.len()).filter(|&k| b"[,:".contains(&json[k - 1]) && is_numeric(&json[k])).collect();
        for _ in 0..50 {
            let start = starts[random.usize(..starts.len())];
            let length = json[start..].iter().take_while(|byte| is_numeric(byte)).count();
            let wrong =
                random.choice(["0", "1", "-1", "7", "1e-300", "1e-9", "1e9", "1e17", "1e160", "-1e308"]).unwrap();
            let changed = [&json[..start], wrong.as_bytes(), &json[start + length..]].concat();
            let Ok(model) = Model::from_json(&changed) else {
                refused += 1;
                continue;
            };
            let mut step = Vec::new();
            model.write_step(&mut step).unwrap();
            assert!(!String::from_utf8(step).unwrap().contains("NaN"));
            assert!(model.deviation(&[at(0.3)], 0.0).unwrap().max.is_finite());
            _ = model.tessellate(1e-2 * model.diagonal());
        }
    }
    assert!(refused > 130, "only {refused} were refused");
}

#[test]
fn an_edge_with_nearly_equal_knots_still_gets_a_tame_trim() {
    let on_rim = |k: i32| {
        let (sin, cos) = (f64::from(k % 48) * PI / 24.0).sin_cos();
        Point3::new(2.0 * cos, 2.0 * sin, 5.0 + 0.5 * cos)
    };
    let rim = Curve::interpolate(&Vec::from_iter((0..=48).map(on_rim)), 3, Spacing::ChordLength).unwrap();
    let [start, end] = rim.knots().domain();
    let cut = rim.knots().interior()[20].next_up();
    let mut builder = Builder::default();
    let ends = [start, cut].map(|t| builder.add_vertex(rim.point_at(t)));
    let first = builder.add_edge(EdgeCurve::Spline(rim.restricted([start, cut]).unwrap()), ends);
    let second = builder.add_edge(EdgeCurve::Spline(rim.restricted([cut, end]).unwrap()), [ends[1], ends[0]]);
    let low = builder.add_ring(EdgeCurve::Circle { centre: at(0.0), axis: Vector3::z(), radius: 2.0 });
    let side = Geometry::Analytic(Primitive::cylinder(at(0.0), Vector3::z(), 2.0));
    builder.add_face(side, false, &[vec![(low, true)], vec![(second, false), (first, false)]]);
    let [from, to] = builder.finish(1e-3).unwrap().faces()[0].surface().u_knots().domain();
    assert_abs_diff_eq!(to - from, 2.0 * PI, epsilon = 1e-3);
}

#[test]
fn the_inner_part_of_a_torus_is_written_as_a_turned_arc() {
    // An arc of radius 5 about a point 3 beyond the axis passes radius 1 at heights of 3.
    let barrel = revolved(&[
        (Primitive::torus(at(0.0), Vector3::z(), -3.0, 5.0), false, &[(1.0, -3.0, true), (1.0, 3.0, false)]),
        (Primitive::plane(at(-3.0), Vector3::z()), true, &[(1.0, -3.0, false)]),
        (Primitive::plane(at(3.0), Vector3::z()), false, &[(1.0, 3.0, true)]),
    ]);
    let mut step = Vec::new();
    barrel.unwrap().write_step(&mut step).unwrap();
    let step = String::from_utf8(step).unwrap();
    let sweep = step.split("PARAMETER_VALUE(").nth(2).unwrap().split(')').next().unwrap();
    assert_abs_diff_eq!(sweep.parse::<f64>().unwrap(), 2.0 * 0.6_f64.acos(), epsilon = 1e-12);
    assert!(step.contains("SURFACE_OF_REVOLUTION") && !step.contains("TOROIDAL"));
}
