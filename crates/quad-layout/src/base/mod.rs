//! A triangle mesh that stays mapped to the input while it is edited.

mod hinge;
mod star;

use bspline_core::{Frame, Point2, Point3, Vector3};
use scan_mesh::{FaceId, HalfEdgeId, Mesh};

use crate::Error;
use crate::atlas::{Atlas, Spot};
pub(crate) use star::Star;

const NO_SIDE: HalfEdgeId = HalfEdgeId(u32::MAX);

/// Triangles are never changed, only removed and added, so their numbers are those of the atlas.
#[derive(Clone)]
pub(crate) struct Base<'a> {
    mesh: &'a Mesh,
    frame: Frame,
    /// Each lies on the input, in a frame where its diagonal is 1.
    pub points: Vec<Point3<f64>>,
    pub atlas: Atlas,
    corners: Vec<[u32; 3]>,
    twins: Vec<HalfEdgeId>,
    creases: Vec<bool>,
    /// A half-edge out of each vertex that is still in use.
    out: Vec<HalfEdgeId>,
}

impl<'a> Base<'a> {
    pub fn new(mesh: &'a Mesh, creases: &[HalfEdgeId]) -> Result<Self, Error> {
        let frame = Frame::of(mesh.points())?;
        let mut base = Self {
            mesh,
            points: mesh.points().iter().map(|point| frame.to_local(point)).collect(),
            frame,
            atlas: Atlas::new(mesh.triangles().len()),
            corners: mesh.triangles().to_vec(),
            twins: mesh.half_edges().map(|side| mesh.twin(side).unwrap_or(NO_SIDE)).collect(),
            creases: vec![false; mesh.half_edges().len()],
            out: mesh.vertices().map(|vertex| mesh.outgoing(vertex).next().unwrap_or(NO_SIDE)).collect(),
        };
        for side in creases.iter().flat_map(|&side| [Some(side), mesh.twin(side)]).flatten() {
            base.creases[side.index()] = true;
        }
        Ok(base)
    }

    pub fn has_vertex(&self, vertex: u32) -> bool {
        self.out[vertex as usize] != NO_SIDE
    }

    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        (0..self.points.len() as u32).filter(|&vertex| self.has_vertex(vertex))
    }

    pub fn faces(&self) -> impl Iterator<Item = FaceId> {
        (0..self.corners.len() as u32).filter(|&face| self.atlas.is_alive(face)).map(FaceId)
    }

    /// One half-edge of each edge.
    pub fn edges(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.faces().flat_map(FaceId::half_edges).filter(|&side| side < self.twins[side.index()])
    }

    pub fn point(&self, vertex: u32) -> Point3<f64> {
        self.points[vertex as usize]
    }

    pub fn corners(&self, face: FaceId) -> [u32; 3] {
        self.corners[face.index()]
    }

    pub fn tail(&self, side: HalfEdgeId) -> u32 {
        self.corners.as_flattened()[side.index()]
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

    /// 1 for an equilateral triangle, and 0 for one without area.
    pub fn quality(&self, corners: [u32; 3]) -> f64 {
        let [a, b, c] = corners.map(|corner| self.point(corner));
        let squares = (b - a).norm_squared() + (c - b).norm_squared() + (a - c).norm_squared();
        (12.0 * self.normal(corners).norm_squared()).sqrt() / squares.max(f64::MIN_POSITIVE)
    }

    pub fn twin(&self, side: HalfEdgeId) -> Option<HalfEdgeId> {
        Some(self.twins[side.index()]).filter(|&twin| twin != NO_SIDE)
    }

    /// Whether an edge is a border or a crease, which the layout has to follow.
    pub fn is_sharp(&self, side: HalfEdgeId) -> bool {
        self.creases[side.index()] || self.twins[side.index()] == NO_SIDE
    }

    /// The half-edges out of a vertex, one in each triangle, anticlockwise from the border if there is one.
    pub fn outgoing(&self, vertex: u32) -> impl Iterator<Item = HalfEdgeId> + Clone {
        let first = self.out[vertex as usize];
        std::iter::successors(Some(first), move |side| self.twin(side.previous()).filter(|&next| next != first))
    }

    pub fn are_joined(&self, a: u32, b: u32) -> bool {
        self.outgoing(a).any(|side| self.head(side) == b || self.apex(side) == b)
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

    /// Adds a vertex, for [`Self::retile`] to use.
    pub fn add_vertex(&mut self, point: Point3<f64>) -> u32 {
        self.points.push(point);
        self.out.push(NO_SIDE);
        self.points.len() as u32 - 1
    }

    /// Replaces triangles by others that cover the same polygon of `chart`. Old edges keep their marks, and of the
    /// new ones those in `creases` are marked.
    pub fn retile(
        &mut self,
        old: &[FaceId],
        new: &[[u32; 3]],
        creases: &[[u32; 2]],
        chart: impl Fn(u32) -> Point2<f64>,
    ) {
        let removed = old.iter().map(|face| (face.0, self.corners[face.index()].map(&chart)));
        self.atlas.push(removed, new.iter().map(|corners| corners.map(&chart)));
        let added = (self.twins.len() as u32..(self.twins.len() + 3 * new.len()) as u32).map(HalfEdgeId);
        self.corners.extend(new);
        for side in added.clone() {
            let [from, to] = [self.tail(side), self.head(side)];
            let inner = added.clone().find(|&other| self.tail(other) == to && self.head(other) == from);
            let mut before = old.iter().flat_map(|face| face.half_edges());
            let same = before.find(|&other| self.tail(other) == from && self.head(other) == to);
            let outer = same.and_then(|same| self.twin(same)).filter(|_| inner.is_none());
            if let Some(outer) = outer {
                self.twins[outer.index()] = side;
            }
            self.twins.push(inner.or(outer).unwrap_or(NO_SIDE));
            let is_marked = creases.contains(&[from, to]) || creases.contains(&[to, from]);
            self.creases.push(is_marked || same.is_some_and(|same| self.creases[same.index()]));
        }
        for side in old.iter().flat_map(|face| face.half_edges()) {
            let vertex = self.tail(side) as usize;
            if self.out[vertex] == side {
                self.out[vertex] = NO_SIDE;
            }
        }
        for side in added {
            let vertex = self.tail(side) as usize;
            if self.out[vertex] == NO_SIDE || self.twin(side).is_none() {
                self.out[vertex] = side;
            }
        }
    }
}
