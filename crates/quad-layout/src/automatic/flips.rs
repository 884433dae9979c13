//! Edge flips between the rounds of decimation.

use scan_mesh::{FaceId, HalfEdgeId};

use crate::base::Base;

/// The worse of the two triangles has to gain this factor.
const LEAST_GAIN: f64 = 1.05;
const MOST_STRETCH: f64 = 1.2;
/// A flip may move the surface by this share of what collapses cost at the time.
const MOST_DAMAGE: f64 = 0.25;

/// An edge is between slivers if the angles that face it add up to more than this.
const SLIVERS: f64 = 200.0_f64.to_radians();
/// Flipping one may move the surface by this share of the diagonal.
const SLIVER_SHIFT: f64 = 3e-4;
/// The flips of a curved surface need not end by themselves, so each edge gets about this many.
const MOST_FLIPS: usize = 8;

/// Flips towards a Delaunay triangulation, as far as that leaves the shape alone. Collapses between the slivers of a
/// CAD export would crush the map.
pub(super) fn flip_slivers(base: &mut Base) {
    let mut pending: Vec<_> = base.edges().collect();
    for _ in 0..MOST_FLIPS * pending.len() {
        let Some(side) = pending.pop() else { break };
        let Some(twin) = base.twin(side).filter(|_| base.atlas.is_alive(side.face().0)) else { continue };
        let is_between_slivers = base.angle(side.previous()) + base.angle(twin.previous()) > SLIVERS;
        if is_between_slivers
            && shift(base, side, twin) < SLIVER_SHIFT * SLIVER_SHIFT
            && !cuts_off_vertex(base, base.apex(side), base.apex(twin))
        {
            let first = base.atlas.triangle_count();
            base.flip(side);
            pending.extend((first..base.atlas.triangle_count()).flat_map(|face| FaceId(face).half_edges()));
        }
    }
}

/// The squared distance between an edge and the one that it would be flipped to.
fn shift(base: &Base, side: HalfEdgeId, twin: HalfEdgeId) -> f64 {
    let [a, c, d] = [base.tail(side), base.apex(side), base.apex(twin)].map(|vertex| base.point(vertex));
    let across = base.vector(side).cross(&(d - c));
    (c - a).dot(&across).powi(2) / across.norm_squared()
}

/// Flips the edges that block collapses, and those whose triangles gain by it at little cost beside `level`.
pub(super) fn flip_edges(base: &mut Base, vertices: &[u32], level: f64) {
    let sides: Vec<_> = vertices.iter().flat_map(|&vertex| base.outgoing(vertex)).collect();
    for side in sides {
        let is_current = base.atlas.is_alive(side.face().0);
        let Some(twin) = base.twin(side).filter(|&twin| is_current && side < twin) else { continue };
        let [a, b, c, d] = [base.tail(side), base.head(side), base.apex(side), base.apex(twin)];
        let worst = |pair: [[u32; 3]; 2]| base.quality(pair[0]).min(base.quality(pair[1]));
        let new = [[c, a, d], [d, b, c]];
        let shift = shift(base, side, twin);
        let is_better = worst(new) > LEAST_GAIN * worst([[a, b, c], [b, a, d]])
            && base.normal(new[0]).dot(&base.normal(new[1])) > 0.0
            && base
                .flip_damage(side)
                .is_some_and(|[stretch, error]| stretch < MOST_STRETCH && error.max(shift) < MOST_DAMAGE * level);
        if (is_better || cuts_off_vertex(base, a, b)) && !cuts_off_vertex(base, c, d) {
            base.flip(side);
        }
    }
}

/// Whether two vertices have a common neighbour along a border or crease. An edge between them would keep it there
/// for good, as on every tooth of a ragged border.
fn cuts_off_vertex(base: &Base, a: u32, b: u32) -> bool {
    let along_lines = |vertex: u32| {
        let sides =
            base.outgoing(vertex).flat_map(|side| [(side, base.head(side)), (side.previous(), base.apex(side))]);
        sides.filter(|&(side, _)| base.is_sharp(side)).map(|(_, other)| other)
    };
    along_lines(a).any(|middle| base.sharp_edges(middle) == 2 && along_lines(b).any(|other| other == middle))
}
