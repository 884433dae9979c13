//! Triangles for a model: edges are sampled once, and each face is filled between them.

mod face_mesh;
mod rings;

use nalgebra::{Point2, Point3, Vector3};
use rayon::prelude::*;

use crate::{Boundary, Error, Model};
use face_mesh::FaceMesh;
use rings::Samples;
pub(crate) use rings::tangled_faces;

/// The finest tolerance, as a share of the model's size. It takes some millions of triangles.
const FINEST: f64 = 5e-7;
/// The least limit on the length of edges, which takes about as many.
const SHORTEST: f64 = 1e-3;
/// Edges are sampled this many times finer if their chords cross.
const FINER: f64 = 32.0;
/// No face is followed more closely than this many times the gap at its edges.
const GAPS: f64 = 2.5;

#[derive(Clone, Copy)]
struct Fineness {
    tolerance: f64,
    longest_edge: f64,
}

/// A triangle mesh of a model. Faces share the vertices of their common edges, so a solid is watertight.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Tessellation {
    /// The vertices.
    pub points: Vec<Point3<f64>>,
    /// The face of each vertex; on an edge, the first of its faces.
    pub faces: Vec<u32>,
    /// The parameters of each vertex on that face.
    pub uv: Vec<Point2<f64>>,
    /// That face's outward unit normal at each vertex, or zero where it is singular.
    pub normals: Vec<Vector3<f64>>,
    /// Anticlockwise seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// The face of each triangle.
    pub triangle_faces: Vec<u32>,
    /// The largest distance found between a triangle and its face.
    pub chord_error: f64,
    /// The parameters of the middle of each triangle, on its face.
    pub(crate) triangle_centres: Vec<Point2<f64>>,
}

impl Model {
    /// Triangulates the model, finer where it curves, to within `tolerance` in the model's unit.
    ///
    /// The error is sampled at each triangle's centre and the middles of its sides, with a margin: it is not a strict
    /// bound.
    ///
    /// # Errors
    ///
    /// If `tolerance` is below 5e-7 of [`Self::diagonal`], or a face's trims run too close together.
    pub fn tessellate(&self, tolerance: f64) -> Result<Tessellation, Error> {
        self.tessellate_evenly(tolerance, f64::INFINITY)
    }

    /// As [`Self::tessellate`], with no edge longer than `longest_edge`, so that flat faces too can carry values at
    /// their vertices.
    ///
    /// # Errors
    ///
    /// As [`Self::tessellate`], or if `longest_edge` is below 1e-3 of [`Self::diagonal`].
    pub fn tessellate_evenly(&self, tolerance: f64, longest_edge: f64) -> Result<Tessellation, Error> {
        if !(SHORTEST * self.diagonal()..=f64::INFINITY).contains(&longest_edge) {
            return Err(Error::Tolerance(longest_edge));
        }
        if !(FINEST * self.diagonal()..f64::INFINITY).contains(&tolerance) {
            return Err(Error::Tolerance(tolerance));
        }
        let boundary = self.boundary()?;
        let tolerance = if self.sewn().is_some() { tolerance.max(GAPS * self.gap()) } else { tolerance };
        // Chords of trim loops that nearly touch can cross, and then have to be shorter.
        let fineness = Fineness { tolerance, longest_edge };
        let attempt = |edge_tolerance: f64| self.triangulate(&boundary, edge_tolerance.min(tolerance / 2.0), fineness);
        attempt(tolerance).or_else(|_| attempt(tolerance / FINER)).or_else(|_| attempt(FINEST * self.diagonal() / 4.0))
    }

    fn triangulate(&self, boundary: &Boundary, edge_tolerance: f64, fineness: Fineness) -> Result<Tessellation, Error> {
        let mut samples = Samples::new(self.faces(), boundary, edge_tolerance, fineness.longest_edge);
        if self.sewn().is_some() {
            samples.untangle();
        }
        let (shared, rings) = samples.rings();
        let mesh_face = |index: usize| {
            FaceMesh::new(&self.faces()[index], &rings[index], fineness).ok_or(Error::Triangulation(index))
        };
        let meshes: Vec<_> = (0..self.faces().len()).into_par_iter().map(mesh_face).collect();

        let mut whole = Tessellation::default();
        let mut shared_numbers = vec![None; shared];
        for (mesh, face) in meshes.into_iter().zip(0..) {
            let mesh = mesh?;
            let mut own_numbers = vec![None; mesh.nodes.len()];
            for triangle in mesh.triangles {
                let shared = triangle.map(|corner| mesh.nodes[corner].shared);
                // A triangle with a side along a pole has no area.
                if (0..3).any(|k| shared[k].is_some() && shared[k] == shared[(k + 1) % 3]) {
                    continue;
                }
                let corners = triangle.map(|corner| {
                    let node = &mesh.nodes[corner];
                    let number = node.shared.map_or(&mut own_numbers[corner], |index| &mut shared_numbers[index]);
                    *number.get_or_insert_with(|| {
                        whole.points.push(node.point);
                        whole.faces.push(face);
                        whole.uv.push(node.uv);
                        whole.normals.push(mesh.normals[corner]);
                        whole.points.len() as u32 - 1
                    })
                });
                whole.triangles.push(corners);
                whole.triangle_faces.push(face);
                let [a, b, c] = triangle.map(|corner| mesh.nodes[corner].uv);
                whole.triangle_centres.push(a + ((b - a) + (c - a)) / 3.0);
            }
            whole.chord_error = whole.chord_error.max(mesh.error);
        }
        Ok(whole)
    }
}
