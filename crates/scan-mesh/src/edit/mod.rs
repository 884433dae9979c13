//! A mesh that is changed in place.

mod changes;
mod geometry;

use nalgebra::Point3;

use crate::links::{NONE, entry, fan, tail};
use crate::{Error, FaceId, HalfEdgeId, Mesh, VertexId};

/// An oriented manifold triangle mesh under local changes, with a value of any kind at each vertex.
///
/// Handles stay valid until [`Self::compact`]: a vertex or triangle that is removed leaves its number unused, and
/// new ones are numbered last. A handle from beyond the mesh names nothing, and a change to it is not made.
///
/// ```
/// use scan_mesh::{Editor, FaceId, Mesh, Point3};
///
/// let points = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0]].map(Point3::from);
/// let mut editor = Editor::from(&Mesh::new(points.into(), vec![[0, 1, 2]])?);
/// editor.split_face(FaceId(0), Point3::new(1.0, 1.0, 1.0));
/// assert_eq!(editor.into_mesh()?.triangles().len(), 3);
/// # Ok::<(), scan_mesh::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Editor<V = Point3<f64>> {
    values: Vec<V>,
    triangles: Vec<[u32; 3]>,
    is_removed: Vec<bool>,
    twins: Vec<HalfEdgeId>,
    /// A half-edge out of each vertex in use: the one along the border, if there is one.
    first_out: Vec<HalfEdgeId>,
}

impl<V> Editor<V> {
    /// The connectivity of a mesh, with its numbering.
    pub fn new(mesh: &Mesh, value: impl FnMut(VertexId) -> V) -> Self {
        Self {
            values: mesh.vertices().map(value).collect(),
            triangles: mesh.triangles.clone(),
            is_removed: vec![false; mesh.triangles.len()],
            twins: mesh.twins.clone(),
            first_out: mesh.first_out.clone(),
        }
    }

    /// The value of each vertex, removed ones included.
    #[inline]
    pub fn values(&self) -> &[V] {
        &self.values
    }

    /// The same, to change.
    #[inline]
    pub fn values_mut(&mut self) -> &mut [V] {
        &mut self.values
    }

    /// The corners of each triangle, removed ones included.
    #[inline]
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// Whether a triangle uses this vertex.
    #[inline]
    pub fn has_vertex(&self, vertex: VertexId) -> bool {
        entry(&self.first_out, vertex.index()).is_some()
    }

    /// Whether this triangle has not been removed.
    #[inline]
    pub fn has_face(&self, face: FaceId) -> bool {
        self.is_removed.get(face.index()) == Some(&false)
    }

    /// Whether a half-edge is in use, and is the lower-numbered of its edge.
    #[inline]
    pub fn is_edge(&self, side: HalfEdgeId) -> bool {
        self.has_face(side.face()) && side < self.twins[side.index()]
    }

    /// The triangles in use.
    pub fn faces(&self) -> impl Iterator<Item = FaceId> {
        (0..self.triangles.len() as u32).map(FaceId).filter(|&face| self.has_face(face))
    }

    /// One half-edge of each edge: the lower-numbered.
    pub fn edges(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.faces().flat_map(FaceId::half_edges).filter(|&side| side < self.twins[side.index()])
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

    /// The half-edges that leave a vertex, one in each of its triangles, anticlockwise from the border if any.
    #[inline]
    pub fn outgoing(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        fan(&self.twins, entry(&self.first_out, vertex.index()))
    }

    /// Whether an edge joins two vertices.
    #[inline]
    pub fn are_joined(&self, a: VertexId, b: VertexId) -> bool {
        self.outgoing(a).any(|side| self.head(side) == b || self.apex(side) == b)
    }

    pub(crate) fn is_on_border(&self, vertex: VertexId) -> bool {
        self.outgoing(vertex).next().is_some_and(|side| self.twin(side).is_none())
    }

    /// Forgets what has been removed, and numbers the rest in the same order.
    pub fn compact(&mut self) {
        let vertices = numbers(self.first_out.iter().map(|&side| side != NONE));
        let faces = numbers(self.is_removed.iter().map(|&is_removed| !is_removed));
        let renumber = |side: &mut HalfEdgeId| {
            if *side != NONE {
                *side = HalfEdgeId(3 * faces[side.face().index()] + side.0 % 3);
            }
        };
        retain(&mut self.values, |vertex| self.first_out[vertex] != NONE);
        self.first_out.retain(|&side| side != NONE);
        retain(&mut self.triangles, |face| !self.is_removed[face]);
        retain(&mut self.twins, |side| !self.is_removed[side / 3]);
        self.is_removed.retain(|&is_removed| !is_removed);
        self.triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner = vertices[*corner as usize]);
        self.first_out.iter_mut().chain(&mut self.twins).for_each(renumber);
    }
}

impl From<&Mesh> for Editor {
    fn from(mesh: &Mesh) -> Self {
        Self::new(mesh, |vertex| mesh.point(vertex))
    }
}

impl Editor {
    /// The compacted mesh.
    ///
    /// # Errors
    /// As [`Mesh::new`]: a position is not finite, or [`Self::replace`] was given triangles that do not fit.
    pub fn into_mesh(mut self) -> Result<Mesh, Error> {
        self.compact();
        Mesh::new(self.values, self.triangles)
    }
}

/// For each entry, how many before it are kept.
fn numbers(is_kept: impl Iterator<Item = bool>) -> Vec<u32> {
    is_kept.scan(0, |count, is_kept| Some(std::mem::replace(count, *count + u32::from(is_kept)))).collect()
}

fn retain<T>(entries: &mut Vec<T>, is_kept: impl Fn(usize) -> bool) {
    let mut indices = 0..;
    entries.retain(|_| indices.next().is_some_and(&is_kept));
}
