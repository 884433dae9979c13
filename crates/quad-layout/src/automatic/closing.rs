//! Closes a quad along a diagonal where that makes its corners more regular (Tarini et al., 2010).

use scan_mesh::HalfEdgeId;

use super::shape::Corner;
use super::turning::flip_gently;
use crate::base::{Base, Mark};

/// What closing has to gain, since it makes the other quads larger.
const LEAST_GAIN: f64 = 1.5;
const MOST_STRETCH: f64 = 1.3;
/// How much further the worst witness may get, as a share of the squared diagonal.
const MOST_DAMAGE: f64 = 0.03;

pub(super) fn close_quads(base: &mut Base) {
    for vertex in base.vertices().collect::<Vec<_>>() {
        let sides = base.sides_from(vertex).filter(|_| base.sharp_edges(vertex) == 0);
        let best = sides.filter_map(|side| gain(base, side)).max_by(|a, b| a.0.total_cmp(&b.0));
        best.filter(|best| best.0 > LEAST_GAIN).and_then(|(_, corners)| close(base, corners));
    }
}

/// What is gained by merging the start of a quad's `side` into the opposite corner, and the quad's corners from there.
fn gain(base: &Base, side: HalfEdgeId) -> Option<(f64, [u32; 4])> {
    let sides: [HalfEdgeId; 4] = base.polygon(side).collect::<Vec<_>>().try_into().ok()?;
    let [a, b, c, d] = sides.map(|side| Corner::at(base, side));
    let before: f64 = [a, b, c, d].iter().map(|corner| corner.cost(0)).sum();
    Some((before - c.merged(&a).cost(0) - b.cost(-1) - d.cost(-1), sides.map(|side| base.tail(side))))
}

fn close(base: &mut Base, [a, b, c, d]: [u32; 4]) -> Option<()> {
    if let Some(other) = base.side(b, d).filter(|&side| base.mark(side) == Mark::Diagonal && base.side(a, c).is_none())
    {
        flip_gently(base, other)?;
    }
    let diagonal = base.side(a, c).filter(|&side| base.mark(side) == Mark::Diagonal)?;
    let star = base.star(a).filter(|star| base.can_collapse(star, c))?;
    let [old, new] = [a, c].map(|apex| base.flat_fan(&star, apex, star.place(apex)).collect::<Vec<_>>());
    let witnesses = base.witnesses_in(star.faces(), |corner| star.place(corner));
    let damage = base.worst_witness(&witnesses, &new) - base.worst_witness(&witnesses, &old);
    let is_gentle = new.iter().all(|&(corners, flat)| base.stretch(corners, flat) < MOST_STRETCH);
    (is_gentle && damage < MOST_DAMAGE * base.vector(diagonal).norm_squared()).then(|| base.collapse(&star, c))
}
