//! How good a triangle on the surface is.

use nalgebra::Vector3;
use scan_mesh::HalfEdgeId;

/// A triangle's quality is reduced if the cosine between its normal and a corner's is less.
const ALIGNED: f64 = 0.7;

/// A point of the surface, and the unit normal there.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub point: Vector3<f64>,
    pub normal: Vector3<f64>,
    /// A bit for each kind of pass that has looked here since the triangles around last changed.
    pub seen_by: u8,
}

impl Vertex {
    pub fn new(point: Vector3<f64>, normal: Vector3<f64>) -> Self {
        Self { point, normal, seen_by: 0 }
    }
}

/// Plain comparisons compile to single instructions, which `f64::min` and `f64::max` do not.
#[inline(always)]
pub(super) fn least(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

#[inline(always)]
pub(super) fn greatest(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// How far the surface is from an edge's midpoint, if it is a parabola with the steeper of the ends' slopes.
#[inline(always)]
pub(super) fn sag(a: &Vertex, b: &Vertex) -> f64 {
    let edge = b.point - a.point;
    greatest(edge.dot(&a.normal).abs(), edge.dot(&b.normal).abs()) / 4.0
}

/// The area over that of an equilateral triangle with the same sum of squared sides; negative if it faces inwards.
#[inline(always)]
pub(super) fn quality(a: &Vertex, b: &Vertex, c: &Vertex) -> f64 {
    let u = b.point - a.point;
    let v = c.point - a.point;
    let normal = u.cross(&v);
    let squares = u.dot(&u) + v.dot(&v) + (u - v).dot(&(u - v));
    let facing = least(least(normal.dot(&a.normal), normal.dot(&b.normal)), normal.dot(&c.normal));
    12_f64.sqrt() * least(normal.dot(&normal).sqrt(), facing * ALIGNED.recip()) / greatest(squares, f64::MIN_POSITIVE)
}

/// The neighbours of a vertex, anticlockwise, and the sides that lead to them.
#[derive(Default)]
pub(super) struct Ring {
    pub sides: Vec<HalfEdgeId>,
    pub vertices: Vec<Vertex>,
}

impl Ring {
    /// The least quality and the largest sag of the triangles around `centre`.
    #[inline]
    pub fn around(&self, centre: &Vertex) -> (f64, f64) {
        self.fan(centre, 0, self.vertices.len())
    }

    /// The same if the centre were merged into a neighbour.
    #[inline]
    pub fn merged_into(&self, neighbour: usize) -> (f64, f64) {
        self.fan(&self.vertices[neighbour], neighbour + 1, self.vertices.len().saturating_sub(2))
    }

    #[inline]
    fn fan(&self, centre: &Vertex, first: usize, triangles: usize) -> (f64, f64) {
        let count = self.vertices.len();
        let at = |k: usize| &self.vertices[if k < count { k } else { k - count }];
        (first..first + triangles).fold((f64::INFINITY, 0.0), |(worst, deepest), k| {
            (least(worst, quality(centre, at(k), at(k + 1))), greatest(deepest, sag(centre, at(k))))
        })
    }
}
