//! Closes holes that would cost a cluster of tiny faces each.

use rayon::prelude::*;

use super::Cleaner;
use crate::fill::Patch;
use crate::{Error, FaceIndex, HalfEdgeId};

/// A hole is narrow if its patch stays within this many tolerances of the mesh.
const NARROW: f64 = 4.0;
/// A hole of at most this many edges, and this share of its piece's area, is a few lost triangles however wide it is.
const LOST_EDGES: usize = 8;
const LOST_SHARE: f64 = 0.004;
/// A patch above this share of its piece's area would double back over it: the border is an outline.
const OUTLINE: f64 = 1.0 / 3.0;
/// A patch above this many times the square of its rim, which is twice that of a circle, has ballooned.
const BALLOON: f64 = 0.5 / std::f64::consts::PI;

impl Cleaner {
    /// Whether a border's shadow is narrow, as it must be for its patch to be.
    pub(super) fn is_narrow(&self, border: &[HalfEdgeId]) -> bool {
        2.0 * self.mesh.enclosed_area(border) <= NARROW * self.tolerance * self.mesh.perimeter(border)
    }

    pub(super) fn close_holes(&mut self) -> Result<(), Error> {
        let mesh = &self.mesh;
        let mut borders = mesh.border_loops();
        borders.retain(|border| border.len() <= LOST_EDGES || self.is_narrow(border));
        if borders.is_empty() {
            return Ok(());
        }
        let pieces = mesh.regions(|_| false);
        let mut areas = vec![0.0; pieces.count];
        mesh.faces().for_each(|face| areas[pieces.of_face[face.index()] as usize] += mesh.area(face));
        let index = FaceIndex::new(mesh);
        let patch = |border: &Vec<HalfEdgeId>| {
            let piece_area = areas[pieces.of_face[border[0].face().index()] as usize];
            let is_wanted = |patch: &Patch| {
                let disc = &patch.disc;
                let area: f64 = disc.faces().map(|face| disc.area(face)).sum();
                let centres = disc.faces().map(|face| disc.point_at(face, [1.0 / 3.0; 3]));
                let mut samples = disc.points.iter().copied().chain(centres);
                let is_lost = border.len() <= LOST_EDGES && area <= LOST_SHARE * piece_area;
                area <= (OUTLINE * piece_area).min(BALLOON * mesh.perimeter(border).powi(2))
                    && (is_lost || samples.all(|point| index.closest(&point).distance <= NARROW * self.tolerance))
            };
            let is_lone_triangle = border.iter().all(|side| side.face() == border[0].face());
            let tries = [false, true].into_iter().filter(|_| !is_lone_triangle);
            tries.filter_map(|is_flat| mesh.patch(border, is_flat).ok()).find(is_wanted)
        };
        let patches: Vec<_> = borders.par_iter().filter_map(patch).collect();
        if !patches.is_empty() {
            self.report.closed_holes += patches.len();
            self.mesh = mesh.with_patches(&patches)?.mesh;
        }
        Ok(())
    }
}
