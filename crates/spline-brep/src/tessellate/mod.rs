//! Triangles for a model: edges are sampled once, and each face is filled between them.

mod face_mesh;

use nalgebra::{Point2, Point3, Vector3};
use rayon::prelude::*;

use crate::boundary::Boundary;
use crate::trim::{breaks, chord_error, subdivide};
use crate::{Error, Model};
use face_mesh::{FaceMesh, Node};

/// The finest tolerance, as a share of the model's size. It takes some millions of triangles.
const FINEST: f64 = 5e-7;
/// The least limit on the length of edges, which takes about as many.
const SHORTEST: f64 = 1e-3;
/// Edges are sampled this many times finer if their chords cross.
const FINER: f64 = 32.0;
const MOST_HALVINGS: u32 = 20;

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

/// The parameter of a point on an edge, and its index among the points of all edges.
type Sample = (f64, usize);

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
        let boundary = Boundary::of(self)?;
        // Chords of trim loops that nearly touch can cross, and then have to be shorter.
        let fineness = Fineness { tolerance, longest_edge };
        let attempt = |edge_tolerance: f64| self.triangulate(&boundary, edge_tolerance.min(tolerance / 2.0), fineness);
        attempt(tolerance).or_else(|_| attempt(tolerance / FINER)).or_else(|_| attempt(FINEST * self.diagonal() / 4.0))
    }

    fn triangulate(&self, boundary: &Boundary, edge_tolerance: f64, fineness: Fineness) -> Result<Tessellation, Error> {
        let (shared, samples) = sample_edges(boundary, edge_tolerance, fineness.longest_edge);
        let mesh_face = |index: usize| {
            let rings: Vec<_> =
                boundary.loops[index].iter().map(|uses| ring(boundary, index, uses, &samples, &shared)).collect();
            FaceMesh::new(&self.faces()[index], &rings, fineness).ok_or(Error::Triangulation(index))
        };
        let meshes: Vec<_> = (0..self.faces().len()).into_par_iter().map(mesh_face).collect();

        let mut whole = Tessellation::default();
        let mut shared_numbers = vec![None; shared.len()];
        for (mesh, face) in meshes.into_iter().zip(0..) {
            let mesh = mesh?;
            let mut own_numbers = vec![None; mesh.nodes.len()];
            for triangle in mesh.triangles {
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

/// The points of all vertices and edges, and the samples along each edge.
fn sample_edges(boundary: &Boundary, tolerance: f64, longest: f64) -> (Vec<Point3<f64>>, Vec<Vec<Sample>>) {
    let mut points = boundary.vertices.clone();
    let mut samples = Vec::new();
    for edge in &boundary.edges {
        // A trim's own knots hold its corners. Two segments at least keep apart edges that join the same vertices.
        let [low, high] = edge.curve.knots().domain();
        let mut starts = breaks(edge.on_faces[0].1.knots());
        if starts.len() == 2 {
            starts.insert(1, low.midpoint(high));
        }
        let spans = breaks(edge.curve.knots());
        let is_fine = |start: f64, end: f64| {
            let (a, b) = (edge.curve.point_at(start), edge.curve.point_at(end));
            let near =
                |&t: &f64| (edge.curve.point_at(t) - (a + (b - a) * ((t - start) / (end - start)))).norm() <= tolerance;
            let inside = spans[spans.partition_point(|&t| t <= start)..].iter().take_while(|&&t| t < end);
            (b - a).norm() <= longest
                && chord_error(&edge.curve, start, end) <= tolerance
                && inside.into_iter().all(near)
        };
        let parameters = subdivide(&starts, MOST_HALVINGS, is_fine);
        let inner = &parameters[1..parameters.len() - 1];
        let numbered = inner.iter().copied().zip(points.len()..);
        samples.push([(low, edge.ends[0])].into_iter().chain(numbered).chain([(high, edge.ends[1])]).collect());
        points.extend(inner.iter().map(|&t| edge.curve.point_at(t)));
    }
    (points, samples)
}

/// The samples around one loop of a face.
fn ring(
    boundary: &Boundary,
    face: usize,
    uses: &[(usize, bool)],
    samples: &[Vec<Sample>],
    points: &[Point3<f64>],
) -> Vec<Node> {
    let mut ring = Vec::new();
    for &(edge, forwards) in uses {
        let trim = boundary.edges[edge].on_face(face);
        let samples = &samples[edge];
        let last = samples.len() - 1;
        ring.extend((0..last).map(|step| {
            let (t, index) = samples[if forwards { step } else { last - step }];
            // Evaluation could round the far corner off the border of the domain.
            let uv =
                if step == 0 && !forwards { trim.control_points()[trim.knots().count() - 1] } else { trim.point_at(t) };
            Node { uv: uv.xy(), point: points[index], shared: Some(index) }
        }));
    }
    ring
}
