//! Clouds of open sheets, to which an implicit surface would add a back.

use bspline_core::{Observer, Point3, Vector3};
use scan_mesh::{FillOptions, HalfEdgeId, Mesh, OuterBorder};

use crate::Error;
use crate::input::pick;

/// How many points are triangulated to tell a sheet from a solid.
const PROBES: usize = 4000;
/// A cloud is a sheet if its large openings would add more than this share to its area.
const MOST_OPENING: f64 = 0.2;
/// Smaller openings are gaps between the probes.
const LEAST_OPENING: f64 = 0.03;
/// A hole with a shorter rim, as a share of the diagonal, is a gap between points.
const GAP_PERIMETER: f64 = 0.25;

pub(super) fn is_open(points: &[Point3<f64>], observer: Option<&dyn Observer>) -> Result<bool, Error> {
    let mesh = match scan_segment::triangulate(&pick(points, &pointcloud::thin(points, PROBES)), observer)
        .map_err(Error::from)
    {
        Ok(triangulation) => triangulation.mesh,
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        Err(_) => return Ok(false),
    };
    let (area, origin) = (mesh.faces().map(|face| mesh.area(face)).sum::<f64>(), mesh.points()[0]);
    let swept = |&side: &HalfEdgeId| (mesh.point(mesh.tail(side)) - origin).cross(&mesh.vector(side)) / 2.0;
    let openings = mesh.border_loops().into_iter().map(|rim| rim.iter().map(swept).sum::<Vector3<f64>>().norm() / area);
    Ok(openings.filter(|&share| share > LEAST_OPENING).sum::<f64>() > MOST_OPENING)
}

/// Triangles through the points, with the outline and the real holes open.
pub(super) fn mesh(points: &[Point3<f64>], observer: Option<&dyn Observer>) -> Result<Mesh, Error> {
    let (mesh, mut gaps) = (scan_segment::triangulate(points, observer)?.mesh, FillOptions::default());
    (gaps.outer_border, gaps.longest_perimeter) = (OuterBorder::Keep, Some(GAP_PERIMETER * mesh.diagonal()));
    Ok(mesh.fill_holes(&gaps)?.mesh)
}
