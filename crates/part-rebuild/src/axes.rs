//! The axes that a part was drawn on.

use analytic::{Kind, Primitive, across};
use nalgebra::{Isometry3, Point3, Rotation3, Vector3};
use spline_brep::{Face, Model};

/// Areas are measured on triangles within this share of the size of their faces.
const CHORD: f64 = 1e-3;
/// Directions that the relations have made parallel or square are so to far better than this sine.
const EXACT: f64 = 1e-6;

/// The motion that puts a part on its main axes; none if it has no analytic face.
///
/// z is the direction that most of the area has as its normal or axis, and x the best such direction across it. Each
/// points into the material behind its largest plane. Each coordinate is 0 on the largest plane or axis that fixes it.
///
/// ```
/// use scan_mesh::{Mesh, Point3};
///
/// // The slanting face of this tetrahedron is its largest.
/// let points = [[5.0, 5.0, 5.0], [8.0, 5.0, 5.0], [5.0, 7.0, 5.0], [5.0, 5.0, 6.0]].map(Point3::from);
/// let mesh = Mesh::new(points.to_vec(), vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])?;
/// let motion = part_rebuild::alignment(&part_rebuild::rebuild(&mesh, &Default::default(), None)?.model);
/// assert!(points[1..].iter().all(|point| (motion * point).z.abs() < 1e-9));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn alignment(model: &Model) -> Isometry3<f64> {
    let outwards = |face: &Face| {
        let surface = *face.primitive()?;
        let faces_inwards = surface.kind() == Kind::Plane && face.is_reversed();
        Some(if faces_inwards { Primitive::plane(surface.origin(), -surface.axis()) } else { surface })
    };
    let surfaces = model.faces().iter().zip(face_areas(model)).filter_map(|(face, area)| Some((outwards(face)?, area)));
    let mut faces: Vec<_> = surfaces.collect();
    faces.sort_by(|a, b| b.1.total_cmp(&a.1));
    let z = main_direction(&faces, |_| true).unwrap_or_else(Vector3::z);
    let x = main_direction(&faces, |direction| direction.dot(&z).abs() < EXACT).unwrap_or_else(|| across(&z)[0]);
    let y = z.cross(&x).normalize();
    let axes = [y.cross(&z), y, z];
    let zero = |axis: &Vector3<f64>| {
        let fixes = |surface: &&Primitive| match surface.kind() {
            Kind::Plane => surface.axis().cross(axis).norm() < EXACT,
            Kind::Sphere => true,
            _ => surface.axis().dot(axis).abs() < EXACT,
        };
        faces.iter().map(|face| &face.0).find(fixes).map_or(Point3::origin(), Primitive::origin).coords.dot(axis)
    };
    let rotation = Rotation3::from_basis_unchecked(&axes).inverse();
    Isometry3::from_parts((-Vector3::from(axes.each_ref().map(zero))).into(), rotation.into())
}

/// The faces are in order of falling area.
fn main_direction(faces: &[(Primitive, f64)], is_wanted: impl Fn(&Vector3<f64>) -> bool) -> Option<Vector3<f64>> {
    let directed = || faces.iter().filter(|(surface, _)| surface.kind() != Kind::Sphere && is_wanted(&surface.axis()));
    let along = |direction: Vector3<f64>| directed().filter(move |face| face.0.axis().cross(&direction).norm() < EXACT);
    let area_along = |direction| along(direction).map(|face| face.1).sum::<f64>();
    let rated = directed().map(|face| (area_along(face.0.axis()), face.0.axis()));
    let (_, best) = rated.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(along(best).find(|face| face.0.kind() == Kind::Plane).map_or(best, |face| -face.0.axis()))
}

/// Roughly; all 0 if the model cannot be tessellated.
pub(crate) fn face_areas(model: &Model) -> Vec<f64> {
    let mut areas = vec![0.0; model.faces().len()];
    let Ok(tiles) = model.tessellate(CHORD * model.diagonal()) else { return areas };
    for (triangle, &face) in tiles.triangles.iter().zip(&tiles.triangle_faces) {
        let [a, b, c] = triangle.map(|corner| tiles.points[corner as usize]);
        areas[face as usize] += (b - a).cross(&(c - a)).norm() / 2.0;
    }
    areas
}
