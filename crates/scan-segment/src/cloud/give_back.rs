//! Gives each edge point to the region whose surface it lies on.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use scan_mesh::{Mesh, VertexId};

use crate::tangent::Tangent;

/// Distance along a face counts this much against distance off it.
const ALONG: f64 = 0.03;
/// A point this many times the noise off its region's plane shows that the surface bends.
const BENT: f64 = 4.0;
/// The plane follows a bend if it turns by less than about 20° from one point to the next.
const SMOOTH_COSINE: f64 = 0.94;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Owner {
    pub region: u32,
    /// The vertex whose tangent plane stands for the region here.
    pub anchor: u32,
}

/// Regions spread over the mesh, cheapest point first, so each stays connected.
pub(super) fn owners(mesh: &Mesh, cores: &[Option<u32>], tangents: &[Tangent], noise: f64) -> Vec<Option<Owner>> {
    let mut owners: Vec<_> = (0..).zip(cores).map(|(anchor, core)| Some(Owner { region: (*core)?, anchor })).collect();
    // The bits of numbers that are not negative sort as the numbers do.
    let bid = |from: VertexId, to: VertexId, owner: Owner, paid: f64| {
        let off = tangents[owner.anchor as usize].height_of(&mesh.point(to)).abs();
        let along = paid + ALONG * (mesh.point(to) - mesh.point(from)).norm();
        Reverse(((off + along).to_bits(), to.0, owner, along.to_bits()))
    };
    let mut bids = BinaryHeap::new();
    for vertex in mesh.vertices().filter(|vertex| cores[vertex.index()].is_none()) {
        bids.extend(mesh.neighbours(vertex).filter_map(|from| Some(bid(from, vertex, owners[from.index()]?, 0.0))));
    }
    while let Some(Reverse((cost, index, mut owner, along))) = bids.pop() {
        let vertex = VertexId(index);
        let mut paid = f64::from_bits(along);
        if owners[vertex.index()].is_some() {
            continue;
        }
        let turn = tangents[vertex.index()].normal.dot(&tangents[owner.anchor as usize].normal);
        if f64::from_bits(cost) - paid > BENT * noise && turn.abs() > SMOOTH_COSINE {
            owner.anchor = index;
            paid = f64::from_bits(cost);
        }
        owners[vertex.index()] = Some(owner);
        let free = mesh.neighbours(vertex).filter(|other| owners[other.index()].is_none());
        bids.extend(free.map(|other| bid(vertex, other, owner, paid)));
    }
    owners
}
