use approx::assert_relative_eq;
use nalgebra::Point3;
use scan_segment::{Error, triangulate};

use crate::shapes;

#[test]
fn a_noisy_torus_closes_with_one_handle_and_outward_normals() {
    let points = shapes::torus(8000, 0.003);
    let found = triangulate(&points, None).unwrap();
    let pieces = found.mesh.components();
    assert_eq!((pieces.len(), pieces[0].borders, pieces[0].genus), (1, 0, 1));
    assert!(found.input_points.len() > 7950);
    for ((point, normal), &input) in found.mesh.points().iter().zip(&found.normals).zip(&found.input_points) {
        assert_eq!(*point, points[input as usize]);
        let axis = Point3::new(point.x, point.y, 0.0) * (2.0 / point.xy().coords.norm());
        assert!(normal.dot(&(point - axis).normalize()) > 0.95);
    }
}

#[test]
fn a_block_closes_across_its_edges() {
    let pieces = triangulate(&shapes::block(8000, 0.001).0, None).unwrap().mesh.components();
    assert_eq!((pieces.len(), pieces[0].borders, pieces[0].genus), (1, 0, 0));
}

#[test]
fn a_square_grid_is_covered_exactly_and_keeps_its_hole() {
    let grid = (0..1600).map(|k| Point3::new(f64::from(k / 40), f64::from(k % 40), 0.0));
    let points: Vec<_> = grid.filter(|p| !(10.0 < p.x && p.x < 30.0 && 10.0 < p.y && p.y < 30.0)).collect();
    let mesh = triangulate(&points, None).unwrap().mesh;
    let area: f64 = mesh.faces().map(|face| mesh.area(face)).sum();
    assert_eq!((mesh.points().len(), mesh.border_loops().len()), (points.len(), 2));
    // The hole's corners may be cut off.
    assert!((0.0..25.0).contains(&(area - (39.0 * 39.0 - 400.0))), "{area}");
}

#[test]
fn scan_lines_are_joined() {
    let points: Vec<_> = (0..4000).map(|k| Point3::new(f64::from(k / 200), f64::from(k % 200) / 10.0, 0.0)).collect();
    let mesh = triangulate(&points, None).unwrap().mesh;
    let area: f64 = mesh.faces().map(|face| mesh.area(face)).sum();
    assert_relative_eq!(area, (19.0 * 19.9), max_relative = 0.01);
}

#[test]
fn points_on_a_line_or_in_a_volume_are_refused() {
    let solid = shapes::sample(1000, 0.0, |x, y, z| (Point3::new(x, y, z), 0)).0;
    assert!(matches!(triangulate(&solid, None), Err(Error::Volume)));
    let points: Vec<_> = (0..50).map(|k| Point3::new(f64::from(k), 0.0, 0.0)).collect();
    assert!(matches!(triangulate(&points, None), Err(Error::Cloud(pointcloud::Error::Collinear))));
}
