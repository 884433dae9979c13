use scan_mesh::{Error, FaceIndex, Mesh, Point3, thin};

use crate::shapes::{Soup, block, grid, joined, kinds, repaired, sphere, torus, volume};

/// The thinned mesh, which must need no repair but for its unused points.
fn thinned((points, triangles): &Soup, height: f64) -> Mesh {
    let mut light = repaired(&(points.clone(), thin(points, triangles, height).unwrap()));
    light.report.unused_vertices = 0;
    assert!(light.report.is_clean(), "{}", light.report);
    light.mesh
}

fn furthest(points: &[Point3<f64>], mesh: &Mesh) -> f64 {
    FaceIndex::new(mesh).closest_all(points).iter().map(|foot| foot.distance).fold(0.0, f64::max)
}

#[test]
fn a_smooth_shape_keeps_its_genus_and_stays_within_about_twice_the_height() {
    for (dense, genus) in [(sphere(100), 0), (repaired(&torus(250)).mesh, 1)] {
        let height = 2.5e-4 * dense.diagonal();
        let light = thinned(&dense.clone().into_parts(), height);
        assert_eq!(kinds(&light), [(0, genus)]);
        assert!(light.triangles().len() < dense.triangles().len() / 2, "{}", light.triangles().len());
        assert!(furthest(dense.points(), &light) < 2.5 * height, "{}", furthest(dense.points(), &light) / height);
    }
}

#[test]
fn a_box_keeps_its_edges_and_corners() {
    let dense = block(80, [0.0; 3], [1.0, 2.0, 3.0]);
    let light = thinned(&dense, 1e-4);
    assert!(light.triangles().len() < dense.1.len() / 4);
    assert!((volume(&light) - 6.0).abs() < 1e-9 && furthest(&dense.0, &light) < 1e-12);
}

#[test]
fn the_number_of_triangles_follows_the_shape_and_not_the_input() {
    let [fewer, more] = [100, 200].map(|count| thinned(&sphere(count).into_parts(), 1e-3).triangles().len() as f64);
    assert!((0.7..1.4).contains(&(more / fewer)), "{fewer} and {more}");
}

#[test]
fn borders_faults_and_tiny_bodies_stay() {
    let sheet = grid(150, |u, v| [u, v, 0.0]);
    let tiny = [[2.0, 0.0, 0.0], [2.0001, 0.0, 0.0], [2.0, 1e-4, 0.0], [2.0, 0.0, 1e-4]].map(Point3::from);
    let tetrahedron = (tiny.to_vec(), vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]);
    let (mut points, mut triangles) = joined([sheet, tetrahedron]);
    let light = thinned(&(points.clone(), triangles.clone()), 0.01);
    assert_eq!((kinds(&light).len(), light.border_loops()[0].len()), (2, 600));

    let last = points.len() as u32;
    points.extend([Point3::new(0.5, 0.5, 1.0), Point3::new(f64::NAN, 0.0, 0.0)]);
    let faults = [[5000, 5001, last], [7000, 7001, last + 1], [9000, 9000, 9001]];
    triangles.extend(faults);
    let kept = thin(&points, &triangles, 0.01).unwrap();
    assert!(faults.iter().all(|fault| kept.contains(fault)) && kept.len() < triangles.len() / 4);
}

#[test]
fn any_number_of_threads_gives_the_same_triangles() {
    let (points, triangles) = torus(200);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| thin(&points, &triangles, 2e-3).unwrap())
    });
    assert!(one == three);
}

#[test]
fn bad_input_is_refused() {
    let (points, triangles) = torus(4);
    assert_eq!(thin(&points[..3], &triangles, 0.1), Err(Error::Index(0)));
    assert_eq!(thin(&points, &triangles, f64::NAN), Err(Error::Tolerance));
    assert_eq!(thin(&[], &[], 0.1), Ok(Vec::new()));
}
