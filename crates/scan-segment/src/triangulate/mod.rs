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
pub fn triangulate(points: &[Point3<f64>], observer: Option<&dyn Observer>) -> Result<Triangulation, Error> {
    triangulate_along(points, &[], observer)
}

/// As [`triangulate`], but takes a point's tangent plane from `normals` where that has a vector, of either sign.
///
/// Planes that hold right up to an edge let the triangles cross it, even if it is sharper than 40°.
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
    report(observer, "triangulate", 0.3)?;
    let (soup, facing) = growth::grow(samples, &fans);
    let triangles = holes::close_small(soup, samples, &facing);
    report(observer, "triangulate", 0.7)?;
    manifold(&samples.points, &triangles)
}
