//! The normals of the smooth shape at the corners of the mesh's triangles. A vertex on a crease has one for each side.

use std::iter::successors;

use bspline_core::Vector3;
use quad_layout::Layout;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use scan_mesh::{FaceId, HalfEdgeId, Mesh};

use crate::feet::ON_SIDE;
use crate::forest::side_coordinates;

/// The normal at an edge that bends less is nearly the same from either side.
const LEAST_BEND: f64 = 2.0_f64.to_radians();

pub(crate) struct Normals<'a> {
    mesh: &'a Mesh,
    of_vertices: Vec<Vector3<f64>>,
    /// At the tails of the half-edges that leave a crease.
    beside_creases: FxHashMap<HalfEdgeId, Vector3<f64>>,
}

impl<'a> Normals<'a> {
    pub fn new(mesh: &'a Mesh, layout: &Layout) -> Self {
        let creases = creases_on(mesh, layout);
        let smoothly_across = |side: HalfEdgeId| mesh.twin(side).filter(|_| !creases.contains(&side));
        let ends = creases.iter().flat_map(|&side| mesh.outgoing(mesh.tail(side)));
        let mut beside_creases = FxHashMap::default();
        for first in ends.filter(|&side| smoothly_across(side).is_none()) {
            let sector = successors(Some(first), |side| smoothly_across(side.previous()));
            let weighted = |side: HalfEdgeId| mesh.face_normal(side.face()) * mesh.corner_angle(side);
            let normal = sector.clone().map(weighted).sum::<Vector3<f64>>().try_normalize(0.0).unwrap_or_default();
            beside_creases.extend(sector.map(|side| (side, normal)));
        }
        Self { mesh, of_vertices: mesh.vertex_normals(), beside_creases }
    }

    /// At the tail of a half-edge, in its triangle.
    pub fn at_tail(&self, side: HalfEdgeId) -> Vector3<f64> {
        self.beside_creases.get(&side).copied().unwrap_or(self.of_vertices[self.mesh.tail(side).index()])
    }

    /// At a point of a triangle.
    pub fn at(&self, face: FaceId, weights: [f64; 3]) -> Vector3<f64> {
        let sum: Vector3<f64> =
            face.half_edges().into_iter().zip(weights).map(|(side, it)| self.at_tail(side) * it).sum();
        sum.try_normalize(0.0).unwrap_or_default()
    }
}

/// Both half-edges of each bent edge that one of the layout's creases runs along.
fn creases_on(mesh: &Mesh, layout: &Layout) -> FxHashSet<HalfEdgeId> {
    if !layout.is_of(mesh) || layout.quads().iter().all(|quad| quad.creases == [false; 4]) {
        return FxHashSet::default();
    }
    let is_followed = |side: HalfEdgeId| {
        let middle = side.face().half_edges().map(|other| if other == side.previous() { 0.0 } else { 0.5 });
        let site = layout.site(side.face(), middle);
        (0..4).any(|k| layout.quads()[site.quad].creases[k] && side_coordinates(k, site.uv)[1] < ON_SIDE)
    };
    let is_crease = |&side: &HalfEdgeId| mesh.dihedral_angle(side) > Some(LEAST_BEND) && is_followed(side);
    let creases: Vec<_> = mesh.edges().collect::<Vec<_>>().into_par_iter().filter(is_crease).collect();
    creases.into_iter().flat_map(|side| [Some(side), mesh.twin(side)]).flatten().collect()
}
