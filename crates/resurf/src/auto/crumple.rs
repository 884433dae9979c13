//! Cuts out the crumpled spots of a mesh, which no sound surface can follow.

use bspline_core::Point3;
use scan_mesh::{FaceId, FillOptions, Mesh, OuterBorder};

use crate::Error;
use crate::cloud::area;

/// The most that may go, as a share of the area.
const MOST_LOST: f64 = 0.02;
/// A piece that a cut leaves loose goes too, if it has fewer triangles than this.
const ISLAND: usize = 50;

/// The mesh without the triangles that have a corner within `radius` of a place, and cleaned for `tolerance`. `None` if
/// nothing would go, or too much, or if a solid would open, vanish or fall apart.
pub(super) fn cut_out(mesh: &Mesh, places: &[Point3<f64>], radius: f64, tolerance: f64) -> Result<Option<Mesh>, Error> {
    let Some(mut cut) = holed(mesh, places, radius)? else { return Ok(None) };
    if mesh.border_loops().is_empty() {
        let mut filling = FillOptions::default();
        filling.outer_border = OuterBorder::Fill;
        filling.flat = true;
        cut = cut.fill_holes(&filling)?.mesh;
    }
    let solids = |mesh: &Mesh| mesh.components().iter().filter(|piece| piece.borders == 0).count();
    Ok(Some(cut.clean(tolerance)?.mesh).filter(|cleaned| solids(cleaned) == solids(mesh)))
}

fn holed(mesh: &Mesh, places: &[Point3<f64>], radius: f64) -> Result<Option<Mesh>, Error> {
    let is_near = |corner: &Point3<f64>| places.iter().any(|place| (corner - place).norm() < radius);
    let least_area = (1.0 - MOST_LOST) * area(mesh);
    let is_slight = |of: &Mesh, kept: &[FaceId]| kept.iter().map(|&face| of.area(face)).sum::<f64>() >= least_area;
    let (cut, kept): (Vec<_>, Vec<_>) = mesh.faces().partition(|&face| mesh.corner_points(face).iter().any(is_near));
    if cut.is_empty() || !is_slight(mesh, &kept) {
        return Ok(None);
    }
    let holed = mesh.submesh(&kept)?.mesh;
    let rim: Vec<_> = cut.iter().flat_map(|&face| mesh.corner_points(face)).collect();
    let is_on_rim = |&face: &FaceId| holed.corner_points(face).iter().any(|corner| rim.contains(corner));
    let pieces = holed.components().into_iter().map(|piece| piece.faces);
    let kept: Vec<_> = pieces.filter(|faces| faces.len() >= ISLAND || !faces.iter().any(is_on_rim)).flatten().collect();
    Ok(is_slight(&holed, &kept).then(|| holed.submesh(&kept)).transpose()?.map(|part| part.mesh))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// A ring whose tube narrows to a thread at (3, 0, 0), and is open along its top if `rows` is below 12.
    fn ring(rows: u32) -> Mesh {
        let point = |k: u32| {
            let [along, round] = [f64::from(k / 12) / 300.0, f64::from(k % 12) / 12.0].map(|share| TAU * share);
            let tube = 0.01 + 0.5 * (along / 2.0).sin();
            let out = 3.0 + tube * round.sin();
            Point3::new(out * along.cos(), out * along.sin(), tube * round.cos())
        };
        let at = |i: u32, j: u32| i % 300 * 12 + j % 12;
        let cells =
            (0..300).flat_map(|i| (0..rows).map(move |j| [at(i, j), at(i, j + 1), at(i + 1, j + 1), at(i + 1, j)]));
        Mesh::new((0..3600).map(point).collect(), cells.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect())
            .unwrap()
    }

    fn genus_and_borders(mesh: &Mesh) -> Vec<[usize; 2]> {
        mesh.components().iter().map(|piece| [piece.genus, piece.borders]).collect()
    }

    #[test]
    fn a_closed_mesh_loses_its_thread_and_stays_closed() {
        assert_eq!(genus_and_borders(&ring(12)), [[1, 0]]);
        let cut = cut_out(&ring(12), &[Point3::new(3.0, 0.0, 0.0)], 0.05, 1e-3).unwrap().unwrap();
        assert_eq!(genus_and_borders(&cut), [[0, 0]]);
        assert!(cut.points().iter().all(|point| (point - Point3::new(3.0, 0.0, 0.0)).norm() > 0.05));
    }

    #[test]
    fn an_open_mesh_stays_open_and_loses_the_island_between_two_cuts() {
        let places = [Point3::new(3.0, 0.0, 0.0), Point3::new(2.994, 0.188, 0.0)];
        let cut = cut_out(&ring(11), &places, 0.04, 1e-3).unwrap().unwrap();
        assert_eq!(genus_and_borders(&cut), [[0, 1]]);
    }

    #[test]
    fn a_solid_is_not_cut_in_two() {
        let places = [Point3::new(3.0, 0.0, 0.0), Point3::new(2.976, 0.376, 0.0)];
        assert_eq!(holed(&ring(12), &places, 0.05).unwrap().unwrap().components().len(), 2);
        assert_eq!(cut_out(&ring(12), &places, 0.05, 1e-3).unwrap(), None);
    }

    #[test]
    fn a_cut_that_takes_nothing_or_much_is_not_made() {
        assert_eq!(cut_out(&ring(12), &[Point3::origin()], 0.05, 1e-3).unwrap(), None);
        assert_eq!(cut_out(&ring(12), &[Point3::new(3.0, 0.0, 0.0)], 1.5, 1e-3).unwrap(), None);
    }
}
