//! Edge flips between the rounds of decimation.

use crate::base::Base;

/// The worse of the two triangles has to gain this factor.
const LEAST_GAIN: f64 = 1.05;
const MOST_STRETCH: f64 = 1.2;
/// A flip may move the surface by this share of what collapses cost at the time.
const MOST_DAMAGE: f64 = 0.25;

/// Flips the edges that block collapses, and those whose triangles gain by it at little cost beside `level`.
pub(super) fn flip_edges(base: &mut Base, vertices: &[u32], level: f64) {
    let sides: Vec<_> = vertices.iter().flat_map(|&vertex| base.outgoing(vertex)).collect();
    for side in sides {
        let is_current = base.atlas.is_alive(side.face().0);
        let Some(twin) = base.twin(side).filter(|&twin| is_current && side < twin) else { continue };
        let [a, b, c, d] = [base.tail(side), base.head(side), base.apex(side), base.apex(twin)];
        let (worst, new) =
            (|pair: [[u32; 3]; 2]| base.quality(pair[0]).min(base.quality(pair[1])), [[c, a, d], [d, b, c]]);
        let across = base.vector(side).cross(&(base.point(d) - base.point(c)));
        let shift = (base.point(c) - base.point(a)).dot(&across).powi(2) / across.norm_squared();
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
