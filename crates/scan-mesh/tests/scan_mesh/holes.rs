use scan_mesh::{FillOptions, Mesh, OuterBorder, Vector3};

use crate::shapes::{grid, kinds, part, repaired, sphere};

#[test]
fn a_cap_cut_from_a_sphere_grows_back_round() {
    // The second rim is too long to triangulate whole. A flat lid would be 0.15 off.
    for (count, scale, offset) in [(24, 1e-6, 0.0), (100, 100.0, 5e6)] {
        let (points, triangles) = part(&sphere(count), |p| (0.6..0.85).contains(&p.z)).into_parts();
        let open = Mesh::new(points.iter().map(|p| p * scale + Vector3::repeat(offset)).collect(), triangles).unwrap();
        let mut options = FillOptions::default();
        options.outer_border = OuterBorder::Keep;
        let filled = open.fill_holes(&options).unwrap();
        assert_eq!((filled.holes, filled.unfaired, kinds(&filled.mesh)), (1, 0, vec![(1, 0)]));
        assert!(
            filled.mesh.points().starts_with(open.points()) && filled.mesh.points().len() > open.points().len() + 50
        );
        for face in filled.mesh.faces() {
            let centre = filled.mesh.point_at(face, [1.0 / 3.0; 3]).coords.add_scalar(-offset) / scale;
            assert!(
                (centre.norm() - 1.0).abs() < 0.02 && filled.mesh.face_normal(face).dot(&centre) > 0.95,
                "{count} {centre}"
            );
        }
    }
}

#[test]
fn a_concave_hole_in_a_plane_is_filled_without_overlap() {
    for count in [30, 120] {
        let in_hole = |x: f64, y: f64| x.abs().max(y.abs()) < 0.3 && !(x > -0.1 && y.abs() < 0.1);
        let open = part(&repaired(&grid(count, |u, v| [u, v, 0.0])).mesh, |p| !in_hole(p.x - 0.5, p.y - 0.5));
        let mut options = FillOptions::default();
        let mesh = open.fill_holes(&options).unwrap().mesh;
        assert!((mesh.faces().map(|face| mesh.area(face)).sum::<f64>() - 1.0).abs() < 1e-9, "{count}");
        options.longest_perimeter = Some(1.0);
        assert_eq!(open.fill_holes(&options).unwrap().holes, 0);
    }
}

#[test]
fn a_small_only_border_is_a_hole_and_a_large_one_an_outline() {
    let holes = |height: f64| part(&sphere(10), |p| p.z < height).fill_holes(&FillOptions::default()).unwrap().holes;
    assert_eq!([holes(0.8), holes(0.0)], [1, 0]);
}
