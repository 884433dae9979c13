//! How the planes of the carrier's triangles lie to each other, and to those of its vertices. Any places for the
//! vertices in their own planes make a continuous map from the mesh to the quads.

use std::iter::successors;

use bspline_core::Vector2;
use scan_mesh::{HalfEdgeId, Mesh};

use super::element::Coordinate;
use super::motion::Motion;

#[derive(Clone)]
pub(super) struct Planes<'a> {
    pub mesh: &'a Mesh,
    /// For each half-edge, from the plane of its triangle to that of the one across it.
    pub crossings: Vec<Motion>,
    /// For each half-edge, from the plane of its tail to that of its triangle.
    pub from_tails: Vec<Motion>,
    /// Along which axes of its own plane each vertex may leave the origin.
    pub is_free: Vec<[bool; 2]>,
}

impl Planes<'_> {
    /// The place of each half-edge's tail in the plane of its triangle. Each vertex has two unknowns.
    pub fn corners(&self) -> Vec<[Coordinate; 2]> {
        let coordinate = |side: HalfEdgeId, axis: usize| {
            let vertex = self.mesh.tail(side).index();
            let motion = self.from_tails[side.index()];
            let free = (0..2).filter(|&own| self.is_free[vertex][own]);
            let terms = free.map(|own| ((2 * vertex + own) as u32, motion.turn(Vector2::ith(own, 1.0))[axis]));
            Coordinate { terms: terms.filter(|term| term.1 != 0.0).collect(), constant: motion.shift[axis] }
        };
        self.mesh.half_edges().map(|side| [0, 1].map(|axis| coordinate(side, axis))).collect()
    }

    /// Moves an irregular corner of the layout from the tail of a half-edge to its head. Both are inner vertices.
    ///
    /// A walk round the corner turns the plane about it. That turn is taken out where the walk crosses this edge, which
    /// puts it into the walk round the head.
    pub fn move_corner(&mut self, side: HalfEdgeId) {
        let Some(twin) = self.mesh.twin(side) else { return };
        let corner = self.from_tails[side.index()];
        self.attach(side, corner);
        let last = self.from_tails[twin.next().index()];
        self.crossings[side.index()] = last.after(corner.inverse());
        self.crossings[twin.index()] = corner.after(last.inverse());
        self.attach(side.next(), corner);
        self.is_free.swap(self.mesh.tail(side).index(), self.mesh.head(side).index());
    }

    /// Lays the plane of an inner vertex into those of its triangles, anticlockwise from that of `first`.
    fn attach(&mut self, first: HalfEdgeId, mut motion: Motion) {
        let mesh = self.mesh;
        for side in successors(Some(first), |side| mesh.twin(side.previous()).filter(|&next| next != first)) {
            self.from_tails[side.index()] = motion;
            motion = self.crossings[side.previous().index()].after(motion);
        }
    }
}
