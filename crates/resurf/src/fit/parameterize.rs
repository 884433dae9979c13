//! Runs one parameterization method.

use bspline_core::{Observer, Parameterization};

use super::prepare::Prepared;
use super::{FitOptions, Method};
use crate::Error;

pub(super) fn by(
    method: Method,
    scan: &Prepared,
    options: &FitOptions,
    observer: Option<&dyn Observer>,
) -> Result<Parameterization, Error> {
    let (points, triangles) = (&scan.points[..], &scan.triangles[..]);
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
        Method::Geodesic if triangles.is_empty() => {
            let mesh = scan_segment::triangulate(points, observer)?.mesh;
            let map = geodesic_grid::parameterize(&mesh, &Default::default(), observer)?.parameterization;
            let vertices = pointcloud::KdTree::new(mesh.points());
            let uv = points.iter().map(|point| map.uv[vertices.nearest(point).map_or(0, |vertex| vertex.index)]);
            Parameterization::new(uv.collect(), map.surface)
        }
        Method::Geodesic => {
            let mesh = scan_mesh::Mesh::new(points.to_vec(), triangles.to_vec())?;
            geodesic_grid::parameterize(&mesh, &Default::default(), observer)?.parameterization
        }
    })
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
