//! Handles from beyond a mesh, and options out of range.

use scan_mesh::{BadOption, Editor, Error, FaceId, FaceIndex, HalfEdgeId, Mesh, Point3, Vector3, VertexId};

use crate::shapes::grid;

fn square() -> Mesh {
    let (points, triangles) = grid(2, |u, v| [u + 1.0, v, 0.0]);
    Mesh::new(points, triangles).unwrap()
}

#[test]
fn a_handle_from_beyond_the_mesh_names_nothing() {
    let mesh = square();
    for number in [24, u32::MAX / 3 + 1, u32::MAX] {
        let (vertex, face, side) = (VertexId(number), FaceId(number), HalfEdgeId(number));
        assert_eq!([mesh.point(vertex), mesh.point_at(face, [0.2, 0.3, 0.5])], [Point3::origin(); 2]);
        assert_eq!([mesh.vector(side), mesh.face_normal(face), mesh.vertex_normal(vertex)], [Vector3::zeros(); 3]);
        assert_eq!([mesh.length(side), mesh.area(face), mesh.corner_angle(side)], [0.0; 3]);
        assert_eq!([mesh.twin(side), mesh.border_from(vertex), mesh.half_edge_between(vertex, VertexId(0))], [None; 3]);
        assert!(mesh.dihedral_angle(side).is_none() && mesh.neighbours(vertex).next().is_none());
        assert!(face.half_edges().iter().all(|&side| mesh.head(side).index() >= mesh.points().len()));
        assert!(mesh.geodesic_distances(&[vertex]).iter().all(|distance| distance.is_infinite()));
        assert_eq!(scan_mesh::Geodesics::new(&mesh).nearest_source(vertex), None);
        assert_eq!(mesh.submesh(&[face]).unwrap_err(), Error::NoSuchTriangle(face.index()));
        assert_eq!(FaceIndex::new(&mesh).closest_from(&Point3::origin(), face).distance, 1.0);
        assert_eq!(mesh.closest_downhill(&Point3::origin(), face).distance, 1.0);

        let mut editor = Editor::from(&mesh);
        assert!(!editor.flip(side) && !editor.collapse(side) && !editor.is_edge(side) && !editor.has_vertex(vertex));
        editor.split_face(face, Point3::origin());
        editor.split_edge(side, Point3::origin());
        editor.replace(&[face], &[]);
        editor.replace(&[], &[[0, 1, number]]);
        assert_eq!(editor.into_mesh().unwrap(), mesh);
    }
}

#[test]
fn bad_options_are_told_apart() {
    let mesh = square();
    let mut repair = scan_mesh::RepairOptions::default();
    repair.weld = Some(-1.0);
    let refusal = scan_mesh::repair(mesh.points(), mesh.triangles(), &repair).unwrap_err();
    assert_eq!(refusal.bad_option(), Some(BadOption::Weld));
    let mut fill = scan_mesh::FillOptions::default();
    fill.longest_perimeter = Some(f64::NAN);
    assert_eq!(mesh.fill_holes(&fill).unwrap_err().bad_option(), Some(BadOption::LongestPerimeter));
}
