use fastrand::Rng;
use scan_mesh::{FaceId, FaceIndex, Geodesics, Mesh, Point3, VertexId};

use crate::shapes::{cube, grid, repaired, sphere};

#[test]
fn closest_points_on_a_cube_with_any_hint() {
    let (mesh, mut random) = (repaired(&cube(7, |p| p)).mesh, Rng::with_seed(1));
    let points: Vec<_> = (0..3000).map(|_| Point3::from([(); 3].map(|()| 4.0 * random.f64() - 2.0))).collect();
    let index = FaceIndex::new(&mesh);
    for (point, found) in points.iter().zip(index.closest_all(&points)) {
        let beyond = point.coords.map(|x| x.abs() - 1.0);
        let expected = if beyond.max() > 0.0 { beyond.map(|x| x.max(0.0)).norm() } else { -beyond.max() };
        let hinted = index.closest_from(point, FaceId(random.u32(..588)));
        for distance in [found.distance, hinted.distance, (mesh.point_at(found.face, found.weights) - point).norm()] {
            assert!((distance - expected).abs() < 1e-12);
        }
    }
}

#[test]
fn a_triangle_without_area_is_a_segment() {
    let mesh = Mesh::new([0.0, 2.0, 1.0].map(|x| Point3::new(x, 0.0, 0.0)).to_vec(), vec![[0, 1, 2]]).unwrap();
    assert_eq!(FaceIndex::new(&mesh).closest(&Point3::new(1.5, 3.0, 4.0)).distance, 5.0);
}

#[test]
fn plane_distances_are_exact_on_very_obtuse_triangles() {
    for shear in [0.0, 1.0, 4.0] {
        let mut random = Rng::with_seed(4);
        let (points, triangles) = grid(40, |u, v| {
            let [u, v] = [u, v].map(|t| if t == 0.0 || t == 1.0 { t } else { t + 0.008 * random.f64() });
            [u + shear * v, v, 0.0]
        });
        let (mesh, source) = (Mesh::new(points, triangles).unwrap(), VertexId(700));
        for (point, distance) in mesh.points().iter().zip(mesh.geodesic_distances(&[source])) {
            assert!((distance - (point - mesh.point(source)).norm()).abs() < 1e-4, "{shear} {point} {distance}");
        }
    }
}

#[test]
fn sphere_distances_converge() {
    let error = |count| {
        let mesh = sphere(count);
        let errors = mesh.points().iter().zip(mesh.geodesic_distances(&[VertexId(0)]));
        errors.map(|(point, distance)| (distance - point.coords.angle(&mesh.points()[0].coords)).abs()).sum::<f64>()
            / mesh.points().len() as f64
    };
    // First order, and within half a percent of the mean distance.
    assert!(error(32) < 0.005 * std::f64::consts::FRAC_PI_2 && error(32) < error(16) / 1.8);
}

#[test]
fn sources_added_in_turn_share_the_mesh_out() {
    let mesh = repaired(&grid(21, |u, v| [u, v, 0.0])).mesh;
    let (mut geodesics, sources) = (Geodesics::new(&mesh), [VertexId(0), VertexId(462)]);
    assert!(geodesics.add_sources(&sources[1..], 0.2).len() < 50 && geodesics.nearest_source(sources[0]).is_none());
    geodesics.clear();
    assert_eq!(sources.map(|source| geodesics.add_sources(&[source], f64::INFINITY).len()), [484, 242]);
    for vertex in mesh.vertices() {
        let nearest = sources[usize::from(mesh.point(vertex).x > 0.5)];
        assert_eq!(geodesics.nearest_source(vertex), Some(nearest));
        assert!(
            (geodesics.distances()[vertex.index()] - (mesh.point(vertex) - mesh.point(nearest)).norm()).abs() < 1e-6
        );
    }
}
