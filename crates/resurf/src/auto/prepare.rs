//! The mesh to lay out, and the points to fit.

use bspline_core::{Frame, Observer, Point3};
use scan_mesh::{Component, FaceIndex, Mesh};

use super::{AutoOptions, sheet};
use crate::implicit::reconstruct;
use crate::repair::repaired;
use crate::tolerance::outliers_left;
use crate::{Error, ImplicitOptions, Input, Length, Warning};

/// A cloud's mesh gets this share of the tolerance. The patches are then fitted to the cloud itself.
const MESH_SHARE: f64 = 0.8;
/// A point further from that mesh than this many tolerances is a stray.
const STRAY: f64 = 4.0;
/// An open piece below this share of the mesh's size is debris, as is any piece no larger than a stray's distance.
const DEBRIS: f64 = 0.02;

pub(super) struct Prepared {
    pub mesh: Mesh,
    /// Those of a closed cloud; any other mesh is fitted by its vertices.
    pub points: Option<Vec<Point3<f64>>>,
    /// The share of the fitted points that may lie outside the tolerance.
    pub outliers: f64,
    /// What to blame if the tolerance turns out to be missed.
    pub limit: Option<Warning>,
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
            return Ok(Self { mesh: surface.mesh, points, outliers, limit: surface.limit });
        }
        let whole = if is_cloud { sheet::mesh(scan.points, observer)? } else { repaired(scan, warnings)? };
        let count = whole.points().len();
        let mut mesh = without_debris(whole, tolerance, allowed)?;
        let left_out = count - mesh.points().len();
        warnings.extend((left_out > 0).then_some(Warning::LeftOut(left_out)));
        let mut outliers = outliers_left(allowed, left_out as f64 / count as f64);
        if options.fill_holes {
            let filled = mesh.fill_holes(&Default::default())?;
            warnings.extend((filled.holes > 0).then_some(Warning::Filled(filled.holes)));
            outliers *= mesh.points().len() as f64 / filled.mesh.points().len() as f64;
            mesh = filled.mesh;
        }
        Ok(Self { mesh, points: None, outliers, limit: None })
    }
}

/// Drops the tiny loose pieces that scanners leave, as far as the share of `outliers` covers them.
fn without_debris(mesh: Mesh, tolerance: f64, outliers: f64) -> Result<Mesh, Error> {
    let (mut allowance, size) = (outliers * mesh.points().len() as f64, mesh.diagonal());
    let mut is_kept = |piece: &Component| {
        let mut vertices: Vec<_> = piece.faces.iter().flat_map(|&face| mesh.corners(face)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let points: Vec<_> = vertices.iter().map(|&vertex| mesh.point(vertex)).collect();
        let extent = Frame::of(&points).map_or(0.0, |frame| frame.diagonal());
        let is_debris = extent < STRAY * tolerance || (piece.borders > 0 && extent < DEBRIS * size);
        let is_dropped = is_debris && points.len() as f64 <= allowance;
        allowance -= if is_dropped { points.len() as f64 } else { 0.0 };
        !is_dropped
    };
    let kept: Vec<_> = mesh.components().into_iter().filter(&mut is_kept).flat_map(|piece| piece.faces).collect();
    Ok(if kept.len() == mesh.triangles().len() { mesh } else { mesh.submesh(&kept)?.mesh })
}
