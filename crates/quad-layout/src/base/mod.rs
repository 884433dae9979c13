//! A triangle mesh that stays mapped to the input while it is edited.

mod hinge;
mod polygon;
mod star;
mod witnesses;

use bspline_core::{Frame, Point2, Point3, Vector3};
use rustc_hash::FxHashMap;
use scan_mesh::{Editor, FaceId, HalfEdgeId, Mesh, VertexId};

use crate::Error;
use crate::atlas::{Atlas, Spot};
pub(crate) use star::Star;
use witnesses::Witness;
pub(crate) use witnesses::{Flat, worst_witness};

/// What an edge is to the layout.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Plain,
    Crease,
    /// It lies inside a quad, which its two triangles form.
    Diagonal,
}

/// Triangles are never changed, only removed and added, so their numbers are those of the atlas.
#[derive(Clone)]
pub(crate) struct Base<'a> {
    mesh: &'a Mesh,
    pub frame: Frame,
    /// Each lies on the input, in a frame where its diagonal is 1.
    pub points: Vec<Point3<f64>>,
    pub atlas: Atlas,
    editor: Editor<()>,
    marks: Vec<Mark>,
    /// By triangle. There are none until few vertices are left.
    witnesses: FxHashMap<u32, Vec<Witness>>,
}

impl<'a> Base<'a> {
    pub fn new(mesh: &'a Mesh, creases: &[HalfEdgeId]) -> Result<Self, Error> {
        let frame = Frame::of(mesh.points())?;
        let mut base = Self {
            mesh,
            points: mesh.points().iter().map(|point| frame.to_local(point)).collect(),
            frame,
            witnesses: FxHashMap::default(),
            atlas: Atlas::new(mesh.triangles().len()),
            editor: Editor::new(mesh, |_| ()),
            marks: vec![Mark::Plain; mesh.half_edges().len()],
        };
        for side in creases.iter().flat_map(|&side| [Some(side), mesh.twin(side)]).flatten() {
            base.marks[side.index()] = Mark::Crease;
        }
        Ok(base)
    }

