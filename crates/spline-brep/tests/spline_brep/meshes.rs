use std::collections::BTreeSet;
use std::f64::consts::PI;

use bspline_core::{Point2, Point3};
use spline_brep::{Face, Model, Tessellation, TrimLoop};

use crate::shapes::{flower, holed, plate, solid, wave};

fn corners(mesh: &Tessellation) -> impl Iterator<Item = [Point3<f64>; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|k| mesh.points[k as usize]))
}

/// The Euler characteristic and the number of border edges of a consistently oriented mesh.
fn topology(mesh: &Tessellation) -> (isize, usize) {
    let sides: BTreeSet<_> = mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    assert_eq!(sides.len(), 3 * mesh.triangles.len());
    let border = sides.iter().filter(|&&(a, b)| !sides.contains(&(b, a))).count();
    ((mesh.points.len() + mesh.triangles.len()) as isize - (sides.len() + border) as isize / 2, border)
}

#[test]
fn a_solid_is_watertight_and_faces_outwards_even_when_mirrored() {
    for model in [solid(), solid().mapped(|p| Point3::new(-p.x, p.y, p.z)).unwrap()] {
        assert_eq!(topology(&model.tessellate(100.0).unwrap()), (0, 0));
        let mesh = model.tessellate(2e-3).unwrap();
        assert_eq!(topology(&mesh), (0, 0));
        let volume: f64 = corners(&mesh).map(|[a, b, c]| a.coords.dot(&b.coords.cross(&c.coords)) / 6.0).sum();
        assert!((volume / (6.0 * PI * PI) - 1.0).abs() < 3e-3, "{volume}");
        for (point, normal) in mesh.points.iter().zip(&mesh.normals) {
            assert!((point.coords - point.xy().coords.normalize().push(0.0) * 3.0).dot(normal) > 0.99);
        }
    }
}

#[test]
fn a_trimmed_face_keeps_its_hole_and_the_tolerance() {
    let (model, mut random) = (holed(wave()), fastrand::Rng::with_seed(1));
    for tolerance in [0.5, 0.02] {
        let mesh = model.tessellate(tolerance).unwrap();
        let inside: Vec<_> = corners(&mesh).map(|[a, b, c]| a.lerp(&b, random.f64()).lerp(&c, random.f64())).collect();
        let found = model.deviation(&inside, tolerance).unwrap();
        assert!(
            found.max <= tolerance && found.max > tolerance / 4.0 && mesh.chord_error <= tolerance,
            "{}",
            found.max
        );
        assert_eq!(topology(&mesh).0, 0);
        let surface = model.faces()[0].surface();
        assert!(
            mesh.points
                .iter()
                .zip(&mesh.uv)
                .all(|(p, uv)| (surface.point_at(uv.x, uv.y) - p).norm() < 1e-7 * model.diagonal())
        );
    }
    assert!(model.tessellate(0.0).is_err() && model.tessellate(f64::NAN).is_err());
}

#[test]
fn an_even_mesh_has_no_long_edge_and_stays_watertight() {
    for (model, borders) in [(solid(), false), (holed(plate()), true)] {
        let longest = model.diagonal() / 50.0;
        let mesh = model.tessellate_evenly(model.diagonal(), longest).unwrap();
        assert!(corners(&mesh).all(|[a, b, c]| [b - a, c - b, a - c].iter().all(|side| side.norm() <= longest)));
        assert_eq!(topology(&mesh).1 > 0, borders);
        assert!(model.tessellate_evenly(1.0, 0.0).is_err());
    }
}

#[test]
fn loops_that_nearly_touch_keep_the_area_between_them() {
    let hole: Vec<Point2<f64>> = flower(333, 0.3969, 0.0);
    let face = Face::trimmed(
        plate(),
        TrimLoop::smooth(&flower(31, 0.4, 0.0)).unwrap(),
        vec![TrimLoop::polygon(&hole).unwrap()],
    );
    let mesh = Model::new(vec![face.unwrap()]).unwrap().tessellate(0.01).unwrap();
    assert_eq!(topology(&mesh).0, 0);
    assert!(corners(&mesh).map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum::<f64>() < 1e-3);
}
