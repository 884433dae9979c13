//! Closes slits between parallel faces, as drawn parts have where they almost meet.

use bspline_core::Bounds;
use nalgebra::Vector3;
use rayon::prelude::*;

use super::Cleaner;
use super::joints::{heights, overlap};
use crate::FaceId;
use crate::boxes::Boxes;
use crate::tasks::SEARCH;

/// The widest slit, in tolerances. One side crosses it, and may carry some of the outside along.
const WIDEST: f64 = 0.5;
/// Faces are parallel below this cosine, which is a tenth of a degree and which scans do not keep to.
const PARALLEL: f64 = -0.999_998;
/// Only triangles that lie in one plane with a neighbour are looked at, which leaves few of a scan's.
const FLAT: f64 = -PARALLEL;

impl Cleaner {
    /// Moves the smaller triangles of each slit up to the larger. The union then joins them.
    pub(super) fn close_slits(&mut self) {
        let mesh = &self.mesh;
        let normals: Vec<_> = mesh.faces().map(|face| mesh.face_normal(face)).collect();
        let cosine = |a: FaceId, b: FaceId| normals[a.index()].dot(&normals[b.index()]);
        let is_flat = |&face: &FaceId| {
            face.half_edges().iter().filter_map(|&side| mesh.twin(side)).any(|twin| cosine(face, twin.face()) > FLAT)
        };
        let flat: Vec<_> = mesh.faces().filter(is_flat).collect();
        let widest = WIDEST * self.reach;
        let boxes = Boxes::new(flat.iter().map(|&face| Bounds::of(mesh.corner_points(face))).collect());
        let touching = self.swelling();
        let gap_ahead = |&face: &FaceId| {
            let corners = mesh.corner_points(face);
            let swept =
                Bounds::of(corners.into_iter().flat_map(|corner| [corner, corner + normals[face.index()] * widest]));
            let opposite = boxes.overlapping(swept).into_iter().map(|k| flat[k]).filter(|&other| {
                cosine(face, other) < PARALLEL
                    && (mesh.area(face), face) < (mesh.area(other), other)
                    && overlap(mesh, [face, other], touching)
            });
            let gaps = opposite.map(|other| heights(mesh, [face, other]).into_iter().fold(0.0, f64::max));
            let gap = gaps.filter(|&gap| touching < gap && gap <= widest).reduce(f64::max)?;
            Some((face, gap))
        };
        let slits: Vec<_> = flat.par_iter().with_min_len(SEARCH).filter_map(gap_ahead).collect();

        let mut moves = vec![Vector3::zeros(); mesh.points.len()];
        for &(face, gap) in &slits {
            for corner in mesh.corners(face) {
                let missing = gap - normals[face.index()].dot(&moves[corner.index()]);
                moves[corner.index()] += normals[face.index()] * missing.max(0.0);
            }
        }
        self.mesh
            .points
            .iter_mut()
            .zip(moves)
            .filter(|(_, by)| *by != Vector3::zeros())
            .for_each(|(point, by)| *point += by);
        self.report.slit_triangles += slits.len();
    }
}
