use scan_mesh::{Mesh, Point3};

use crate::shapes::{block, cube, grid, repaired, sphere};

fn clear_length(mesh: &Mesh) -> f64 {
    mesh.clear_creases(1e-3 * mesh.diagonal()).iter().map(|&side| mesh.length(side)).sum()
}

#[test]
fn the_edges_of_a_block_are_clear_creases_however_it_is_meshed() {
    for count in [2, 15] {
        let mesh = repaired(&block(count, [0.0; 3], [3.0, 2.0, 0.1])).mesh;
        assert!((clear_length(&mesh) - 4.0 * 5.1).abs() < 1e-9, "{count}");
    }
}

#[test]
fn so_are_those_of_a_tetrahedron() {
    let points = [[1., 1., 1.], [1., -1., -1.], [-1., 1., -1.], [-1., -1., 1.]].map(Point3::from).to_vec();
    let mesh = Mesh::new(points, vec![[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]).unwrap();
    assert_eq!(mesh.clear_creases(1e-3).len(), 6);
}

#[test]
fn facets_noise_and_stairs_are_not() {
    let rough = cube(30, |point| {
        let bump = 1.0 + 0.04 * (731.0 * point.x + 419.0 * point.y + 977.0 * point.z).sin();
        Point3::from(point.coords.normalize() * bump)
    });
    let stairs = grid(150, |u, v| [u, v, (150.0 * (0.3 * (9.0 * u).sin() * (7.0 * v).cos())).round() / 150.0]);
    for mesh in [sphere(5), repaired(&rough).mesh, repaired(&stairs).mesh] {
        assert_eq!(clear_length(&mesh), 0.0);
    }
}

#[test]
fn a_step_far_below_the_tolerance_is_one_crease_at_most() {
    let profile = [[0.0, 0.0], [0.5, 0.0], [0.5, 1e-4], [1.0, 1e-4]];
    let points = (0..8).map(|k| Point3::new(profile[k / 2][0], (k % 2) as f64, profile[k / 2][1])).collect();
    let mesh = Mesh::new(points, [0, 2, 4].into_iter().flat_map(|k| [[k, k + 2, k + 3], [k, k + 3, k + 1]]).collect());
    assert!(clear_length(&mesh.unwrap()) <= 1.0);
}
