//! Steps through half-edge tables, for a mesh and for one under change. None panics on a handle from beyond them.

use crate::{HalfEdgeId, VertexId};

/// Stands for a missing half-edge, such as the twin of one on a border.
pub(crate) const NONE: HalfEdgeId = HalfEdgeId(u32::MAX);
pub(crate) const NO_VERTEX: VertexId = VertexId(u32::MAX);

#[inline]
pub(crate) fn entry(table: &[HalfEdgeId], index: usize) -> Option<HalfEdgeId> {
    table.get(index).copied().filter(|&side| side != NONE)
}

#[inline]
pub(crate) fn tail(triangles: &[[u32; 3]], side: HalfEdgeId) -> VertexId {
    triangles.as_flattened().get(side.index()).map_or(NO_VERTEX, |&vertex| VertexId(vertex))
}

/// The half-edges out of a vertex, anticlockwise from the first.
#[inline]
pub(crate) fn fan(twins: &[HalfEdgeId], first: Option<HalfEdgeId>) -> impl Iterator<Item = HalfEdgeId> + Clone {
    std::iter::successors(first, move |side| entry(twins, side.previous().index()).filter(|&next| Some(next) != first))
}
