//! A face cut in two along the edges of the mesh.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use scan_mesh::{FaceId, HalfEdgeId, Mesh};

use crate::labels::centre_of;

/// Crossing a bend of one radian costs as much as this many times the face's width, so that cuts fall on creases.
const BEND_COST: f64 = 0.5;

/// The triangles nearer to the second seed than to the first. Without seeds, two that are far apart are taken.
pub(crate) fn half(mesh: &Mesh, triangles: &[FaceId], seeds: Option<[FaceId; 2]>) -> Vec<FaceId> {
    let width = crate::labels::area_of(mesh, triangles.iter().copied()).sqrt();
    let cost = |side: HalfEdgeId, other: FaceId| {
        let bend = mesh.dihedral_angle(side).unwrap_or_default();
        (centre_of(mesh, other) - centre_of(mesh, side.face())).norm() + BEND_COST * width * bend
    };
    let furthest = |from: FaceId| flood(mesh, triangles, &[from], cost).last().map_or(from, |last| last.0);
    let seeds = seeds.unwrap_or_else(|| {
        let first = furthest(triangles[0]);
        [first, furthest(first)]
    });
    flood(mesh, triangles, &seeds, cost).into_iter().filter(|reached| reached.1 == 1).map(|reached| reached.0).collect()
}

/// The triangles in the order that they are reached, each with the seed that it is reached from.
fn flood(
    mesh: &Mesh,
    triangles: &[FaceId],
    seeds: &[FaceId],
    cost: impl Fn(HalfEdgeId, FaceId) -> f64,
) -> Vec<(FaceId, usize)> {
    let mut is_open: FxHashMap<_, _> = triangles.iter().map(|&triangle| (triangle, true)).collect();
    // Non-negative numbers sort as their bits do.
    let mut queue: BinaryHeap<_> =
        seeds.iter().enumerate().map(|(number, &seed)| Reverse((0_u64, seed, number))).collect();
    let mut order = Vec::new();
    while let Some(Reverse((bits, triangle, seed))) = queue.pop() {
        if !is_open.get_mut(&triangle).is_some_and(std::mem::take) {
            continue;
        }
        order.push((triangle, seed));
        for side in triangle.half_edges() {
            if let Some(other) = mesh.twin(side).map(HalfEdgeId::face).filter(|other| is_open.get(other) == Some(&true))
            {
                queue.push(Reverse(((f64::from_bits(bits) + cost(side, other)).to_bits(), other, seed)));
            }
        }
    }
    order
}
