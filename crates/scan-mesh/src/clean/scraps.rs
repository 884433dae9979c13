//! Drops pieces that add nothing: flaps on a surface, sheets inside a body, and shells without thickness.

use super::{Cleaner, vertices_of};
use crate::repair::manifold;
use crate::winding::Winding;
use crate::{Component, Error, FaceId, FaceIndex};

/// A piece thinner than the tolerance and below this share of the area is a flap if it touches a larger piece.
const FLAP: f64 = 0.01;
/// Flaps may take away this share of the vertices, or this many if that is more, beyond those on the larger pieces.
const LOST_SHARE: f64 = 0.003;
const LOST_LEAST: f64 = 4.0;
/// A closed piece without thickness is kept if it has this share of the area.
const ESSENTIAL: f64 = 0.1;
/// An open piece is buried if all of about this many of its triangles are.
const SAMPLES: usize = 256;
/// The winding number above which a point is inside, and not on a surface.
const INSIDE: f64 = 0.75;

impl Cleaner {
    pub(super) fn drop_scraps(&mut self) -> Result<(), Error> {
        let mesh = &self.mesh;
        let pieces = mesh.components();
        if pieces.len() == 1 {
            return Ok(());
        }
        let areas: Vec<f64> =
            pieces.iter().map(|piece| piece.faces.iter().map(|&face| mesh.area(face)).sum()).collect();
        let total: f64 = areas.iter().sum();
        let volumes: Vec<_> =
            pieces.iter().map(|piece| if piece.borders == 0 { mesh.volume_of(&piece.faces) } else { 0.0 }).collect();
        let thickness = |k: usize| 2.0 * volumes[k].abs() / areas[k];
        let is_flat = |k: usize| {
            // A cavity thinner than the tolerance is a slit.
            let least = if volumes[k] < 0.0 { self.tolerance } else { self.fine };
            let is_speck = areas[k] < self.fine.powi(2);
            let is_thin = pieces[k].borders == 0 && thickness(k) < least && self.needle_radius(&pieces[k]).is_none();
            areas[k] < ESSENTIAL * total && (is_speck || is_thin)
        };
        let buried = self.buried_sheets(&pieces, |k| pieces[k].borders > 0 || is_flat(k));
        let flaps = self.flaps(&pieces, |k| areas[k] < FLAP * total && thickness(k) < self.tolerance)?;
        let scraps: Vec<_> = (0..pieces.len()).filter(|&k| is_flat(k) || buried[k] || flaps[k]).collect();
        let faces: Vec<_> = scraps.iter().flat_map(|&k| pieces[k].faces.iter().copied()).collect();
        let inside = scraps.iter().filter(|&&k| buried[k]);
        let inside: Vec<_> = inside.flat_map(|&k| &pieces[k].faces).map(|&face| mesh.corner_points(face)).collect();
        if self.remove(&faces)? {
            self.report.dropped_scraps += scraps.len();
            self.buried.extend(inside);
        }
        Ok(())
    }

    /// For each piece, whether it is a sheet and lies inside the others.
    fn buried_sheets(&self, pieces: &[Component], is_sheet: impl Fn(usize) -> bool) -> Vec<bool> {
        if !(0..pieces.len()).any(&is_sheet) {
            return vec![false; pieces.len()];
        }
        let closed = (0..pieces.len()).filter(|&k| !is_sheet(k)).flat_map(|k| &pieces[k].faces);
        let winding = Winding::new(closed.map(|&face| self.mesh.corner_points(face)));
        let is_buried = |Component { faces, borders, .. }: &Component| {
            let samples = || (0..faces.len()).step_by(faces.len().div_ceil(SAMPLES));
            let middle = |k: usize| self.mesh.point_at(faces[k], [1.0 / 3.0; 3]);
            let is_leaky_cavity = || {
                let own = Winding::new(faces.iter().map(|&face| self.mesh.corner_points(face)));
                samples().all(|k| own.in_front(&middle(k), k) < -INSIDE)
            };
            samples().all(|k| winding.at(&middle(k)) > INSIDE) && (*borders == 0 || !is_leaky_cavity())
        };
        (0..pieces.len()).map(|k| is_sheet(k) && is_buried(&pieces[k])).collect()
    }

    /// Drops the closed pieces that have material in front of them. Nothing may cross, so that one triangle tells.
    pub(super) fn drop_buried_bodies(&mut self) -> Result<(), Error> {
        let mesh = &self.mesh;
        let mut pieces = mesh.components();
        if pieces.len() == 1 || self.report.crossings_left > 0 {
            return Ok(());
        }
        let winding = Winding::new(mesh.faces().map(|face| mesh.corner_points(face)));
        let is_buried = |face: FaceId| winding.in_front(&mesh.point_at(face, [1.0 / 3.0; 3]), face.index()) > INSIDE;
        pieces.retain(|piece| piece.borders == 0 && is_buried(piece.faces[0]));
        let faces: Vec<_> = pieces.iter().flat_map(|piece| piece.faces.iter().copied()).collect();
        let inside: Vec<_> = faces.iter().map(|&face| mesh.corner_points(face)).collect();
        if self.remove(&faces)? {
            self.report.dropped_scraps += pieces.len();
            self.buried.extend(inside);
        }
        Ok(())
    }

    /// For each piece, whether it is a small, thin one that touches a large one.
    fn flaps(&self, pieces: &[Component], is_small: impl Fn(usize) -> bool) -> Result<Vec<bool>, Error> {
        let mesh = &self.mesh;
        let mut is_flap = vec![false; pieces.len()];
        let mut candidates: Vec<_> = (0..pieces.len()).filter(|&k| is_small(k)).collect();
        let large = (0..pieces.len()).filter(|&k| !is_small(k)).flat_map(|k| &pieces[k].faces);
        let large: Vec<_> = large.map(|face| mesh.triangles[face.index()]).collect();
        if candidates.is_empty() || large.is_empty() {
            return Ok(is_flap);
        }
        let (large, _) = manifold(&mesh.points, large)?;
        let index = FaceIndex::new(&large);
        let mut allowance = (LOST_SHARE * mesh.points.len() as f64).max(LOST_LEAST) as usize;
        candidates.sort_by_key(|&k| pieces[k].faces.len());
        for k in candidates {
            let vertices = vertices_of(mesh, &pieces[k].faces);
            let lost =
                vertices.iter().filter(|&&vertex| index.closest(&mesh.point(vertex)).distance > self.tolerance).count();
            if lost < vertices.len() && lost <= allowance {
                allowance -= lost;
                is_flap[k] = true;
            }
        }
        Ok(is_flap)
    }
}
