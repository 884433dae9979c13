//! Closes holes that would cost a cluster of tiny faces each.

use rayon::prelude::*;

use super::Cleaner;
use super::borders::{is_drawn, is_ragged};
use crate::fill::Patch;
use crate::{Error, FaceIndex, HalfEdgeId};

/// A patch may lie this many tolerances from the mesh, but a loose tolerance does not take that above this share of
/// the mesh's size.
const NARROW: f64 = 4.0;
const NARROW_OF_SIZE: f64 = 0.004;
/// Where a scanner missed a spot, which leaves a ragged hole, a patch may lie this many times as far away.
const RAGGED: f64 = 3.0;
/// A hole of at most this many edges is a few lost triangles, and its patch may lie at any distance.
const LOST_EDGES: usize = 12;
/// All that lies beyond the narrow distance is at most this share of the area.
const INVENTED: f64 = 0.004;
/// A patch above this share of its piece's area would double back over it: the border is an outline.
const OUTLINE: f64 = 1.0 / 3.0;
/// A patch above this many times the square of its rim, which is twice that of a circle, has ballooned.
const BALLOON: f64 = 0.5 / std::f64::consts::PI;

impl Cleaner {
    pub(super) fn close_holes(&mut self) -> Result<(), Error> {
        let mesh = &self.mesh;
        let narrow = (NARROW_OF_SIZE * mesh.diagonal()).clamp(self.tolerance, NARROW * self.tolerance);
        let reach = |border: &[HalfEdgeId]| match border.len() {
            ..=LOST_EDGES => f64::INFINITY,
            _ if is_ragged(mesh, border) => RAGGED * narrow,
            _ if is_drawn(mesh, border) => self.tolerance,
            _ => narrow,
        };
        let mut borders = mesh.border_loops();
        borders.retain(|border| {
            let is_lone_triangle = border.iter().all(|side| side.face() == border[0].face());
            !is_lone_triangle && 2.0 * mesh.enclosed_area(border) <= reach(border) * mesh.perimeter(border)
        });
        if borders.is_empty() {
            return Ok(());
        }
        let pieces = mesh.regions(|_| false);
        let mut areas = vec![0.0; pieces.count];
        mesh.faces().for_each(|face| areas[pieces.of_face[face.index()] as usize] += mesh.area(face));
        let index = FaceIndex::new(mesh);
        let patch = |border: &Vec<HalfEdgeId>| {
            let piece_area = areas[pieces.of_face[border[0].face().index()] as usize];
            let largest = (OUTLINE * piece_area).min(BALLOON * mesh.perimeter(border).powi(2));
            let fair_or_flat = [false, true].into_iter().filter_map(|is_flat| mesh.patch(border, is_flat).ok());
            let mut measured = fair_or_flat.map(|patch| (Extent::of(&patch, &index, narrow), patch));
            measured.find(|(extent, _)| extent.area <= largest && extent.furthest <= reach(border))
        };
        let mut candidates: Vec<_> = borders.par_iter().filter_map(patch).collect();
        candidates.sort_by(|a, b| a.0.invented.total_cmp(&b.0.invented));
        let allowed = INVENTED * areas.iter().sum::<f64>();
        let affordable = candidates.into_iter().map_while(|(extent, patch)| {
            let is_affordable = extent.invented == 0.0 || self.invented + extent.invented <= allowed;
            is_affordable.then(|| {
                self.invented += extent.invented;
                patch
            })
        });
        let patches: Vec<_> = affordable.collect();
        if !patches.is_empty() {
            self.report.closed_holes += patches.len();
            self.mesh = mesh.with_patches(&patches)?.mesh;
        }
        Ok(())
    }
}

/// How much a patch adds to a mesh.
#[derive(Default)]
struct Extent {
    area: f64,
    /// The area that lies beyond the narrow distance.
    invented: f64,
    furthest: f64,
}

impl Extent {
    fn of(Patch { disc, .. }: &Patch, index: &FaceIndex, narrow: f64) -> Self {
        let mut extent = Self::default();
        for face in disc.faces() {
            let area = disc.area(face);
            // The middles of the four triangles that halving its sides would make.
            let weights = [[2.0, 2.0, 2.0], [4.0, 1.0, 1.0], [1.0, 4.0, 1.0], [1.0, 1.0, 4.0]];
            for weights in weights.map(|sixths| sixths.map(|sixth| sixth / 6.0)) {
                let distance = index.closest(&disc.point_at(face, weights)).distance;
                extent.furthest = extent.furthest.max(distance);
                extent.invented += if distance > narrow { area / 4.0 } else { 0.0 };
            }
            extent.area += area;
        }
        extent
    }
}
