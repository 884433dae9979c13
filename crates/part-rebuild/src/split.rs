//! A face cut in two along the edges of the mesh.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use scan_mesh::{FaceId, HalfEdgeId, Mesh, VertexId};

use crate::creases::Creases;
use crate::labels::{area_of, centre_of};

/// Crossing a crease costs as much as this many times the face's width, so that cuts fall on creases.
const CREASE_COST: f64 = 2.0;
/// Rounds in which the teeth of a cut are broken off.
const SMOOTHINGS: usize = 4;

/// The triangles of a face, rising.
#[derive(Clone, Copy)]
pub(crate) struct Patch<'a> {
    pub mesh: &'a Mesh,
    pub creases: &'a Creases,
    pub triangles: &'a [FaceId],
}

impl Patch<'_> {
    fn width(&self) -> f64 {
        area_of(self.mesh, self.triangles.iter().copied()).sqrt()
    }

    /// The triangle across a side, if it is one of these.
    fn across(&self, side: HalfEdgeId) -> Option<FaceId> {
        self.mesh.twin(side).map(HalfEdgeId::face).filter(|other| self.triangles.binary_search(other).is_ok())
    }

    /// The two triangles at the longest edge of the creases inside it, if those are together this long.
    pub fn across_crease(&self, length: f64) -> Option<[FaceId; 2]> {
        let sides =
            self.triangles.iter().flat_map(|triangle| triangle.half_edges()).filter(|&side| self.creases.has(side));
        let inner: Vec<_> =
            sides.filter_map(|side| Some((self.mesh.length(side), [side.face(), self.across(side)?]))).collect();
        let is_long = inner.iter().map(|edge| edge.0).sum::<f64>() / 2.0 > length;
        inner.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|longest| longest.1).filter(|_| is_long)
    }

    /// The triangles nearer to the second seed than to the first.
    pub fn half_between(&self, seeds: [FaceId; 2]) -> Vec<FaceId> {
        self.without_teeth(self.flood(&seeds, CREASE_COST * self.width()).into_iter().collect(), &seeds)
    }

    /// The triangles on one side of the line that is equally far, along the surface, from two far-apart vertices.
    pub fn half(&self) -> Vec<FaceId> {
        let Ok(part) = self.mesh.submesh(self.triangles) else { return Vec::new() };
        let from = |vertex| part.mesh.geodesic_distances(&[vertex]);
        let furthest = |distances: &[f64]| {
            let reached = part.mesh.vertices().filter(|vertex| distances[vertex.index()].is_finite());
            reached.max_by(|a, b| distances[a.index()].total_cmp(&distances[b.index()])).unwrap_or(VertexId(0))
        };
        let first = from(furthest(&from(VertexId(0))));
        let second = from(furthest(&first));
        let lead = |corner: VertexId| {
            part.vertex_of_input[corner.index()].map_or(0.0, |it| first[it.index()] - second[it.index()])
        };
        let side = |&triangle: &FaceId| {
            (triangle, usize::from(self.mesh.corners(triangle).map(lead).iter().sum::<f64>() > 0.0))
        };
        self.without_teeth(self.triangles.iter().map(side).collect(), &[])
    }

    /// The triangles of side 1, once those that stick into the other side have changed over.
    fn without_teeth(&self, mut sides: FxHashMap<FaceId, usize>, seeds: &[FaceId]) -> Vec<FaceId> {
        for &triangle in std::iter::repeat_n(self.triangles, SMOOTHINGS).flatten().filter(|it| !seeds.contains(it)) {
            let other = 1 - sides[&triangle];
            let smooth = triangle.half_edges().into_iter().filter(|&side| !self.creases.has(side));
            if smooth.filter_map(|side| self.across(side)).filter(|beside| sides[beside] == other).count() >= 2 {
                sides.insert(triangle, other);
            }
        }
        self.triangles.iter().copied().filter(|triangle| sides[triangle] == 1).collect()
    }

    /// The triangles in the order that they are reached, each with the seed that it is reached from.
    fn flood(&self, seeds: &[FaceId], crease_cost: f64) -> Vec<(FaceId, usize)> {
        let mut is_open: FxHashMap<_, _> = self.triangles.iter().map(|&triangle| (triangle, true)).collect();
        // Non-negative numbers sort as their bits do.
        let mut queue: BinaryHeap<_> =
            seeds.iter().zip(0..).map(|(&seed, number)| Reverse((0_u64, seed, number))).collect();
        let mut order = Vec::new();
        while let Some(Reverse((bits, triangle, seed))) = queue.pop() {
            if !is_open.get_mut(&triangle).is_some_and(std::mem::take) {
                continue;
            }
            order.push((triangle, seed));
            for side in triangle.half_edges() {
                let Some(other) =
                    self.mesh.twin(side).map(HalfEdgeId::face).filter(|it| is_open.get(it) == Some(&true))
                else {
                    continue;
                };
                let step = (centre_of(self.mesh, other) - centre_of(self.mesh, triangle)).norm();
                let cost = f64::from_bits(bits) + step + if self.creases.has(side) { crease_cost } else { 0.0 };
                queue.push(Reverse((cost.to_bits(), other, seed)));
            }
        }
        order
    }
}
