//! Where geodesics meet, and the repair of a family whose members cross (Acosta et al., 2014, Fig. 6).

use bspline_core::Vector2;
use scan_mesh::Mesh;

use crate::family::Arm;
use crate::trace::Segment;

/// A place on one of a list of arms.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Place {
    pub arm: usize,
    pub segment: usize,
    pub share: f64,
}

/// Each point at which two of the arms cross, for the pairs of arms that `wanted` accepts.
pub(crate) fn find(mesh: &Mesh, arms: &[&Arm], wanted: impl Fn(usize, usize) -> bool) -> Vec<[Place; 2]> {
    let mut pieces = Vec::new();
    for (arm, path) in arms.iter().enumerate() {
        for (segment, piece) in path.segments.iter().enumerate() {
            let [from, to] = [0.0, 1.0].map(|share| piece.point(mesh, share).weights).map(|w| Vector2::new(w[0], w[1]));
            pieces.push((piece.ray.side.face().index(), Place { arm, segment, share: 0.0 }, from, to - from));
        }
    }
    pieces.sort_by_key(|piece| piece.0);
    let mut crossings = Vec::new();
    for in_face in pieces.chunk_by(|a, b| a.0 == b.0) {
        for (k, &(_, a, a_from, a_along)) in in_face.iter().enumerate() {
            for &(_, b, b_from, b_along) in in_face[k + 1..].iter().filter(|piece| wanted(a.arm, piece.1.arm)) {
                let offset = b_from - a_from;
                let turn = a_along.perp(&b_along);
                let shares = [offset.perp(&b_along) / turn, offset.perp(&a_along) / turn];
                if shares.iter().all(|share| (0.0..1.0).contains(share)) {
                    crossings.push([Place { share: shares[0], ..a }, Place { share: shares[1], ..b }]);
                }
            }
        }
    }
    crossings
}

/// Exchanges the tails of arms wherever they cross, so that they only touch. Returns the number of crossings.
pub(crate) fn untangle(mesh: &Mesh, family: &mut Vec<Arm>) -> usize {
    let crossings = find(mesh, &family.iter().collect::<Vec<_>>(), |a, b| family[a].step != family[b].step);
    let mut switches: Vec<[Place; 2]> = crossings.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    switches.sort_by(|a, b| a[0].partial_cmp(&b[0]).unwrap_or(std::cmp::Ordering::Equal));

    let walk = |(arm, own): (usize, &Arm)| {
        let mut from = Place { arm, segment: 0, share: 0.0 };
        let mut segments = Vec::new();
        for _ in 0..=switches.len() {
            let source = &family[from.arm].segments;
            let switch = switches
                .get(switches.partition_point(|switch| switch[0] <= from))
                .filter(|switch| switch[0].arm == from.arm);
            let (last, last_share) = switch.map_or((source.len(), 1.0), |switch| (switch[0].segment, switch[0].share));
            for (k, whole) in source.iter().enumerate().take(last + 1).skip(from.segment) {
                let low = if k == from.segment { from.share } else { 0.0 };
                let high = if k == last { last_share } else { 1.0 };
                let skipped = low * whole.length;
                segments.push(Segment {
                    ray: whole.ray.advanced(skipped),
                    start: whole.start + skipped,
                    length: (high - low) * whole.length,
                });
            }
            let Some(switch) = switch else { break };
            from = switch[1];
        }
        Arm { step: own.step, segments }
    };
    *family = family.iter().enumerate().map(walk).collect();
    crossings.len()
}
