//! The connected sets of sewn faces, and which way they face.

use bspline_core::support::DisjointSets;
use nalgebra::{Point2, Point3};

use super::trims::polyline;
use crate::{Boundary, EdgeUse, Face, Shell};

/// The volume is summed over this many pieces of each edge, and as many across the face. Only its sign is needed.
const PIECES: usize = 12;

/// The shells, with the closed ones turned to face outwards.
pub(super) fn outwards(faces: &mut [Face], boundary: &Boundary) -> Vec<Shell> {
    let uses = boundary.uses_by_edge();
    let mut sets = DisjointSets::new(faces.len());
    uses.iter().filter(|uses| uses.len() == 2).for_each(|uses| _ = sets.join(uses[0].0, uses[1].0));
    let (labels, count) = sets.into_labels();
    let mut shells = vec![Shell { faces: Vec::new(), closed: true }; count];
    labels.iter().enumerate().for_each(|(face, &shell)| shells[shell].faces.push(face));
    uses.iter().filter(|uses| uses.len() == 1).for_each(|uses| shells[labels[uses[0].0]].closed = false);
    for shell in shells.iter().filter(|shell| shell.closed) {
        let apex = faces[shell.faces[0]].surface.control_points()[0];
        let volumes = shell.faces.iter().map(|&face| cone_volume(&faces[face], &boundary.loops[face], apex));
        if volumes.sum::<f64>() < 0.0 {
            shell.faces.iter().for_each(|&face| faces[face].reversed ^= true);
        }
    }
    shells
}

/// Three times the signed volume between a face and `apex`, by Green's theorem.
fn cone_volume(face: &Face, loops: &[Vec<EdgeUse>], apex: Point3<f64>) -> f64 {
    let left = face.corners()[0].x;
    let is_flat = face.primitive().is_some_and(|surface| surface.kind() == analytic::Kind::Plane);
    let count = if is_flat { 1 } else { PIECES };
    let flux_up_to = |uv: Point2<f64>| {
        let width = (uv.x - left) / count as f64;
        let at = (0..count).map(|k| face.surface.derivatives_at(left + width * (k as f64 + 0.5), uv.y));
        width * at.map(|at| (at.point - apex).dot(&at.du.cross(&at.dv))).sum::<f64>()
    };
    let along = |used: &EdgeUse| {
        let points = polyline(used, PIECES.max(used.trim.knots().count()));
        let rising = points.windows(2).filter(|pair| pair[0].y != pair[1].y);
        rising.map(|pair| flux_up_to(pair[0].lerp(&pair[1], 0.5)) * (pair[1].y - pair[0].y)).sum::<f64>()
    };
    let sum: f64 = loops.iter().flatten().map(along).sum();
    if face.reversed { -sum } else { sum }
}
