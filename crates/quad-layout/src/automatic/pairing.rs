//! Joins triangles into quadrilaterals.

use std::f64::consts::FRAC_PI_2;

use scan_mesh::HalfEdgeId;

use crate::base::Base;

const WIDEST_ANGLE: f64 = 155.0_f64.to_radians();

/// The half-edges around each pair of triangles, starting at an end of their common edge, and around each single one.
pub(super) fn pair(base: &Base) -> Vec<Vec<HalfEdgeId>> {
    let mut candidates = Vec::new();
    for side in base.edges().filter(|&side| !base.is_sharp(side)) {
        let Some(twin) = base.twin(side) else { continue };
        let angles = [
            base.angle(side) + base.angle(twin.next()),
            base.angle(twin) + base.angle(side.next()),
            base.angle(side.previous()),
            base.angle(twin.previous()),
        ];
        if angles[0].max(angles[1]) < WIDEST_ANGLE {
            candidates.push((angles.iter().map(|angle| (angle - FRAC_PI_2).powi(2)).sum::<f64>(), side, twin));
        }
    }
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut diagonals, mut polygons) = (Vec::<HalfEdgeId>::new(), Vec::new());
    for (_, side, twin) in candidates {
        let is_free = diagonals.iter().all(|taken| taken.face() != side.face() && taken.face() != twin.face());
        let can_lose = |side: HalfEdgeId| {
            let left = base.sector(side).filter(|other| !diagonals.contains(other)).count();
            left > [3, 3, 2, 1][base.sharp_edges(base.tail(side)).min(3)]
        };
        if is_free && can_lose(side) && can_lose(twin) {
            diagonals.extend([side, twin]);
            polygons.push(vec![twin.next(), twin.previous(), side.next(), side.previous()]);
        }
    }
    let singles = base.faces().filter(|&face| diagonals.iter().all(|taken| taken.face() != face));
    polygons.extend(singles.map(|face| face.half_edges().to_vec()));
    polygons
}
