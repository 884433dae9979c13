use fastrand::Rng;
use scan_mesh::{Editor, FaceId, HalfEdgeId, Mesh, Point3, VertexId};

use crate::shapes::{grid, kinds, part, repaired, sphere, torus};

/// The editor's own twins and fans must be those that its triangles imply.
fn checked(editor: &mut Editor) -> Mesh {
    editor.compact();
    let mesh = editor.clone().into_mesh().unwrap();
    assert!(mesh.half_edges().all(|side| mesh.twin(side) == editor.twin(side)));
    assert!(mesh.vertices().all(|vertex| mesh.outgoing(vertex).count() == editor.outgoing(vertex).count()));
    mesh
}

#[test]
fn random_changes_keep_the_topology() {
    let tube = part(&sphere(4), |p| p.z.abs() < 0.6);
    let mut random = Rng::with_seed(4);
    for mesh in [sphere(2), repaired(&torus(5)).mesh, repaired(&grid(3, |u, v| [u, v, 0.0])).mesh, tube] {
        let mut editor = Editor::from(&mesh);
        let mut collapses = 0;
        for step in 0..3000 {
            let face = random.choice(editor.faces().collect::<Vec<_>>()).unwrap();
            let side = face.half_edges()[random.usize(..3)];
            match random.u8(..12) {
                0 => _ = editor.split_edge(side, Point3::origin()),
                1 => _ = editor.split_face(face, Point3::origin()),
                2 => {
                    let ([a, b, c], VertexId(new)) =
                        (editor.triangles()[face.index()], editor.add_vertex(Point3::origin()));
                    editor.replace(&[face], &[[a, b, new], [b, c, new], [c, a, new]]);
                }
                3..6 => _ = editor.flip(side),
                _ => collapses += usize::from(editor.collapse(side)),
            }
            if step % 7 == 0 {
                assert_eq!(kinds(&checked(&mut editor)), kinds(&mesh));
            }
        }
        assert!(collapses > 500);
    }
}

#[test]
fn a_tetrahedron_and_a_triangle_cannot_shrink() {
    let points: Vec<_> = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(Point3::from).into();
    let tetrahedron = Mesh::new(points.clone(), vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]).unwrap();
    for mesh in [tetrahedron, Mesh::new(points[..3].into(), vec![[0, 1, 2]]).unwrap()] {
        let mut editor = Editor::from(&mesh);
        assert!(!mesh.half_edges().any(|side: HalfEdgeId| editor.collapse(side) || editor.flip(side)));
        assert!(editor.has_face(FaceId(0)) && editor.into_mesh() == Ok(mesh));
    }
}
