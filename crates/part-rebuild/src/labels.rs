//! Which surface each triangle lies on.

use analytic::{Kind, Primitive};
use nalgebra::Point3;
use scan_mesh::{FaceId, Mesh, VertexId};

/// A surface with the points that show it. Without a primitive, it is free-form.
#[derive(Debug, Clone, Default)]
pub(crate) struct Shape {
    pub primitive: Option<Primitive>,
    pub support: Vec<Point3<f64>>,
}

/// Each connected set of triangles with one label is a face.
#[derive(Debug, Clone, Default)]
pub(crate) struct Labels {
    pub of_triangle: Vec<usize>,
    pub shapes: Vec<Shape>,
}

impl Labels {
    /// Gives these triangles a label of their own.
    pub fn add(&mut self, triangles: &[FaceId], shape: Shape) {
        triangles.iter().for_each(|triangle| self.of_triangle[triangle.index()] = self.shapes.len());
        self.shapes.push(shape);
    }

    /// The share of the area that lies on primitives.
    pub fn analytic_share(&self, mesh: &Mesh) -> f64 {
        let is_analytic = |triangle: &FaceId| self.shapes[self.of_triangle[triangle.index()]].primitive.is_some();
        area_of(mesh, mesh.faces().filter(is_analytic)) / area_of(mesh, mesh.faces())
    }

    /// The share of the area that lies on the largest plane.
    pub fn share_of_base(&self, mesh: &Mesh) -> f64 {
        let mut areas = vec![0.0; self.shapes.len()];
        mesh.faces().for_each(|triangle| areas[self.of_triangle[triangle.index()]] += mesh.area(triangle));
        let is_plane = |label: &usize| self.shapes[*label].primitive.is_some_and(|it| it.kind() == Kind::Plane);
        (0..areas.len()).filter(is_plane).map(|label| areas[label]).fold(0.0, f64::max) / areas.iter().sum::<f64>()
    }

    /// Those of the vertices that are on no primitive, within this distance.
    pub fn off_primitives(&self, mesh: &Mesh, vertices: &[VertexId], distance: f64) -> Vec<VertexId> {
        let is_off = |&vertex: &VertexId| {
            let around = mesh.outgoing(vertex).map(|side| self.shapes[self.of_triangle[side.face().index()]].primitive);
            around.flatten().all(|surface| surface.distance(&mesh.point(vertex)).abs() > distance)
        };
        vertices.iter().copied().filter(is_off).collect()
    }
}

pub(crate) fn area_of(mesh: &Mesh, triangles: impl IntoIterator<Item = FaceId>) -> f64 {
    triangles.into_iter().fold(0.0, |sum, triangle| sum + mesh.area(triangle))
}

/// The corners of these triangles, rising.
pub(crate) fn vertices_of(mesh: &Mesh, triangles: &[FaceId]) -> Vec<VertexId> {
    let mut vertices: Vec<_> = triangles.iter().flat_map(|&triangle| mesh.corners(triangle)).collect();
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}

pub(crate) fn centre_of(mesh: &Mesh, triangle: FaceId) -> Point3<f64> {
    mesh.point_at(triangle, [1.0 / 3.0; 3])
}

/// At most `count` of the items, evenly spread.
pub(crate) fn spread<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    /// Its multiples pick evenly, where a plain stride could pick one column of a grid.
    const GOLDEN_STEP: f64 = 0.618_033_988_749_895;
    if items.len() <= count {
        return items.to_vec();
    }
    (0..count)
        .map(|k| items[((k as f64 + (k as f64 * GOLDEN_STEP).fract()) * items.len() as f64 / count as f64) as usize])
        .collect()
}
