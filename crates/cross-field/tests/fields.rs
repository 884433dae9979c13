//! Fields on generated meshes.

use std::f64::consts::{PI, TAU};

use bspline_core::{Point3, Vector3};
use cross_field::{BadOption, Field, Options, smoothest};
use scan_mesh::{FaceId, HalfEdgeId, Mesh, VertexId};

/// A grid over the unit square. Points that coincide are welded.
fn grid(size: u32, at: impl Fn(f64, f64) -> [f64; 3]) -> Mesh {
    let share = |k: u32| f64::from(k) / f64::from(size);
    let points: Vec<Point3<f64>> =
        (0..(size + 1).pow(2)).map(|k| at(share(k / (size + 1)), share(k % (size + 1))).into()).collect();
    let cells = (0..size * size).map(|k| k + k / size);
    let triangles: Vec<_> = cells.flat_map(|k| [[k, k + size + 1, k + size + 2], [k, k + size + 2, k + 1]]).collect();
    scan_mesh::repair(&points, &triangles, &Default::default()).unwrap().mesh
}

/// Its edges wind round the tube, so that they give the directions away nowhere.
fn twisted_torus() -> Mesh {
    grid(60, |u, v| {
        let radius = 3.0 + (TAU * (u + v)).cos();
        [radius * (TAU * u).cos(), radius * (TAU * u).sin(), (TAU * (u + v)).sin()]
    })
}

fn egg(bumps: f64) -> Mesh {
    grid(60, |u, v| {
        let radius = (PI * u).sin() * (1.0 + bumps * (9.0 * PI * u).sin() * (7.0 * TAU * v).sin());
        [3.0 * radius * (TAU * v).cos(), 2.0 * radius * (TAU * v).sin(), 4.0 * (PI * u).cos()]
    })
}

fn centre(mesh: &Mesh, face: FaceId) -> Point3<f64> {
    mesh.point_at(face, [1.0 / 3.0; 3])
}

/// The angle from a direction to the nearest of the field's four, in degrees.
fn angle_off(field: &Field, face: FaceId, direction: Vector3<f64>) -> f64 {
    let [along, across] = field.directions(face).map(|way| way.dot(&direction).abs());
    along.min(across).atan2(along.max(across)).to_degrees()
}

#[test]
fn a_torus_gets_its_lines_of_curvature_and_no_singularity() {
    let mesh = twisted_torus();
    let field = smoothest(&mesh, &Options::default(), None).unwrap();
    assert!(field.singularities().is_empty());
    let round = |face: FaceId| Vector3::z().cross(&centre(&mesh, face).coords);
    let angles: Vec<_> = mesh.faces().map(|face| angle_off(&field, face, round(face))).collect();
    let mean = angles.iter().sum::<f64>() / angles.len() as f64;
    let worst = angles.into_iter().fold(0.0, f64::max);
    assert!(mean < 3.0 && worst < 8.0, "{mean} and {worst}");
}

#[test]
fn indices_add_up_to_the_euler_number() {
    for bumps in [0.0, 0.05, 0.2] {
        let field = smoothest(&egg(bumps), &Options::default(), None).unwrap();
        assert_eq!(field.singularities().iter().map(|own| own.index).sum::<i32>(), 8);
        assert!(field.singularities().iter().all(|own| own.index.abs() == 1));
    }
}

#[test]
fn a_higher_price_cancels_more_pairs() {
    let mesh = egg(0.2);
    let count = |price: f64| {
        let mut options = Options::default();
        options.scale = 0.02;
        options.price = price;
        smoothest(&mesh, &options, None).unwrap().singularities().len()
    };
    let [kept, cancelled] = [-10.0, 100.0].map(count);
    assert!(cancelled < kept, "{cancelled} of {kept} are left");
}

#[test]
fn turns_carry_directions_across_edges() {
    let mesh = egg(0.0);
    let field = smoothest(&mesh, &Options::default(), None).unwrap();
    let singular: Vec<_> = field.singularities().iter().map(|own| mesh.point(own.vertex)).collect();
    for side in mesh.half_edges() {
        let twin = mesh.twin(side).unwrap();
        assert_eq!((field.turns(side) + field.turns(twin)) % 4, 0);
        let [first, second] = field.directions(twin.face());
        let onward = [first, second, -first, -second][usize::from(field.turns(side))];
        let is_near = singular.iter().any(|point| (point - centre(&mesh, side.face())).norm() < 0.5);
        assert!(is_near || onward.dot(&field.directions(side.face())[0]) > 0.9);
    }
}

