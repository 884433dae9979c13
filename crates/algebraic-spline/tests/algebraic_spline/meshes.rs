use std::f64::consts::PI;

use algebraic_spline::{Options, Vector3};
use approx::assert_abs_diff_eq;

use crate::shapes::{fitted, genera, sphere, torus, with_cell};

#[test]
fn the_mesh_is_on_the_surface_within_the_chord_and_without_slivers() {
    let spline = fitted(&torus(8000, 0.0), &with_cell(0.4));
    for chord in [2e-2, 2e-3] {
        let mesh = spline.mesh(chord, None).unwrap();
        assert!(mesh.points().iter().all(|point| spline.value_at(point).unwrap().abs() < 1e-8));
        let mut volume = 0.0;
        for face in mesh.faces() {
            let centre = mesh.point_at(face, [1.0 / 3.0; 3]);
            assert!(spline.distance_bound(&centre).unwrap() < 1.5 * chord);
            assert!(mesh.face_normal(face).dot(&spline.gradient_at(&centre).unwrap().normalize()) > 0.9);
            volume += mesh.area(face) * mesh.face_normal(face).dot(&centre.coords) / 3.0;
        }
        assert_abs_diff_eq!(volume / (6.0 * PI * PI), 1.0, epsilon = 2.0 * chord);
        assert!(mesh.half_edges().all(|side| mesh.corner_angle(side) > 10_f64.to_radians()));
    }
    assert_eq!(genera(&spline), [1]);
}

#[test]
fn random_normals_still_give_a_closed_manifold() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut draw = || Vector3::from_fn(|_, _| random.f64() - 0.5);
    let cloud = (0..2000).map(|_| (draw().into(), draw())).collect::<Vec<(algebraic_spline::Point3<f64>, _)>>();
    assert!(genera(&fitted(&cloud.into_iter().unzip(), &with_cell(0.08))).iter().sum::<usize>() > 10);
}

#[test]
fn a_piece_smaller_than_the_first_cells_is_kept() {
    let (mut points, mut normals) = sphere(3000);
    for normal in sphere(300).1 {
        points.push((0.1 * normal + Vector3::new(9.0, 0.0, 0.0)).into());
        normals.push(normal);
    }
    assert_eq!(genera(&fitted(&(points, normals), &Options::default())), [0, 0]);
}