    pub fn has_vertex(&self, vertex: u32) -> bool {
        self.editor.has_vertex(VertexId(vertex))
    }

    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        (0..self.points.len() as u32).filter(|&vertex| self.has_vertex(vertex))
    }

    pub fn faces(&self) -> impl Iterator<Item = FaceId> {
        self.editor.faces()
    }

    /// One half-edge of each edge.
    pub fn edges(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.editor.edges()
    }

    pub fn point(&self, vertex: u32) -> Point3<f64> {
        self.points[vertex as usize]
    }

    pub fn corners(&self, face: FaceId) -> [u32; 3] {
        self.editor.triangles()[face.index()]
    }

    pub fn tail(&self, side: HalfEdgeId) -> u32 {
        self.editor.tail(side).0
    }

    pub fn head(&self, side: HalfEdgeId) -> u32 {
        self.tail(side.next())
    }

    pub fn apex(&self, side: HalfEdgeId) -> u32 {
        self.tail(side.previous())
    }

    pub fn vector(&self, side: HalfEdgeId) -> Vector3<f64> {
        self.point(self.head(side)) - self.point(self.tail(side))
    }

    /// The angle of a half-edge's triangle at its tail.
    pub fn angle(&self, side: HalfEdgeId) -> f64 {
        self.vector(side).angle(&-self.vector(side.previous()))
    }

    /// A triangle's normal, twice as long as its area.
    pub fn normal(&self, corners: [u32; 3]) -> Vector3<f64> {
        let [a, b, c] = corners.map(|corner| self.point(corner));
        (b - a).cross(&(c - a))
    }

    /// The [quality] of the triangle between three vertices.
    pub fn quality(&self, corners: [u32; 3]) -> f64 {
        quality(corners.map(|corner| self.point(corner)))
    }

    /// How much laying a triangle flat at `flat` changes its lengths: 1 if not at all, and more either way.
    pub fn stretch(&self, corners: [u32; 3], flat: [Point2<f64>; 3]) -> f64 {
        let [a, b, c] = corners.map(|corner| self.point(corner));
        let p = b - a;
        let q = c - a;
        let s = flat[1] - flat[0];
        let t = flat[2] - flat[0];
        let mixed = p.dot(&p) * t.dot(&t) + q.dot(&q) * s.dot(&s) - 2.0 * p.dot(&q) * s.dot(&t);
        (mixed / 4.0 * (s.perp(&t).powi(-2) + p.cross(&q).norm_squared().recip())).min(f64::MAX)
    }

    pub fn twin(&self, side: HalfEdgeId) -> Option<HalfEdgeId> {
        self.editor.twin(side)
    }

    pub fn mark(&self, side: HalfEdgeId) -> Mark {
        self.marks[side.index()]
    }

    pub fn set_mark(&mut self, side: HalfEdgeId, mark: Mark) {
        [Some(side), self.twin(side)].into_iter().flatten().for_each(|side| self.marks[side.index()] = mark);
    }

    /// The half-edge from one vertex to another.
    pub fn side(&self, from: u32, to: u32) -> Option<HalfEdgeId> {
        self.outgoing(from).find(|&side| self.head(side) == to)
    }

    /// Whether an edge is a border or a crease, which the layout has to follow.
    pub fn is_sharp(&self, side: HalfEdgeId) -> bool {
        self.mark(side) == Mark::Crease || self.twin(side).is_none()
    }

    /// The half-edges out of a vertex, one in each triangle, anticlockwise from the border if there is one.
    pub fn outgoing(&self, vertex: u32) -> impl Iterator<Item = HalfEdgeId> + Clone {
        self.editor.outgoing(VertexId(vertex))
    }

    pub fn are_joined(&self, a: u32, b: u32) -> bool {
        self.editor.are_joined(VertexId(a), VertexId(b))
    }

    /// The number of borders and creases at a vertex.
    pub fn sharp_edges(&self, vertex: u32) -> usize {
        let count =
            |side: HalfEdgeId| usize::from(self.is_sharp(side)) + usize::from(self.twin(side.previous()).is_none());
        self.outgoing(vertex).map(count).sum()
    }

    /// The half-edges out of the tail of `side` that no border or crease parts from it.
    pub fn sector(&self, side: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        let smoothly = move |side: HalfEdgeId| self.twin(side).filter(|_| !self.is_sharp(side));
        let before = move |at: &HalfEdgeId| smoothly(*at).map(HalfEdgeId::next).filter(|&next| next != side);
        let first = std::iter::successors(Some(side), before).last().unwrap_or(side);
        std::iter::successors(Some(first), move |at| smoothly(at.previous()).filter(|&next| next != first))
    }

    /// The point of the input under a spot.
    pub fn lift(&self, spot: Spot) -> Point3<f64> {
        let (face, weights) = self.atlas.backward(spot);
        self.frame.to_local(&self.mesh.point_at(FaceId(face), weights))
    }

    /// Marks the edge from one vertex to another, if there is one.
    fn mark_between(&mut self, [from, to]: [u32; 2], mark: Mark) {
        if let Some(side) = self.side(from, to) {
            self.set_mark(side, mark);
        }
    }

    /// Adds a vertex, for [`Self::retile`] to use.
    pub fn add_vertex(&mut self, point: Point3<f64>) -> u32 {
        self.points.push(point);
        self.editor.add_vertex(()).0
    }

    /// Replaces triangles by others that cover the same polygon. `charts` place the corners of the old and of the
    /// new. Old edges keep their marks, and new ones are plain.
    pub fn retile(&mut self, old: &[FaceId], new: &[[u32; 3]], charts: [&dyn Fn(u32) -> Point2<f64>; 2]) {
        self.hand_over(old, new, charts);
        let removed = old.iter().map(|face| (face.0, self.editor.triangles()[face.index()].map(charts[0])));
        self.atlas.push(removed, new.iter().map(|corners| corners.map(charts[1])));
        self.editor.replace(old, new);
        for [from, to] in new.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
            let mut before = old.iter().flat_map(|face| face.half_edges());
            let same = before.find(|&other| self.tail(other) == from && self.head(other) == to);
            self.marks.push(same.map_or(Mark::Plain, |same| self.mark(same)));
        }
    }
}

/// 1 for an equilateral triangle, and 0 for one without area.
pub(crate) fn quality([a, b, c]: [Point3<f64>; 3]) -> f64 {
    let squares = (b - a).norm_squared() + (c - b).norm_squared() + (a - c).norm_squared();
    (12.0 * (b - a).cross(&(c - a)).norm_squared()).sqrt() / squares.max(f64::MIN_POSITIVE)
}
