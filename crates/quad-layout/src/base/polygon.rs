//! The polygons that triangles form across their diagonals.

use scan_mesh::HalfEdgeId;

use super::{Base, Mark};

impl Base<'_> {
    /// The side of the same polygon that follows one that is no diagonal.
    pub fn next_side(&self, side: HalfEdgeId) -> HalfEdgeId {
        let next = side.next();
        self.twin(next).filter(|_| self.mark(next) == Mark::Diagonal).map_or(next, HalfEdgeId::next)
    }

    /// The three or four sides of a polygon, starting with `side`.
    pub fn polygon(&self, side: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        std::iter::successors(Some(side), move |&at| Some(self.next_side(at)).filter(|&next| next != side))
    }

    /// The sides of every polygon.
    pub fn polygons(&self) -> Vec<Vec<HalfEdgeId>> {
        let sides = self.faces().flat_map(|face| face.half_edges()).filter(|&side| self.mark(side) != Mark::Diagonal);
        sides.filter(|&side| self.polygon(side).min() == Some(side)).map(|side| self.polygon(side).collect()).collect()
    }

    /// The polygons' sides that start at a vertex.
    pub fn sides_from(&self, vertex: u32) -> impl Iterator<Item = HalfEdgeId> {
        self.outgoing(vertex).filter(|&side| self.mark(side) != Mark::Diagonal)
    }
}
