use nalgebra::Point3;

use crate::edges::{check_indices, ends, for_each_edge, repeats_corner};
use crate::links::{NO_VERTEX, NONE, entry, fan, tail};
use crate::{Error, FaceId, HalfEdgeId, VertexId};

/// An oriented manifold triangle mesh, with or without borders, in one or more pieces.
///
/// Every vertex is finite and has one fan of triangles. Only triangles have half-edges, so one on a border has no
/// twin. A handle from beyond the mesh names nothing: it has no neighbours, its place and measures are zero, and a
/// handle derived from it names nothing either.
#[derive(Debug, Clone, PartialEq)]
pub struct Mesh {
    pub(crate) points: Vec<Point3<f64>>,
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(crate) twins: Vec<HalfEdgeId>,
    /// A half-edge out of each vertex: the one along the border, if there is one.
    pub(crate) first_out: Vec<HalfEdgeId>,
}

impl Mesh {
    /// Takes triangles that are already such a mesh, and keeps all numbering. For others, see [`repair`](crate::repair).
    ///
    /// # Errors
    ///
    /// The first vertex, edge or triangle that keeps them from being one.
    pub fn new(points: Vec<Point3<f64>>, triangles: Vec<[u32; 3]>) -> Result<Self, Error> {
        check_indices(points.len(), &triangles)?;
        if triangles.is_empty() {
            return Err(Error::NoTriangles);
        }
        if let Some(triangle) = triangles.iter().position(repeats_corner) {
            return Err(Error::RepeatedCorner(triangle));
        }
        if let Some(vertex) = points.iter().position(|point| !is_finite(point)) {
            return Err(Error::NotFinite(vertex));
        }
        let mut twins = vec![NONE; 3 * triangles.len()];
        let mut fault = None;
        for_each_edge(points.len(), &triangles, |sides| match *sides {
            [_] => {}
            [a, b] if ends(&triangles, a) != ends(&triangles, b) => (twins[a.index()], twins[b.index()]) = (b, a),
            _ => fault = fault.or(Some(ends(&triangles, sides[0]))),
        });
        if let Some([from, to]) = fault {
            return Err(Error::NonManifoldEdge(from, to));
        }

        let mut first_out = vec![NONE; points.len()];
        let mut corners = vec![0_u32; points.len()];
        for (side, &vertex) in triangles.as_flattened().iter().enumerate() {
            corners[vertex as usize] += 1;
            if first_out[vertex as usize] == NONE || twins[side] == NONE {
                first_out[vertex as usize] = HalfEdgeId(side as u32);
            }
        }
        let mesh = Self { points, triangles, twins, first_out };
        match mesh
            .vertices()
            .find(|&v| corners[v.index()] == 0 || mesh.outgoing(v).count() != corners[v.index()] as usize)
        {
            Some(vertex) if corners[vertex.index()] == 0 => Err(Error::UnusedVertex(vertex.index())),
            Some(vertex) => Err(Error::NonManifoldVertex(vertex.index())),
            None => Ok(mesh),
        }
    }

    /// The position of each vertex.
    #[inline]
    pub fn points(&self) -> &[Point3<f64>] {
        &self.points
    }

    /// The corners of each triangle, anticlockwise seen from its front.
    #[inline]
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// Gives the points and triangles back.
    pub fn into_parts(self) -> (Vec<Point3<f64>>, Vec<[u32; 3]>) {
        (self.points, self.triangles)
    }

    /// All vertices.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = VertexId> + Clone + use<> {
        (0..self.points.len() as u32).map(VertexId)
    }

    /// All triangles.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = FaceId> + Clone + use<> {
        (0..self.triangles.len() as u32).map(FaceId)
    }

    /// All half-edges.
    pub fn half_edges(&self) -> impl ExactSizeIterator<Item = HalfEdgeId> + Clone + use<> {
        (0..self.twins.len() as u32).map(HalfEdgeId)
    }

    /// One half-edge of each edge: the lower-numbered.
    pub fn edges(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.half_edges().filter(|&side| side < self.twins[side.index()])
    }

    /// The position of a vertex.
    #[inline]
    pub fn point(&self, vertex: VertexId) -> Point3<f64> {
        self.points.get(vertex.index()).copied().unwrap_or_default()
    }

    /// The vertices of a triangle.
    #[inline]
    pub fn corners(&self, face: FaceId) -> [VertexId; 3] {
        self.triangles.get(face.index()).map_or([NO_VERTEX; 3], |corners| corners.map(VertexId))
    }

    /// The vertex where a half-edge starts.
    #[inline]
    pub fn tail(&self, side: HalfEdgeId) -> VertexId {
        tail(&self.triangles, side)
    }

    /// The vertex where a half-edge ends.
    #[inline]
    pub fn head(&self, side: HalfEdgeId) -> VertexId {
        self.tail(side.next())
    }

    /// The third vertex of a half-edge's triangle.
    #[inline]
    pub fn apex(&self, side: HalfEdgeId) -> VertexId {
        self.tail(side.previous())
    }

    /// The same edge in the neighbouring triangle, or `None` on a border.
    #[inline]
    pub fn twin(&self, side: HalfEdgeId) -> Option<HalfEdgeId> {
        entry(&self.twins, side.index())
    }

    /// The half-edge that leaves a vertex along a border, or `None` for an inner vertex.
    #[inline]
    pub fn border_from(&self, vertex: VertexId) -> Option<HalfEdgeId> {
        entry(&self.first_out, vertex.index()).filter(|&side| self.twin(side).is_none())
    }

    /// Whether a vertex lies on a border.
    #[inline]
    pub fn is_on_border(&self, vertex: VertexId) -> bool {
        self.border_from(vertex).is_some()
    }

    /// The half-edges that leave a vertex, one in each of its triangles, anticlockwise from the border if any.
    #[inline]
    pub fn outgoing(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        fan(&self.twins, entry(&self.first_out, vertex.index()))
    }

    /// The vertices joined to a vertex, anticlockwise. On a border there is one more than there are triangles.
    #[inline]
    pub fn neighbours(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> + Clone {
        let first = self.border_from(vertex).map(|side| self.head(side));
        first.into_iter().chain(self.outgoing(vertex).map(|side| self.apex(side)))
    }

    /// The half-edge from one vertex to another. Along a border it exists in one direction only.
    pub fn half_edge_between(&self, from: VertexId, to: VertexId) -> Option<HalfEdgeId> {
        self.outgoing(from).find(|&side| self.head(side) == to)
    }

    pub(crate) fn are_joined(&self, a: VertexId, b: VertexId) -> bool {
        self.neighbours(a).any(|other| other == b)
    }
}

#[inline]
pub(crate) fn is_finite(point: &Point3<f64>) -> bool {
    point.iter().all(|x| x.is_finite())
}
