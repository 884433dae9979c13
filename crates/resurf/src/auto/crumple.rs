//! Cuts out the crumpled spots of a mesh, which no sound surface can follow.

use bspline_core::Point3;
use scan_mesh::{FaceId, FillOptions, Mesh, OuterBorder};

use crate::Error;

/// The most that may go, as a share of the triangles.
const MOST_LOST: f64 = 0.02;
/// A piece that a cut leaves loose goes too, if it has fewer triangles than this.
const ISLAND: usize = 50;

/// The mesh without the triangles that have a corner within `radius` of a place. A closed mesh is closed again, by flat
/// patches. `None` if nothing would go, or too much.
pub(super) fn cut_out(mesh: &Mesh, places: &[Point3<f64>], radius: f64) -> Result<Option<Mesh>, Error> {
    let is_near = |corner: &Point3<f64>| places.iter().any(|place| (corner - place).norm() < radius);
    let is_slight = |kept: &[FaceId]| kept.len() as f64 >= (1.0 - MOST_LOST) * mesh.triangles().len() as f64;
    let (cut, kept): (Vec<_>, Vec<_>) = mesh.faces().partition(|&face| mesh.corner_points(face).iter().any(is_near));
    if cut.is_empty() || !is_slight(&kept) {
        return Ok(None);
    }
    let holed = mesh.submesh(&kept)?.mesh;
    let rim: Vec<_> = cut.iter().flat_map(|&face| mesh.corner_points(face)).collect();
    let is_on_rim = |&face: &FaceId| holed.corner_points(face).iter().any(|corner| rim.contains(corner));
    let pieces = holed.components().into_iter().map(|piece| piece.faces);
    let kept: Vec<_> = pieces.filter(|faces| faces.len() >= ISLAND || !faces.iter().any(is_on_rim)).flatten().collect();
    if !is_slight(&kept) {
        return Ok(None);
    }
    let holed = holed.submesh(&kept)?.mesh;
    if !mesh.border_loops().is_empty() {
        return Ok(Some(holed));
    }
    let mut filling = FillOptions::default();
    filling.outer_border = OuterBorder::Fill;
    filling.flat = true;
    Ok(Some(holed.fill_holes(&filling)?.mesh).filter(|filled| filled.border_loops().is_empty()))
}
