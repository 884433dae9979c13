//! Runs one parameterization method.

use bspline_core::{Observer, Parameterization, Point2, Point3, Vector2};
use scan_mesh::{FaceIndex, Mesh};

use super::prepare::Prepared;
use super::{FitOptions, Method};
use crate::Error;
use crate::input::pick;

/// Points are thinned to just under their spacing, so that rounding drops none of a regular grid.
const THINNING: f64 = 0.99;

pub(super) fn by(
    method: Method,
    scan: &Prepared,
    options: &FitOptions,
    observer: Option<&dyn Observer>,
) -> Result<Parameterization, Error> {
    let points = &scan.points[..];
    let triangles = &scan.triangles[..];
    Ok(match method {
        Method::Coons => {
            let mut settings = dbs_param::CoonsOptions::default();
            settings.boundary.clone_from(&options.boundary);
            dbs_param::coons(points, &settings, observer)?.parameterization
        }
        Method::Dbs | Method::Auto => {
            let mut settings = dbs_param::DbsOptions::default();
            settings.boundary.clone_from(&options.boundary);
            dbs_param::dynamic_base_surface(points, &settings, observer)?.parameterization
        }
        Method::Isomap if triangles.is_empty() => {
            manifold_learn::isomap(points, &Default::default(), observer)?.parameterization
        }
        Method::Isomap => {
            manifold_learn::isomap_mesh(points, triangles, &Default::default(), observer)?.parameterization
        }
        Method::Geodesic if triangles.is_empty() => through_a_mesh(points, observer, |mesh| {
            Ok(geodesic_grid::parameterize(mesh, &Default::default(), observer)?.parameterization)
        })?,
        Method::Geodesic => {
            let mesh = Mesh::new(points.to_vec(), triangles.to_vec())?;
            geodesic_grid::parameterize(&mesh, &Default::default(), observer)?.parameterization
        }
    })
}

/// Isomap on a triangulation of a cloud. It is slower than on the nearest neighbours, but cannot overlap itself.
pub(super) fn by_triangulated_isomap(
    points: &[Point3<f64>],
    observer: Option<&dyn Observer>,
) -> Result<Parameterization, Error> {
    through_a_mesh(points, observer, |mesh| {
        Ok(manifold_learn::isomap_mesh(mesh.points(), mesh.triangles(), &Default::default(), observer)?
            .parameterization)
    })
}

/// Maps the largest piece of a cloud's triangulation, and gives each point the (u, v) of its foot on that.
fn through_a_mesh(
    points: &[Point3<f64>],
    observer: Option<&dyn Observer>,
    map: impl FnOnce(&Mesh) -> Result<Parameterization, Error>,
) -> Result<Parameterization, Error> {
    // Even spacing keeps noise from tangling the triangles of close points.
    let spacing = pointcloud::spacing(&pointcloud::KdTree::new(points));
    let even = pick(points, &pointcloud::thin_to_spacing(points, THINNING * spacing));
    let whole = scan_segment::triangulate(&even, observer)?.mesh;
    let largest = whole.components().into_iter().max_by_key(|piece| piece.faces.len()).map(|piece| piece.faces);
    let mesh = whole.submesh(&largest.unwrap_or_default())?.mesh;
    let Parameterization { uv, surface, .. } = map(&mesh)?;
    let at = |foot: scan_mesh::Closest| {
        let corners = mesh.corners(foot.face).into_iter().zip(foot.weights);
        Point2::from(corners.map(|(corner, weight)| uv[corner.index()].coords * weight).sum::<Vector2<f64>>())
    };
    Ok(Parameterization::new(FaceIndex::new(&mesh).closest_all(points).into_iter().map(at).collect(), surface))
}

impl Method {
    /// The name in summaries and on the command line.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Dbs => "dbs",
            Self::Coons => "coons",
            Self::Isomap => "isomap",
            Self::Geodesic => "geodesic",
        }
    }
}