/// Three edges from a vertex, each leading as far from it as can be.
fn path_from(mesh: &Mesh, start: VertexId) -> Vec<HalfEdgeId> {
    let distance = |side: &HalfEdgeId| (mesh.point(mesh.head(*side)) - mesh.point(start)).norm();
    let away = |from: VertexId| mesh.outgoing(from).max_by(|a, b| distance(a).total_cmp(&distance(b)));
    std::iter::successors(away(start), |&side| away(mesh.head(side))).take(3).collect()
}

#[test]
fn a_singularity_of_either_sign_moves_with_its_index_and_the_field_follows() {
    let mesh = egg(0.2);
    let mut options = Options::default();
    options.scale = 0.02;
    let field = smoothest(&mesh, &options, None).unwrap();
    for index in [-1, 1] {
        let own = field.singularities().iter().find(|own| own.index == index).unwrap();
        let path = path_from(&mesh, own.vertex);
        let moved = field.moved(&mesh, &path).unwrap();
        let index_at = |vertex| moved.singularities().iter().find(|it| it.vertex == vertex).map(|it| it.index);
        assert_eq!([own.vertex, mesh.head(path[2])].map(index_at), [None, Some(index)]);
        assert_eq!(moved.singularities().len(), field.singularities().len());
        assert_eq!(mesh.edges().filter(|&side| moved.turns(side) != field.turns(side)).count(), path.len());

        // Left as it was, the field would jump by a right angle across the path.
        let twin = mesh.twin(path[1]).unwrap();
        let [first, second] = moved.directions(twin.face());
        let onward = [first, second, -first, -second][usize::from(moved.turns(path[1]))];
        assert!(onward.dot(&moved.directions(path[1].face())[0]) > 0.7);
    }
}

#[test]
fn bad_steps_are_named() {
    let mesh = egg(0.0);
    let field = smoothest(&mesh, &Options::default(), None).unwrap();
    let path = path_from(&mesh, field.singularities()[0].vertex);
    let fault = |mesh: &Mesh, steps: &[HalfEdgeId]| field.moved(mesh, steps).unwrap_err().bad_option();
    for steps in [&path[1..], &[path[0], path[0]], &[HalfEdgeId(u32::MAX)]] {
        assert_eq!(fault(&mesh, steps), Some(BadOption::Steps));
    }
    assert_eq!(fault(&twisted_torus(), &path), Some(BadOption::Mesh));
}

#[test]
fn borders_and_creases_are_followed() {
    let disc = grid(30, |u, v| [u * (TAU * v).cos(), u * (TAU * v).sin(), 0.0]);
    let field = smoothest(&disc, &Options::default(), None).unwrap();
    assert_eq!(field.singularities().iter().map(|own| own.index).sum::<i32>(), 4);
    let border = disc.half_edges().filter(|&side| disc.twin(side).is_none());
    border.for_each(|side| assert!(angle_off(&field, side.face(), disc.vector(side)) < 0.5));

    // A few diagonals of the grid, which no border runs along.
    let sheet = grid(30, |u, v| [u, v, 0.0]);
    let is_crease = |&side: &HalfEdgeId| {
        [sheet.tail(side), sheet.head(side)]
            .map(|end| sheet.point(end))
            .iter()
            .all(|end| end.x == end.y && (0.3..0.7).contains(&end.x))
    };
    let mut options = Options::default();
    options.creases = sheet.half_edges().filter(is_crease).collect();
    let field = smoothest(&sheet, &options, None).unwrap();
    assert!(options.creases.len() > 10);
    options.creases.iter().for_each(|&side| assert!(angle_off(&field, side.face(), sheet.vector(side)) < 0.5));
}

#[test]
fn bad_options_are_named() {
    let mesh = grid(2, |u, v| [u, v, 0.0]);
    let fault = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        smoothest(&mesh, &options, None).unwrap_err().bad_option()
    };
    assert_eq!(fault(|options| options.scale = f64::NAN), Some(BadOption::Scale));
    assert_eq!(fault(|options| options.price = f64::INFINITY), Some(BadOption::Price));
    assert_eq!(fault(|options| options.creases = vec![HalfEdgeId(99)]), Some(BadOption::Creases));
}
