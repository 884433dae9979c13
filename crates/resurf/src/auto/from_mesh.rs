//! The mesh to lay out, when the scan has triangles.

use bspline_core::Frame;
use scan_mesh::{Component, Mesh};

use super::AutoOptions;
use super::prepare::Prepared;
use crate::repair::repaired;
use crate::tolerance::outliers_left;
use crate::{Error, Input, Warning};

/// A piece no larger than this many tolerances is debris.
const STRAY: f64 = 4.0;
/// An open piece below this share of the mesh's size is debris too.
const DEBRIS: f64 = 0.02;

/// Repairs the scan's triangles for a `tolerance` in the scan's units.
pub(super) fn prepare(
    scan: &Input,
    options: &AutoOptions,
    tolerance: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Prepared, Error> {
    as_it_is(repaired(scan, warnings)?, options, tolerance, warnings)
}

/// Takes a mesh that needs no repair, such as the triangulation of a sheet.
pub(super) fn as_it_is(
    whole: Mesh,
    options: &AutoOptions,
    tolerance: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Prepared, Error> {
    let allowed = options.tolerance.outliers;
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
    Ok(Prepared { mesh, points: None, outliers, limit: None })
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
