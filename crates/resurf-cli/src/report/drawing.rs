//! The triangles that the page draws.

use std::collections::BTreeMap;

use rayon::prelude::*;
use resurf::bspline_core::Projector;
use resurf::pointcloud::{self, KdTree};
use resurf::spline_brep::{self, Model};
use resurf::{Point2, Point3, Vector3};

use super::isolines::isolines;
use crate::deviation_map::LONGEST_EDGE;

/// The chord error, as a share of the diagonal: under a pixel until the view is zoomed in.
const CHORD: f64 = 2e-4;
const MOST_VERTICES: usize = 150_000;

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub point: Point3<f64>,
    pub normal: Vector3<f64>,
    /// Positive where the surface is convex.
    pub mean_curvature: f64,
    pub face: u32,
    pub uv: Point2<f64>,
}

/// Faces share no vertices, so each has its own normals along a crease.
pub struct Drawing {
    pub(super) vertices: Vec<Vertex>,
    pub(super) triangles: Vec<[u32; 3]>,
    /// The edges round each face.
    pub(super) borders: Vec<[u32; 2]>,
    pub(super) isolines: Vec<[Point3<f64>; 2]>,
}

impl Drawing {
    /// Normals and curvature come from the surfaces, not from the triangles.
    pub fn of_model(model: &Model) -> Result<Self, spline_brep::Error> {
        let mesh = model.tessellate_evenly(CHORD * model.diagonal(), LONGEST_EDGE * model.diagonal())?;
        let mut uses = Vec::new();
        let mut numbers = BTreeMap::new();
        let mut number = |used: (u32, u32)| {
            *numbers.entry(used).or_insert_with(|| {
                uses.push(used);
                uses.len() as u32 - 1
            })
        };
        let triangles = mesh.triangles.iter().zip(&mesh.triangle_faces);
        let triangles: Vec<_> =
            triangles.map(|(corners, &face)| corners.map(|corner| number((face, corner)))).collect();

        let surfaces: Vec<_> = model.faces().par_iter().map(|face| Projector::new(face.surface())).collect();
        let vertex = |(face, corner): (u32, u32)| {
            let surface = &surfaces[face as usize];
            let point = mesh.points[corner as usize];
            let uv =
                if mesh.faces[corner as usize] == face { mesh.uv[corner as usize] } else { surface.project(&point).uv };
            let at = surface.derivatives_at(uv);
            let sign = if model.faces()[face as usize].is_reversed() { -1.0 } else { 1.0 };
            let mean_curvature = at.curvature().map_or(0.0, |curvature| -sign * curvature.mean);
            // A spline has no normal at a pole.
            let exact = model.faces()[face as usize].primitive().map(|primitive| primitive.normal_at(uv));
            Vertex { point, normal: exact.or(at.normal()).unwrap_or_default() * sign, mean_curvature, face, uv }
        };
        let vertices: Vec<_> = uses.into_par_iter().map(vertex).collect();
        Ok(Self { isolines: isolines(model, &vertices, &triangles), borders: borders(&triangles), vertices, triangles })
    }

    /// One face, thinned if it is large. Its curvature is the turn of the normals along the edges.
    pub fn of_mesh(points: &[Point3<f64>], normals: &[Vector3<f64>], triangles: &[[u32; 3]]) -> Self {
        let mut turns = vec![[0.0; 2]; points.len()];
        for (from, to) in sides(triangles).map(|[from, to]| (from as usize, to as usize)) {
            let edge = points[to] - points[from];
            let [turn, length] = turns[from];
            turns[from] = [turn + (normals[to] - normals[from]).dot(&edge), length + edge.norm_squared()];
        }
        let is_large = points.len() > MOST_VERTICES;
        let kept = if is_large { pointcloud::thin(points, MOST_VERTICES) } else { (0..points.len()).collect() };
        let vertex = |&k: &usize| {
            let mean_curvature = turns[k][0] / turns[k][1].max(f64::MIN_POSITIVE);
            Vertex { point: points[k], normal: normals[k], mean_curvature, face: 0, uv: Point2::origin() }
        };
        let vertices: Vec<_> = kept.iter().map(vertex).collect();
        let tree = KdTree::new(&vertices.iter().map(|vertex| vertex.point).collect::<Vec<_>>());
        let merged: Vec<_> =
            points.par_iter().map(|point| tree.nearest(point).map_or(0, |it| it.index as u32)).collect();
        let merge = |vertex: u32| merged[vertex as usize];
        Self {
            vertices,
            isolines: Vec::new(),
            borders: borders(triangles).into_iter().map(|ends| ends.map(merge)).collect(),
            triangles: triangles
                .iter()
                .map(|corners| corners.map(merge))
                .filter(|[a, b, c]| a != b && b != c && c != a)
                .collect(),
        }
    }
}

fn sides(triangles: &[[u32; 3]]) -> impl Iterator<Item = [u32; 2]> {
    triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
}

/// The edges of only one triangle.
fn borders(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let mut edges: Vec<_> = sides(triangles).map(|[a, b]| [a.min(b), a.max(b)]).collect();
    edges.par_sort_unstable();
    edges.chunk_by(PartialEq::eq).filter(|uses| uses.len() == 1).map(|uses| uses[0]).collect()
}
