//! The mesh to lay out, and the points to fit.

use bspline_core::{Observer, Point3};
use scan_mesh::{FaceIndex, Mesh};

use super::{AutoOptions, from_mesh, sheet};
use crate::implicit::reconstruct;
use crate::tolerance::outliers_left;
use crate::{Error, ImplicitOptions, Input, Length, Warning};

/// A cloud's mesh gets this share of the tolerance. The patches are then fitted to the cloud itself.
const MESH_SHARE: f64 = 0.8;
/// A point further from that mesh than this many tolerances is a stray.
const STRAY: f64 = 4.0;

pub(super) struct Prepared {
    pub mesh: Mesh,
    /// Those of a closed cloud; any other mesh is fitted by its vertices.
    pub points: Option<Vec<Point3<f64>>>,
    /// The share of the fitted points that may lie outside the tolerance.
    pub outliers: f64,
    /// What to blame if the tolerance turns out to be missed.
    pub limit: Option<Warning>,
    /// The scan's points that lie inside the material, and so on no face; rising.
    pub buried: Vec<u32>,
}

impl Prepared {
    pub fn new(
        scan: &Input,
        options: &AutoOptions,
        warnings: &mut Vec<Warning>,
        observer: Option<&dyn Observer>,
    ) -> Result<Self, Error> {
        let (tolerance, allowed) = (options.tolerance.resolve(scan.points)?, options.tolerance.outliers);
        let is_cloud = scan.triangles.is_empty();
        if is_cloud && (options.fill_holes || !sheet::is_open(scan.points, observer)?) {
            let mut settings = ImplicitOptions { tolerance: options.tolerance, ..Default::default() };
            settings.tolerance.distance = Length::Absolute(MESH_SHARE * tolerance);
            let surface = reconstruct(scan, &settings, warnings, observer)?;
            let closest = FaceIndex::new(&surface.mesh).closest_all(scan.points);
            let near = scan.points.iter().zip(closest).filter(|(_, closest)| closest.distance <= STRAY * tolerance);
            let points: Vec<_> = near.map(|(point, _)| *point).collect();
            let outliers = outliers_left(allowed, 1.0 - points.len() as f64 / scan.points.len() as f64);
            let points = (!points.is_empty()).then_some(points);
            return Ok(Self { mesh: surface.mesh, points, outliers, limit: surface.limit, buried: Vec::new() });
        }
        if is_cloud {
            return from_mesh::as_it_is(sheet::mesh(scan.points, observer)?, options, tolerance, warnings);
        }
        from_mesh::prepare(scan, options, tolerance, warnings)
    }
}
