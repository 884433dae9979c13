//! Lengths, angles, areas and normals.

use bspline_core::Bounds;
use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use crate::{FaceId, HalfEdgeId, Mesh, VertexId};

impl Mesh {
    /// The positions of a triangle's corners.
    #[inline]
    pub fn corner_points(&self, face: FaceId) -> [Point3<f64>; 3] {
        self.corners(face).map(|corner| self.point(corner))
    }

    /// The point of a triangle with these barycentric weights.
    #[inline]
    pub fn point_at(&self, face: FaceId, weights: [f64; 3]) -> Point3<f64> {
        let [a, b, c] = self.corner_points(face);
        a + ((b - a) * weights[1] + (c - a) * weights[2])
    }

    /// From a half-edge's tail to its head.
    #[inline]
    pub fn vector(&self, side: HalfEdgeId) -> Vector3<f64> {
        self.point(self.head(side)) - self.point(self.tail(side))
    }

    /// The length of an edge.
    #[inline]
    pub fn length(&self, side: HalfEdgeId) -> f64 {
        self.vector(side).norm()
    }

    /// The angle of a half-edge's triangle at its tail, in radians.
    #[inline]
    pub fn corner_angle(&self, side: HalfEdgeId) -> f64 {
        angle(&self.vector(side), &-self.vector(side.previous()))
    }

    /// The area of a triangle.
    #[inline]
    pub fn area(&self, face: FaceId) -> f64 {
        self.doubled_area(face).norm() / 2.0
    }

    /// The unit normal of a triangle, or zero if it has no area.
    #[inline]
    pub fn face_normal(&self, face: FaceId) -> Vector3<f64> {
        normal(self.corner_points(face))
    }

    /// The unit mean of the normals around a vertex, weighted by angle (Thürmer and Wüthrich, 1998), or zero.
    pub fn vertex_normal(&self, vertex: VertexId) -> Vector3<f64> {
        let sum: Vector3<f64> =
            self.outgoing(vertex).map(|side| self.face_normal(side.face()) * self.corner_angle(side)).sum();
        sum.try_normalize(0.0).unwrap_or_default()
    }

    /// [`Self::vertex_normal`] of each vertex, in parallel.
    pub fn vertex_normals(&self) -> Vec<Vector3<f64>> {
        (0..self.points.len() as u32).into_par_iter().map(|vertex| self.vertex_normal(VertexId(vertex))).collect()
    }

    /// The angle between the normals on either side of an edge, from 0 where it is flat to π; `None` on a border.
    pub fn dihedral_angle(&self, side: HalfEdgeId) -> Option<f64> {
        Some(angle(&self.doubled_area(side.face()), &self.doubled_area(self.twin(side)?.face())))
    }

    /// The diagonal of the bounding box.
    pub fn diagonal(&self) -> f64 {
        Bounds::of(&self.points).diagonal()
    }

    /// The volume that the triangles of a closed piece enclose; negative if they face inwards.
    pub(crate) fn volume_of(&self, faces: &[FaceId]) -> f64 {
        let apex = self.corner_points(faces[0])[0];
        faces.iter().map(|&face| self.doubled_area(face).dot(&(self.corner_points(face)[0] - apex))).sum::<f64>() / 6.0
    }

    #[inline]
    pub(crate) fn doubled_area(&self, face: FaceId) -> Vector3<f64> {
        doubled_area(self.corner_points(face))
    }
}

/// A triangle's normal, twice as long as its area.
#[inline]
pub(crate) fn doubled_area([a, b, c]: [Point3<f64>; 3]) -> Vector3<f64> {
    (b - a).cross(&(c - a))
}

/// A triangle's unit normal, or zero if it has no area.
#[inline]
pub(crate) fn normal(corners: [Point3<f64>; 3]) -> Vector3<f64> {
    doubled_area(corners).try_normalize(0.0).unwrap_or_default()
}

/// The mean of at least one point.
pub(crate) fn centroid(points: impl IntoIterator<Item = Point3<f64>>) -> Point3<f64> {
    let mut points = points.into_iter();
    let first = points.next().unwrap_or_default();
    let (sum, count) = points.fold((Vector3::zeros(), 1.0), |(sum, count), point| (sum + (point - first), count + 1.0));
    first + sum / count
}

/// Accurate near 0 and π too, and 0 if either vector is zero.
#[inline]
pub(crate) fn angle(a: &Vector3<f64>, b: &Vector3<f64>) -> f64 {
    a.cross(b).norm().atan2(a.dot(b) + 0.0)
}
