//! Edits of the two triangles on an edge.

use bspline_core::Point2;
use scan_mesh::HalfEdgeId;

use super::Base;
use crate::atlas::is_upright;

impl Base<'_> {
    /// Halves an edge and its triangles, and returns the new vertex.
    pub fn split(&mut self, side: HalfEdgeId) -> u32 {
        let [a, b, c] = [self.tail(side), self.head(side), self.apex(side)];
        let weights = self.corners(side.face()).map(|corner| if corner == c { 0.0 } else { 0.5 });
        let middle = self.add_vertex(self.lift((side.face().0, weights)));
        let mut old = vec![side.face()];
        let mut new = vec![[a, middle, c], [middle, b, c]];
        if let Some(twin) = self.twin(side) {
            old.push(twin.face());
            new.extend([[b, middle, self.apex(twin)], [middle, a, self.apex(twin)]]);
        }
        let places = [(a, [-1.0, 0.0]), (b, [1.0, 0.0]), (c, [0.0, 1.0]), (middle, [0.0, 0.0])];
        let chart = |vertex| Point2::from(places.iter().find(|at| at.0 == vertex).map_or([0.0, -1.0], |at| at.1));
        self.retile(&old, &new, [&chart; 2]);
        [[a, middle], [middle, b]].into_iter().for_each(|half| self.mark_between(half, self.mark(side)));
        middle
    }

    /// The two triangles that flipping an edge would give, if it may be flipped.
    pub fn flipped(&self, side: HalfEdgeId) -> Option<[[u32; 3]; 2]> {
        let twin = self.twin(side).filter(|_| !self.is_sharp(side))?;
        let [a, b, c, d] = [self.tail(side), self.head(side), self.apex(side), self.apex(twin)];
        let new = [[c, a, d], [d, b, c]];
        let chart = self.unfolded(side, twin);
        let is_valid = c != d && !self.are_joined(c, d) && self.can_lose_triangle(side) && self.can_lose_triangle(twin);
        let all = [new[0], new[1], [a, b, c], [b, a, d]];
        (is_valid && all.iter().all(|corners| is_upright(corners.map(&chart)))).then_some(new)
    }

    /// If an edge may be flipped, the worst [stretch](Self::stretch) of the triangles that it would give, and how much
    /// further the [worst witness](Self::worst_witness) would be.
    pub fn flip_damage(&self, side: HalfEdgeId) -> Option<[f64; 2]> {
        let faces = [side.face(), self.twin(side)?.face()];
        let chart = self.unfolded(side, self.twin(side)?);
        let [old, new] = [faces.map(|face| self.corners(face)), self.flipped(side)?]
            .map(|pair| pair.map(|corners| (corners, corners.map(&chart))));
        let witnesses = self.witnesses_in(faces, &chart);
        let [first, second] = new.map(|(corners, flat)| self.stretch(corners, flat));
        Some([first.max(second), self.worst_witness(&witnesses, &new) - self.worst_witness(&witnesses, &old)])
    }

    /// Flips an edge if it may be flipped. It keeps its mark.
    pub fn flip(&mut self, side: HalfEdgeId) {
        if let (Some(new), Some(twin)) = (self.flipped(side), self.twin(side)) {
            self.retile(&[side.face(), twin.face()], &new, [&self.unfolded(side, twin); 2]);
            self.mark_between([new[0][0], new[1][0]], self.mark(side));
        }
    }

    /// Whether the tail of `side` has a triangle to spare there. Along a border or crease it needs two on each
    /// side, as one could not be laid flat across a straight line.
    pub fn can_lose_triangle(&self, side: HalfEdgeId) -> bool {
        let fewest = match self.sharp_edges(self.tail(side)) {
            0 | 1 => 3,
            2 => 2,
            _ => 1,
        };
        self.sector(side).nth(fewest).is_some()
    }

    /// The triangles on an edge, opened flat at their own size.
    fn unfolded(&self, side: HalfEdgeId, twin: HalfEdgeId) -> impl Fn(u32) -> Point2<f64> + use<> {
        let origin = self.point(self.tail(side));
        let along = self.vector(side);
        let place = |vertex: u32, sign: f64| {
            let offset = self.point(vertex) - origin;
            (vertex, Point2::new(offset.dot(&along), sign * offset.cross(&along).norm()) / along.norm())
        };
        let places = [place(self.head(side), 0.0), place(self.apex(side), 1.0), place(self.apex(twin), -1.0)];
        move |vertex| places.iter().find(|at| at.0 == vertex).map_or(Point2::origin(), |at| at.1)
    }
}
