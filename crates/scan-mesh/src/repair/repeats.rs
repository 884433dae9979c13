//! Triangles with the same corners.

use bspline_core::support::DisjointSets;

use crate::edges::{ends, for_each_edge};
use crate::{FaceId, HalfEdgeId};

/// The repeats to remove. The first copy of a triangle normally stays.
///
/// Closed bodies that were never united may share triangles, and would be opened by that. There, copies that face
/// the same way all stay, and copies that face each other, being a wall between two bodies, all go.
pub(super) fn needless_repeats(vertices: usize, triangles: &[[u32; 3]]) -> Vec<FaceId> {
    let apex = |side: &HalfEdgeId| triangles.as_flattened()[side.previous().index()];
    let mut first_copy: Vec<u32> = (0..triangles.len() as u32).collect();
    let mut is_repeated = vec![false; triangles.len()];
    let mut apexes = Vec::new();
    for_each_edge(vertices, triangles, |sides| {
        apexes.clear();
        apexes.extend(sides.iter().map(|side| (apex(side), side.face())));
        apexes.sort_unstable();
        for copies in apexes.chunk_by(|a, b| a.0 == b.0).filter(|copies| copies.len() > 1) {
            for (_, face) in copies {
                first_copy[face.index()] = copies[0].1.0;
                is_repeated[face.index()] = true;
            }
        }
    });
    if !is_repeated.contains(&true) {
        return Vec::new();
    }

    let is_shared = shared_by_bodies(vertices, triangles, &first_copy, &is_repeated);
    let mut repeated: Vec<usize> = (0..triangles.len()).filter(|&face| is_repeated[face]).collect();
    repeated.sort_by_key(|&face| first_copy[face]);
    let mut needless = Vec::new();
    for copies in repeated.chunk_by(|&a, &b| first_copy[a] == first_copy[b]) {
        if is_shared[copies[0]] {
            let is_rising =
                |&&face: &&usize| (0..3).filter(|&k| triangles[face][k] < triangles[face][(k + 1) % 3]).count() == 2;
            let (one_way, other_way): (Vec<usize>, Vec<usize>) = copies.iter().partition(is_rising);
            needless.extend(one_way.into_iter().zip(other_way).flat_map(|(a, b)| [a, b]));
        } else {
            needless.extend(&copies[1..]);
        }
    }
    needless.into_iter().map(|face| FaceId(face as u32)).collect()
}

/// Whether each triangle lies in a patch of repeats that has no free edge, has as many triangles running either way
/// along each of its edges, and somewhere meets two others.
fn shared_by_bodies(vertices: usize, triangles: &[[u32; 3]], first_copy: &[u32], is_repeated: &[bool]) -> Vec<bool> {
    let mut patches = DisjointSets::new(triangles.len());
    let mut unsound = Vec::new();
    let mut branching = Vec::new();
    for_each_edge(vertices, triangles, |sides| {
        let mut repeats = sides.iter().map(|side| side.face()).filter(|face| is_repeated[face.index()]);
        let Some(first) = repeats.next() else { return };
        repeats.for_each(|face| _ = patches.join(first.index(), face.index()));
        let different = sides.iter().filter(|side| first_copy[side.face().index()] == side.face().0).count();
        let forwards = sides.iter().filter(|&&side| ends(triangles, side) == ends(triangles, sides[0])).count();
        unsound.extend((different == 1 || 2 * forwards != sides.len()).then_some(first.0));
        branching.extend((different > 2).then_some(first.0));
    });
    let mut is_shared = vec![false; triangles.len()];
    branching.into_iter().for_each(|face| is_shared[patches.find(face as usize)] = true);
    unsound.into_iter().for_each(|face| is_shared[patches.find(face as usize)] = false);
    (0..triangles.len() as u32).map(|face| is_shared[patches.find(face as usize)]).collect()
}
