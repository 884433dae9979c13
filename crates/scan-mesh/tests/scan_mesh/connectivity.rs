use std::f64::consts::{PI, TAU};

use scan_mesh::{Error, Mesh, Point3};

use crate::shapes::{cube, grid, joined, kinds, part, repaired, sphere, torus};

#[test]
fn gauss_bonnet_agrees_with_genus_and_borders() {
    let ring = repaired(&torus(12)).mesh;
    let two = repaired(&joined([torus(8), grid(3, |u, v| [u, v, 0.0])])).mesh;
    let cut = part(&ring, |p| p.x < 3.0);
    for (mesh, expected) in
        [(sphere(4), vec![(0, 0)]), (ring, vec![(0, 1)]), (cut, vec![(1, 1)]), (two, vec![(0, 1), (1, 0)])]
    {
        assert_eq!(kinds(&mesh), expected);
        let defect = |v| if mesh.is_on_border(v) { PI } else { TAU } - mesh.outgoing(v).map(|side| mesh.corner_angle(side)).sum::<f64>();
        let euler: f64 = expected.iter().map(|&(borders, genus)| 2.0 - (borders + 2 * genus) as f64).sum();
        assert!((mesh.vertices().map(defect).sum::<f64>() - TAU * euler).abs() < 1e-9);
        assert_eq!(mesh.vertices().flat_map(|v| mesh.neighbours(v)).count(), 2 * mesh.edges().count());
    }
}

#[test]
fn the_strict_constructor_locates_faults() {
    let build =
        |count, triangles: &[[u32; 3]]| Mesh::new(vec![Point3::origin(); count], triangles.to_vec()).unwrap_err();
    assert_eq!(build(2, &[[0, 1, 2]]), Error::Index(0));
    assert_eq!(build(2, &[[0, 1, 1]]), Error::RepeatedCorner(0));
    assert_eq!(build(4, &[[0, 1, 2]]), Error::UnusedVertex(3));
    assert_eq!(build(4, &[[0, 1, 2], [0, 1, 3]]), Error::NonManifoldEdge(0, 1));
    assert_eq!(build(5, &[[0, 1, 2], [2, 3, 4]]), Error::NonManifoldVertex(2));
}

#[test]
fn normals_of_a_sphere_are_radial() {
    for count in [12, 48] {
        let (mesh, allowed) = (sphere(count), 0.25 / f64::from(count));
        assert!(
            mesh.vertex_normals()
                .iter()
                .zip(mesh.points())
                .all(|(normal, point)| (normal - point.coords).norm() < allowed)
        );
    }
}

#[test]
fn a_cube_has_twelve_creases_and_a_lens_one_closed_crease() {
    let mesh = repaired(&cube(4, |p| p)).mesh;
    assert_eq!(mesh.crease_lines(0.5).iter().map(Vec::len).collect::<Vec<_>>(), [5; 12]);
    assert_eq!(mesh.regions(|side| mesh.dihedral_angle(side) > Some(0.5)).count, 6);

    let (points, triangles) = sphere(8).into_parts();
    let lens =
        Mesh::new(points.iter().map(|p| Point3::new(p.x, p.y, 0.3 * p.z * p.z.abs())).collect(), triangles).unwrap();
    let lines = lens.crease_lines(1.0);
    assert!(lines.len() == 1 && lines[0].len() == 33 && lines[0][0] == lines[0][32]);
}
