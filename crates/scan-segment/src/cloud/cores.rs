//! Joins the points of large cells into regions.

use std::collections::BTreeMap;

use bspline_core::support::DisjointSets;
use scan_mesh::{Mesh, VertexId};

use super::give_back::Owner;

/// Two regions are one if this share of their common border has no edge points.
const LEAST_OPEN: f64 = 0.2;

/// The region of each vertex that surely belongs to one.
///
/// Regions are first found one ring back from the edge points, so that a pinhole in an edge does not join two faces.
/// Narrow faces have nothing left there, and are found in a second pass. A piece that is all edge is one region.
pub(super) fn label(mesh: &Mesh, is_edge: &[bool], least_points: usize) -> Vec<Option<u32>> {
    let is_smooth = |vertex: VertexId| !is_edge[vertex.index()];
    let is_inner: Vec<_> = mesh.vertices().map(|v| is_smooth(v) && mesh.neighbours(v).all(is_smooth)).collect();
    let mut labels = vec![None; is_edge.len()];
    let mut count = 0;
    let passes: [&dyn Fn(VertexId) -> bool; 3] = [&|vertex| is_inner[vertex.index()], &is_smooth, &|_| true];
    for belongs in passes {
        let mut is_seen = vec![false; is_edge.len()];
        for seed in mesh.vertices().filter(|&vertex| belongs(vertex)) {
            if std::mem::replace(&mut is_seen[seed.index()], true) {
                continue;
            }
            let mut members = vec![seed];
            let mut next = 0;
            while let Some(&vertex) = members.get(next) {
                let joining = mesh.neighbours(vertex).filter(|&other| belongs(other));
                members.extend(joining.filter(|other| !std::mem::replace(&mut is_seen[other.index()], true)));
                next += 1;
            }
            let is_enough = members.len() >= least_points.min(is_edge.len() / 2);
            if is_enough && members.iter().all(|vertex| labels[vertex.index()].is_none()) {
                members.iter().for_each(|vertex| labels[vertex.index()] = Some(count));
                count += 1;
            }
        }
    }
    labels
}

/// Joins regions whose border is no edge, as where a narrow face has fallen apart one ring back.
pub(super) fn join_open(mesh: &Mesh, is_edge: &[bool], cores: &mut [Option<u32>], owners: &mut [Option<Owner>]) {
    let mut borders = BTreeMap::<_, [f64; 2]>::new();
    for side in mesh.half_edges() {
        let (from, to) = (mesh.tail(side).index(), mesh.head(side).index());
        if let Some((a, b)) = owners[from].zip(owners[to]).filter(|(a, b)| a.region < b.region) {
            let [open, all] = borders.entry([b.region as usize, a.region as usize]).or_default();
            *open += f64::from(!is_edge[from] && !is_edge[to]);
            *all += 1.0;
        }
    }
    let mut joined = DisjointSets::new(cores.iter().flatten().max().map_or(0, |&last| last as usize + 1));
    for ([a, b], _) in borders.into_iter().filter(|(_, [open, all])| *open >= LEAST_OPEN * all) {
        joined.join(a, b);
    }
    let regions = cores.iter_mut().flatten().chain(owners.iter_mut().flatten().map(|owner| &mut owner.region));
    regions.for_each(|region| *region = joined.find(*region as usize) as u32);
}
