//! The mesh to lay out, when the scan has triangles.

use bspline_core::Point3;
use scan_mesh::{FaceIndex, Mesh};

use super::AutoOptions;
use super::light;
use super::prepared::Prepared;
use crate::piece::{LARGEST_CRUMB, Piece};
use crate::repair::{CleanScan, cleaned, repaired};
use crate::tolerance::outliers_left;
use crate::{Error, Input, Warning};

/// A piece no larger than this many tolerances is debris. So is an open one of the size of a crumb.
const STRAY: f64 = 4.0;
/// A point within this many tolerances of the mesh is served well enough by fitting the mesh's vertices.
const ON_MESH: f64 = 0.1;

/// Repairs and cleans the scan's triangles for a `tolerance` in the scan's units.
pub(super) fn prepare(
    scan: &Input,
    options: &AutoOptions,
    tolerance: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Prepared, Error> {
    // A layout that the user drew names the scan's vertices, and fixes its topology.
    if options.layout.is_some() {
        return as_it_is(repaired(scan, warnings)?, options, tolerance, warnings);
    }
    let is_thinned = light::applies(scan, options);
    let CleanScan { mesh, buried, exposed } =
        if is_thinned { light::thinned(scan, tolerance, warnings) } else { cleaned(scan, tolerance, warnings) }?;
    let mut prepared = Prepared { buried, ..carrier(mesh, &exposed, options, tolerance, warnings)? };
    if is_thinned {
        prepared.sample(scan, tolerance, options.tolerance.outliers);
    }
    Ok(prepared)
}

/// Takes a mesh that needs no repair, such as the triangulation of a sheet.
pub(super) fn as_it_is(
    whole: Mesh,
    options: &AutoOptions,
    tolerance: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Prepared, Error> {
    let points = whole.points().to_vec();
    carrier(whole, &points, options, tolerance, warnings)
}

/// The mesh without debris and with holes filled if so asked, and what to fit so that the model meets `points`.
fn carrier(
    whole: Mesh,
    points: &[Point3<f64>],
    options: &AutoOptions,
    tolerance: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Prepared, Error> {
    let allowed = options.tolerance.outliers;
    let count = whole.points().len();
    let mut mesh = without_debris(whole, tolerance, allowed)?;
    let left_out = count - mesh.points().len();
    warnings.extend((left_out > 0).then_some(Warning::LeftOut(left_out)));
    if options.fill_holes {
        let filled = mesh.fill_holes(&Default::default())?;
        warnings.extend((filled.holes > 0).then_some(Warning::Filled(filled.holes)));
        // A patch may cut through the rest.
        let is_free = filled.holes > 0 && options.layout.is_none();
        mesh = if is_free { filled.mesh.clean(tolerance)?.mesh } else { filled.mesh };
    }

    let feet = if mesh.points() == points { Vec::new() } else { FaceIndex::new(&mesh).closest_all(points) };
    let lost = feet.iter().filter(|foot| foot.distance > tolerance).count();
    let beside =
        points.iter().zip(&feet).filter(|(_, foot)| (ON_MESH * tolerance..=tolerance).contains(&foot.distance));
    let fitted: Vec<_> = mesh.points().iter().chain(beside.map(|(point, _)| point)).copied().collect();
    let share_of_scan = ((points.len() - lost) as f64 / fitted.len() as f64).min(1.0);
    let outliers = outliers_left(allowed, lost as f64 / points.len().max(1) as f64) * share_of_scan;
    let points = (fitted.len() > mesh.points().len()).then_some(fitted);
    Ok(Prepared { mesh, points, outliers, limit: None, buried: Vec::new() })
}

/// Drops the tiny loose pieces that scanners leave, as far as the share of `outliers` covers them. The diagnosis
/// has set the crumbs aside; these touch the object, were cut loose by cleaning, or are small only for this tolerance.
fn without_debris(mesh: Mesh, tolerance: f64, outliers: f64) -> Result<Mesh, Error> {
    let mut allowance = outliers * mesh.points().len() as f64;
    let size = mesh.diagonal();
    let mut kept = Vec::new();
    for piece in Piece::all(&mesh) {
        let extent = piece.bounds.diagonal();
        let is_debris = extent < STRAY * tolerance || (piece.is_open && extent < LARGEST_CRUMB * size);
        match is_debris.then(|| piece.vertices(&mesh).len() as f64) {
            Some(points) if points <= allowance => allowance -= points,
            _ => kept.extend(piece.faces),
        }
    }
    Ok(if kept.len() == mesh.triangles().len() { mesh } else { mesh.submesh(&kept)?.mesh })
}
