use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use scan_mesh::{Error, FillOptions, OuterBorder, Point3, RepairOptions, Vector3, repair};

use crate::shapes::{Soup, cube, grid, joined, kinds, repaired, sphere, torus, volume};

#[test]
fn a_sound_mesh_is_untouched() {
    let result = repaired(&sphere(5).into_parts());
    assert!(result.report.is_clean() && result.mesh == sphere(5));
}

#[test]
fn a_shaken_soup_becomes_the_solid_again_at_any_scale() {
    let (original, mut random) = (repaired(&torus(10)).mesh, Rng::with_seed(1));
    for (scale, offset) in [(1.0, 0.0), (1e-9, 0.0), (10.0, 5e6)] {
        let mut loose = |face| -> Soup {
            let corners = original.corner_points(face).map(|p| p.map(|x| (x + 1e-7 * random.f64()) * scale + offset));
            (corners.to_vec(), vec![if random.u8(..4) == 0 { [0, 1, 2] } else { [0, 2, 1] }])
        };
        let mut soup = joined(original.faces().map(&mut loose));
        soup.0.extend([Point3::new(f64::NAN, 0.0, 0.0), Point3::origin()]);
        soup.1.extend([[1, 0, 2], [3, 3, 4], [0, 1, 600]]);
        let (result, points) = (repaired(&soup), &soup.0);
        let report = result.report;
        assert_eq!(
            [report.welded_vertices, report.unused_vertices, report.repeated_triangles, report.degenerate_triangles],
            [500, 2, 1, 2]
        );
        assert_eq!(kinds(&result.mesh), [(0, 1)]);
        assert!(original.faces().all(|face| result.mesh.face_normal(face).dot(&original.face_normal(face)) > 0.999));
        assert!(
            result
                .input_vertices
                .iter()
                .zip(result.mesh.points())
                .all(|(&input, point)| points[input as usize] == *point)
        );
        assert!(
            (0..600).all(|k| (result.mesh.point(result.vertex_of_input[k].unwrap()) - points[k]).norm() < 1e-6 * scale)
        );
    }
}

#[test]
fn bodies_that_touch_at_a_corner_or_an_edge_stay_closed() {
    for (count, shift) in [(1, [2.0, 2.0, 2.0]), (1, [2.0, 2.0, 0.0]), (4, [2.0, 2.0, 0.0])] {
        let mesh = repaired(&joined([cube(count, |p| p), cube(count, |p| p + Vector3::from(shift))])).mesh;
        assert_eq!(kinds(&mesh), [(0, 0); 2]);
        assert!((volume(&mesh) - 16.0).abs() < 1e-12);
    }
}

#[test]
fn a_fin_comes_off_and_a_moebius_strip_is_cut() {
    let fin = grid(4, |u, v| [1.0 + u, 2.0 * v - 1.0, 0.0]);
    assert_eq!(kinds(&repaired(&joined([fin, cube(4, |p| p)])).mesh), [(1, 0), (0, 0)]);
    let strip = repaired(&grid(12, |u, v| {
        let radius = 3.0 + (v - 0.5) * (PI * u).cos();
        [radius * (TAU * u).cos(), radius * (TAU * u).sin(), (v - 0.5) * (PI * u).sin()]
    }));
    assert!(strip.report.cut_edges >= 12 && strip.mesh.triangles().len() == 288 && kinds(&strip.mesh) == [(1, 0)]);
}

#[test]
fn slivers_go_without_opening_the_mesh() {
    let (mut points, mut triangles) = repaired(&cube(1, |p| p)).mesh.into_parts();
    let [a, b, c] = triangles.swap_remove(0);
    points.extend([0.3, 0.6].map(|share| points[a as usize].lerp(&points[b as usize], share)));
    triangles.extend([[a, 8, c], [8, 9, c], [9, b, c], [a, 9, 8], [a, b, 9]]);
    let result = repaired(&(points, triangles));
    assert_eq!((result.report.degenerate_triangles, kinds(&result.mesh)), (2, vec![(0, 0)]));
    assert!(result.mesh.faces().all(|face| result.mesh.area(face) > 0.1) && (volume(&result.mesh) - 8.0).abs() < 1e-12);
    assert_eq!(
        repair(&grid(2, |u, v| [u + 0.3 * v, 0.0, 0.0]).0, &grid(2, |_, _| [0.0; 3]).1, &RepairOptions::default()),
        Err(Error::NoTriangles)
    );
}

#[test]
fn random_triangles_become_a_mesh_that_can_be_filled() {
    let (mut random, mut everything) = (Rng::with_seed(2), FillOptions::default());
    everything.outer_border = OuterBorder::Fill;
    for round in 0..1500 {
        let count = random.u32(3..14);
        let mut coordinate = |()| if round % 2 == 0 { random.f64() } else { f64::from(random.u8(..3)) };
        let points: Vec<_> = (0..count).map(|_| Point3::from([(); 3].map(&mut coordinate))).collect();
        let triangles: Vec<_> = (0..random.usize(1..60)).map(|_| [(); 3].map(|()| random.u32(..count))).collect();
        match repair(&points, &triangles, &RepairOptions::default()) {
            Ok(result) => {
                let (points, triangles) = result.mesh.clone().into_parts();
                let rebuilt = scan_mesh::Mesh::new(points, triangles).unwrap();
                assert!(rebuilt.half_edges().all(|side| rebuilt.twin(side) == result.mesh.twin(side)));
                assert_eq!(kinds(&rebuilt), kinds(&result.mesh));
                let filled = result.mesh.fill_holes(&everything).unwrap().mesh;
                assert!(filled.components().iter().all(|piece| piece.borders == 0 || piece.faces.len() == 1));
            }
            Err(error) => assert_eq!(error, Error::NoTriangles),
        }
    }
}

#[test]
fn a_piece_inside_another_faces_into_its_cavity_however_it_was_wound() {
    // A negative size turns the cube inside out.
    let block = |size: f64, shift: f64| {
        let (points, triangles) = repaired(&cube(3, |p| p)).mesh.into_parts();
        (points.iter().map(|p| p * size + scan_mesh::Vector3::x() * shift).collect(), triangles)
    };
    for sizes in [[3.0, 2.99, 1.0], [3.0, -2.99, 1.0], [-1.0, 2.99, -3.0], [-2.99, -3.0, -1.0]] {
        let mesh = repaired(&joined(sizes.map(|size| block(size, 0.0)))).mesh;
        assert!((volume(&mesh) - 8.0 * (27.0 - 2.99_f64.powi(3) + 1.0)).abs() < 1e-9, "{sizes:?}");
        let windings = mesh.winding_numbers(&[0.1, 2.0, 2.995, 4.0].map(|x| [x, 0.2, 0.3].into()));
        assert!(windings.iter().zip([1.0, 0.0, 1.0, 0.0]).all(|(found, expected)| (found - expected).abs() < 0.1));
    }
    // The small block lies inside the large one, but is joined to a third that sticks out.
    let assembly = repaired(&joined([block(3.0, 0.0), block(0.5, 1.2), block(1.0, 2.5)])).mesh;
    assert!((volume(&assembly) - 8.0 * (27.0 + 0.125 + 1.0)).abs() < 1e-9);
}
