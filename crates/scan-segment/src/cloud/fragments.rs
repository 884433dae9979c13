//! Finds regions that are only islands in a wide band of edge points, as on a tight fillet.

use scan_mesh::Mesh;

use super::give_back::Owner;
use crate::tangent::Tangent;

/// A region is a fragment if less than this share of it is core, and more than this share of its border is smooth.
/// A narrow face has as little core, but sharp edges.
const LEAST_CORE: f64 = 0.5;
const MOST_SMOOTH: f64 = 0.35;

#[derive(Clone, Default)]
struct Tally {
    points: f64,
    core: f64,
    border: f64,
    smooth: f64,
}

/// Takes the fragments' cores away, and says whether there were any. Each needs a larger neighbour to go to.
pub(super) fn dissolve(
    mesh: &Mesh,
    cores: &mut [Option<u32>],
    owners: &[Option<Owner>],
    tangents: &[Tangent],
    angle: f64,
) -> bool {
    let mut tallies = vec![Tally::default(); cores.iter().flatten().max().map_or(0, |&last| last as usize + 1)];
    for (owner, core) in owners.iter().zip(&*cores) {
        let Some(owner) = owner else { continue };
        tallies[owner.region as usize].points += 1.0;
        tallies[owner.region as usize].core += f64::from(core.is_some());
    }
    let mut has_host = vec![false; tallies.len()];
    for side in mesh.half_edges() {
        let (from, to) = (mesh.tail(side).index(), mesh.head(side).index());
        let (Some(here), Some(there)) = (owners[from], owners[to]) else { continue };
        let (here, there) = (here.region as usize, there.region as usize);
        if here != there {
            has_host[here] |= tallies[there].points > tallies[here].points;
            tallies[here].border += 1.0;
            tallies[here].smooth += f64::from(tangents[from].normal.dot(&tangents[to].normal).abs() > angle.cos());
        }
    }
    let is_fragment = |region: u32| {
        let Tally { points, core, border, smooth } = tallies[region as usize];
        has_host[region as usize] && core < LEAST_CORE * points && smooth > MOST_SMOOTH * border
    };
    cores.iter_mut().filter_map(|core| core.take_if(|region| is_fragment(*region))).count() > 0
}
