//! The edges of any list of triangles, manifold or not.

use crate::{Error, HalfEdgeId};

pub(crate) fn check_indices(vertices: usize, triangles: &[[u32; 3]]) -> Result<(), Error> {
    if vertices.saturating_add(3 * triangles.len()) >= u32::MAX as usize {
        return Err(Error::TooLarge);
    }
    let beyond = triangles.iter().position(|triangle| triangle.iter().any(|&corner| corner as usize >= vertices));
    beyond.map_or(Ok(()), |triangle| Err(Error::Index(triangle)))
}

#[inline]
pub(crate) fn ends(triangles: &[[u32; 3]], side: HalfEdgeId) -> [u32; 2] {
    [side, side.next()].map(|corner| triangles.as_flattened()[corner.index()])
}

#[inline]
pub(crate) fn repeats_corner(&[a, b, c]: &[u32; 3]) -> bool {
    a == b || b == c || c == a
}

/// Calls `visit` with the rising half-edges of each edge. Takes linear time: edges are bucketed by their lower end.
pub(crate) fn for_each_edge(vertices: usize, triangles: &[[u32; 3]], mut visit: impl FnMut(&[HalfEdgeId])) {
    let sides = || triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let mut next = vec![0_u32; vertices + 1];
    sides().for_each(|(a, b)| next[a.min(b) as usize + 1] += 1);
    (0..vertices).for_each(|vertex| next[vertex + 1] += next[vertex]);
    // The higher end in the upper half, and the half-edge in the lower.
    let mut keys = vec![0_u64; 3 * triangles.len()];
    sides().enumerate().for_each(|(side, (a, b))| {
        let slot = &mut next[a.min(b) as usize];
        keys[*slot as usize] = u64::from(a.max(b)) << 32 | side as u64;
        *slot += 1;
    });
    let mut start = 0;
    let mut edge = Vec::new();
    for &end in &next[..vertices] {
        let bucket = &mut keys[std::mem::replace(&mut start, end) as usize..end as usize];
        bucket.sort_unstable();
        for run in bucket.chunk_by(|a, b| a >> 32 == b >> 32) {
            edge.clear();
            edge.extend(run.iter().map(|&key| HalfEdgeId(key as u32)));
            visit(&edge);
        }
    }
}
