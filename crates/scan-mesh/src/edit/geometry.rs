//! Measures of a mesh under change whose values are positions.

use nalgebra::{Point3, Vector3};

use super::Editor;
use crate::geometry::angle;
use crate::{FaceId, HalfEdgeId, VertexId};

impl Editor {
    #[inline]
    pub(crate) fn point(&self, vertex: VertexId) -> Point3<f64> {
        self.values[vertex.index()]
    }

    #[inline]
    pub(crate) fn corner_points(&self, face: FaceId) -> [Point3<f64>; 3] {
        self.triangles[face.index()].map(|corner| self.values[corner as usize])
    }

    /// From a half-edge's tail to its head.
    #[inline]
    pub(crate) fn vector(&self, side: HalfEdgeId) -> Vector3<f64> {
        self.point(self.head(side)) - self.point(self.tail(side))
    }

    /// The angle of a half-edge's triangle at its tail.
    #[inline]
    pub(crate) fn corner_angle(&self, side: HalfEdgeId) -> f64 {
        angle(&self.vector(side), &-self.vector(side.previous()))
    }
}
