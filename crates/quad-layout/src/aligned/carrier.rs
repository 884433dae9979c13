//! A light, even and smooth copy of the mesh, on which the field and the layout are worked out.

use bspline_core::{Observer, Point3, Vector3};
use scan_mesh::{FaceId, HalfEdgeId, Mesh, VertexId};
use sparse_solve::frontal::{Tree, by_least_degree};

use crate::atlas::Atlas;
use crate::automatic::thinned;
use crate::base::Mark;
use crate::{Error, Options};

/// Rounds of smoothing, each a step inwards and a longer one back, which keeps the volume (Taubin, 1995).
const SMOOTHINGS: usize = 10;
const STEPS: [f64; 2] = [0.5, -0.52];
/// No vertex moves further than this share of its shortest edge, so that thin parts keep their shape.
const MOST_MOVE: f64 = 0.4;
/// A sliver has an angle whose sine is less than the first. Its corners go the second share of the way to the middle
/// of their neighbours.
const SLIVER: f64 = 0.05;
const WIDENING: f64 = 0.3;

pub(super) struct Carrier {
    /// In a frame where the diagonal is 1.
    pub mesh: Mesh,
    pub creases: Vec<HalfEdgeId>,
    /// The map from the input, and the number that each triangle has in it.
    pub atlas: Atlas,
    pub triangles: Vec<FaceId>,
    /// How its triangles are joined in the equations of any map.
    pub tree: Tree,
}

impl Carrier {
    pub fn new(input: &Mesh, options: &Options, observer: Option<&dyn Observer>) -> Result<Self, Error> {
        let base = thinned(input, options, observer)?;
        let vertices: Vec<_> = base.vertices().collect();
        let number = |vertex: u32| vertices.partition_point(|&other| other < vertex) as u32;
        let triangles: Vec<_> = base.faces().collect();
        let corners: Vec<_> = triangles.iter().map(|&face| base.corners(face).map(number)).collect();
        let mesh_of = |points| Mesh::new(points, corners.clone()).map_err(|_| Error::Unaligned("the mesh is tangled"));
        let rough = mesh_of(vertices.iter().map(|&vertex| base.point(vertex)).collect())?;
        let sides = rough.half_edges().zip(triangles.iter().flat_map(|face| face.half_edges()));
        let creases = sides.filter(|&(_, side)| base.mark(side) == Mark::Crease).map(|(side, _)| side).collect();
        let is_free: Vec<_> = vertices.iter().map(|&vertex| base.sharp_edges(vertex) == 0).collect();
        let (points, tree) = rayon::join(|| smoothed(&rough, &is_free), || tree_of(&rough));
        let mesh = mesh_of(widened(&mesh_of(points)?, &is_free))?;
        Ok(Self { mesh, creases, atlas: base.atlas, triangles, tree: tree? })
    }
}

fn tree_of(mesh: &Mesh) -> Result<Tree, sparse_solve::Error> {
    let corners: Vec<_> = mesh.faces().map(|face| mesh.corners(face).map(VertexId::index)).collect();
    by_least_degree(&Vec::from_iter(corners.iter().map(|own| &own[..])), mesh.points().len())
}

/// Moves vertices along their normals, but for those on sharp edges. Noise would draw singularities.
fn smoothed(mesh: &Mesh, is_free: &[bool]) -> Vec<Point3<f64>> {
    let normals = mesh.vertex_normals();
    let freedom = |vertex: VertexId| {
        let shortest = mesh.outgoing(vertex).map(|side| mesh.length(side)).fold(f64::INFINITY, f64::min);
        if is_free[vertex.index()] { MOST_MOVE * shortest } else { 0.0 }
    };
    let freedoms: Vec<_> = mesh.vertices().map(freedom).collect();
    let mut points = mesh.points().to_vec();
    for step in STEPS.repeat(SMOOTHINGS) {
        let moved = |vertex: VertexId| {
            let own = points[vertex.index()];
            let spokes = mesh.neighbours(vertex).map(|other| points[other.index()] - own);
            let weight = |spoke: &Vector3<f64>| spoke.norm().max(f64::MIN_POSITIVE).recip();
            let pull = spokes.clone().map(|it| it * weight(&it)).sum::<Vector3<f64>>()
                / spokes.map(|it| weight(&it)).sum::<f64>();
            let normal = normals[vertex.index()];
            let freedom = freedoms[vertex.index()];
            mesh.point(vertex) + normal * (own + pull * step - mesh.point(vertex)).dot(&normal).clamp(-freedom, freedom)
        };
        points = mesh.vertices().map(moved).collect();
    }
    points
}

/// Gives slivers a width, without which they would have no directions.
fn widened(mesh: &Mesh, is_free: &[bool]) -> Vec<Point3<f64>> {
    let is_sliver = |face: FaceId| face.half_edges().into_iter().any(|side| mesh.corner_angle(side).sin() < SLIVER);
    let moved = |vertex: VertexId| {
        let own = mesh.point(vertex);
        if !is_free[vertex.index()] || !mesh.outgoing(vertex).any(|side| is_sliver(side.face())) {
            return own;
        }
        let spokes = mesh.outgoing(vertex).map(|side| mesh.vector(side));
        own + spokes.clone().sum::<Vector3<f64>>() * (WIDENING / spokes.count() as f64)
    };
    mesh.vertices().map(moved).collect()
}
