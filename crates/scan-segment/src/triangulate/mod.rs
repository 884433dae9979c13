//! A mesh through a cloud's own points, by Delaunay-based region growing (Kuo and Yau, 2005).

mod fans;
mod growth;
mod holes;
mod soup;

use bspline_core::{Observer, report};
use nalgebra::{Point3, Vector3};
use scan_mesh::{Mesh, Repaired};

use crate::Error;
use crate::region::manifold;
use crate::samples::Samples;
use crate::tangent::Tangent;

/// The share of the time that has passed after each step, for progress.
const AFTER_FANS: f64 = 0.3;
const AFTER_GROWTH: f64 = 0.7;

/// A mesh whose vertices are points of a cloud.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Triangulation {
    /// The mesh. Closed pieces face outwards.
    pub mesh: Mesh,
    /// The index in the cloud of each vertex. Repeats, strays and points that fit no triangle are left out.
    pub input_points: Vec<u32>,
    /// The unit normal of each vertex's tangent plane, on the side that its triangles face.
    pub normals: Vec<Vector3<f64>>,
}

/// Triangulates an unorganized cloud into an oriented manifold, in O(n log n).
///
/// Gaps wider than about five spacings stay open. So may edges sharper than about 40°, and walls thinner than two
/// spacings, where one tangent plane cannot hold both sides.
///
/// ```
/// let points: Vec<_> = (0..100).map(|k| [k / 10, k % 10, 0].map(f64::from).into()).collect();
/// let found = scan_segment::triangulate(&points, None)?;
/// assert_eq!(found.mesh.border_loops().len(), 1);
/// # Ok::<(), scan_segment::Error>(())
/// ```
///
/// # Errors
///
/// If the points are too few, lie on a line or fill a volume, or if the observer cancels.
pub fn triangulate(points: &[Point3<f64>], observer: Option<&dyn Observer>) -> Result<Triangulation, Error> {
    triangulate_along(points, &[], observer)
}

/// As [`triangulate`], but takes a point's tangent plane from `normals` where that has a vector, of either sign.
///
/// Planes that hold right up to an edge let the triangles cross it, even if it is sharper than 40°.
///
/// ```
/// let points: Vec<_> = (0..100).map(|k| [k / 10, k % 10, 0].map(f64::from).into()).collect();
/// let normals = vec![Some(scan_segment::Vector3::z()); points.len()];
/// let found = scan_segment::triangulate_along(&points, &normals, None)?;
/// assert!(found.normals.iter().all(|normal| normal.z.abs() == 1.0));
/// # Ok::<(), scan_segment::Error>(())
/// ```
///
/// # Errors
///
/// If the points are too few, lie on a line or fill a volume, or if the observer cancels.
pub fn triangulate_along(
    points: &[Point3<f64>],
    normals: &[Option<Vector3<f64>>],
    observer: Option<&dyn Observer>,
) -> Result<Triangulation, Error> {
    report(observer, "neighbours", 0.0)?;
    let mut samples = Samples::new(points)?;
    for (tangent, &input) in samples.tangents.iter_mut().zip(&samples.inputs) {
        let given = normals.get(input as usize).copied().flatten().filter(|normal| normal.norm().is_normal());
        if let Some(normal) = given {
            *tangent = Tangent { point: points[input as usize], normal: normal.normalize(), is_given: true };
        }
    }
    let Repaired { mesh, input_vertices, .. } = mesh_of(&samples, observer)?;
    let facing = mesh.vertex_normals().into_iter().zip(&input_vertices);
    let normals = facing.map(|(side, &sample)| {
        let normal = samples.tangents[sample as usize].normal;
        normal * normal.dot(&side).signum()
    });
    let input_points = input_vertices.iter().map(|&sample| samples.inputs[sample as usize]).collect();
    Ok(Triangulation { normals: normals.collect(), input_points, mesh })
}

pub(crate) fn mesh_of(samples: &Samples, observer: Option<&dyn Observer>) -> Result<Repaired, Error> {
    report(observer, "triangulate", 0.0)?;
    let fans = fans::of(samples);
    report(observer, "triangulate", AFTER_FANS)?;
    let (soup, facing) = growth::grow(samples, &fans);
    let triangles = holes::close_small(soup, samples, &facing);
    report(observer, "triangulate", AFTER_GROWTH)?;
    manifold(&samples.points, &triangles)
}
