//! Cuts handles and tunnels that are thinner than the tolerance.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Cleaner, distinct};
use crate::geometry::centroid;
use crate::repair::manifold;
use crate::{Error, FaceId, HalfEdgeId, Mesh, VertexId};

/// A handle is cut if a loop of this many tolerances goes round it: one of radius 1.
const GIRTH: f64 = std::f64::consts::TAU;
/// The two ends of a cut each draw back by up to this many tolerances.
const RETREAT: f64 = 0.4;
const MOST_ROUNDS: usize = 8;
/// Labels of 64 random bits tell this many loops apart with ease.
const MOST_CUTS: usize = 48;
/// The search about a vertex ends after this many others.
const MOST_VISITS: usize = 2000;

/// A closed path of half-edges.
struct Loop {
    sides: Vec<HalfEdgeId>,
    length: f64,
    /// The sum of its edges' labels.
    label: u64,
}

impl Cleaner {
    pub(super) fn cut_handles(&mut self) -> Result<(), Error> {
        let mut uncut = None;
        for _ in 0..MOST_ROUNDS {
            let mesh = &self.mesh;
            if mesh.components().iter().all(|piece| piece.genus == 0) {
                break;
            }
            let labels = labels(mesh);
            let starts = distinct(mesh.edges().filter(|side| labels[side.index()] != 0).map(|side| mesh.tail(side)));
            let search = |&start: &VertexId| shortest_loop(mesh, &labels, start, GIRTH * self.tolerance);
            let loops = independent(mesh, starts.par_iter().filter_map(search).collect());
            if loops.is_empty() {
                break;
            }
            let severed = self.severed(&loops)?;
            uncut.get_or_insert(std::mem::replace(&mut self.mesh, severed));
            self.report.cut_handles += loops.len();
        }
        match uncut {
            Some(_) if self.report.crossings_left > 0 => self.untangle(),
            Some(uncut) => self.untangle_since(&uncut),
            None => Ok(()),
        }
    }

    /// The mesh cut along loops, with both ends of each cut drawn back and capped.
    fn severed(&self, loops: &[Loop]) -> Result<Mesh, Error> {
        let mesh = &self.mesh;
        let (mut points, mut triangles) = mesh.clone().into_parts();
        for Loop { sides, .. } in loops {
            let back: Vec<_> = sides.iter().rev().filter_map(|&side| mesh.twin(side)).collect();
            for path in [sides, &back] {
                let first = points.len();
                let count = path.len();
                for (k, &side) in path.iter().enumerate() {
                    let arrival = path[(k + count - 1) % count];
                    let turn = |out: &HalfEdgeId| mesh.twin(out.previous()).filter(|_| out.previous() != arrival);
                    let fan = std::iter::successors(Some(side), turn);
                    fan.clone().for_each(|out| triangles.as_flattened_mut()[out.index()] = (first + k) as u32);
                    let point = mesh.point(mesh.tail(side));
                    let inwards = centroid(fan.map(|out| mesh.point_at(out.face(), [1.0 / 3.0; 3]))) - point;
                    points.push(point + (inwards / 2.0).cap_magnitude(RETREAT * self.reach));
                }
                points.push(centroid(points[first..].iter().copied()));
                triangles.extend((0..count).map(|k| [(k + 1) % count, k, count].map(|corner| (first + corner) as u32)));
            }
        }
        Ok(manifold(&points, triangles)?.0)
    }
}

/// A label for each half-edge, such that the labels along a loop cancel if and only if it parts the surface.
///
/// The edges outside a spanning tree and a spanning tree of the triangles each close a handle (Eppstein, 2003), and
/// get random labels. The rest follow, since those round a triangle, or round a border, must cancel.
fn labels(mesh: &Mesh) -> Vec<u64> {
    let mut is_taken = vec![false; mesh.twins.len()];
    let mut take = |side: HalfEdgeId| {
        [Some(side), mesh.twin(side)].into_iter().flatten().for_each(|half| is_taken[half.index()] = true)
    };
    let steps =
        |vertex: usize| mesh.outgoing(VertexId(vertex as u32)).map(|side| (side, mesh.head(side).index())).collect();
    spanning_forest(mesh.points.len(), steps).into_iter().for_each(|(side, _)| take(side));

    // The cells are the triangles, and then the borders.
    let borders = mesh.border_loops();
    let faces = mesh.triangles.len();
    let border_of: FxHashMap<_, _> =
        borders.iter().zip(faces..).flat_map(|(sides, cell)| sides.iter().map(move |&side| (side, cell))).collect();
    let cells = |side: HalfEdgeId| {
        [side.face().index(), mesh.twin(side).map_or_else(|| border_of[&side], |twin| twin.face().index())]
    };
    let steps = |cell: usize| {
        let own = FaceId(cell as u32).half_edges();
        let sides = if cell < faces { &own[..] } else { &borders[cell - faces] };
        sides
            .iter()
            .filter(|side| !is_taken[side.index()])
            .map(|&side| (side, cells(side)[usize::from(cell < faces)]))
            .collect()
    };
    let cotree = spanning_forest(faces + borders.len(), steps);
    cotree
        .iter()
        .flat_map(|&(side, _)| [Some(side), mesh.twin(side)])
        .flatten()
        .for_each(|side| is_taken[side.index()] = true);

    let mut labels = vec![0; mesh.twins.len()];
    let mut sums = vec![0; faces + borders.len()];
    let mut random = fastrand::Rng::with_seed(0);
    let closing = mesh.edges().filter(|side| !is_taken[side.index()]).map(|side| (side, None));
    for (side, cell) in closing.chain(cotree.iter().rev().map(|&(side, cell)| (side, Some(cell)))) {
        let label = cell.map_or_else(|| random.u64(1..), |cell: usize| sums[cell]);
        [Some(side), mesh.twin(side)].into_iter().flatten().for_each(|half| labels[half.index()] = label);
        cells(side).into_iter().for_each(|cell| sums[cell] ^= label);
    }
    labels
}

/// The steps of a breadth-first search from each node not yet reached: a half-edge, and the node that it led to.
fn spanning_forest(nodes: usize, steps: impl Fn(usize) -> Vec<(HalfEdgeId, usize)>) -> Vec<(HalfEdgeId, usize)> {
    let mut is_reached = vec![false; nodes];
    let mut forest = Vec::new();
    for root in 0..nodes {
        let mut done = forest.len();
        let mut current = (!std::mem::replace(&mut is_reached[root], true)).then_some(root);
        while let Some(node) = current {
            forest.extend(steps(node).into_iter().filter(|step| !std::mem::replace(&mut is_reached[step.1], true)));
            current = forest.get(done).map(|step| step.1);
            done += 1;
        }
    }
    forest
}

/// The shortest loop round a handle that Dijkstra's search from a vertex finds, away from borders.
fn shortest_loop(mesh: &Mesh, labels: &[u64], start: VertexId, longest: f64) -> Option<Loop> {
    // For each vertex: its distance, the sum of the labels on the way, and the last half-edge.
    let mut settled: FxHashMap<VertexId, (f64, u64, Option<HalfEdgeId>)> = FxHashMap::default();
    let mut pending = BinaryHeap::from([Reverse((0, start, 0, None))]);
    let mut best: Option<(f64, u64, HalfEdgeId)> = None;
    while let Some(Reverse((distance, vertex, label, last))) = pending.pop().filter(|_| settled.len() < MOST_VISITS) {
        if settled.contains_key(&vertex) || mesh.is_on_border(vertex) {
            continue;
        }
        let distance = f64::from_bits(distance);
        settled.insert(vertex, (distance, label, last));
        for side in mesh.outgoing(vertex) {
            let further = distance + mesh.length(side);
            let label = label ^ labels[side.index()];
            match settled.get(&mesh.head(side)) {
                Some(&(rest, other, _)) if other != label && further + rest <= best.map_or(longest, |best| best.0) => {
                    best = Some((further + rest, label ^ other, side));
                }
                None if further <= longest / 2.0 => {
                    pending.push(Reverse((further.to_bits(), mesh.head(side), label, Some(side))))
                }
                _ => {}
            }
        }
    }
    let (_, label, closing) = best?;
    let way_home = |from: VertexId| -> Vec<_> {
        std::iter::successors(settled[&from].2, |&side| settled[&mesh.tail(side)].2).collect()
    };
    let (mut there, mut back) = (way_home(mesh.tail(closing)), way_home(mesh.head(closing)));
    while there.last().is_some() && there.last() == back.last() {
        there.pop();
        back.pop();
    }
    let sides: Vec<_> =
        there.into_iter().rev().chain([closing]).chain(back.into_iter().filter_map(|side| mesh.twin(side))).collect();
    Some(Loop { length: mesh.perimeter(&sides), sides, label })
}

/// The shortest loops that lie apart, and that together cut no piece off.
fn independent(mesh: &Mesh, mut loops: Vec<Loop>) -> Vec<Loop> {
    loops.sort_by(|a, b| a.length.total_cmp(&b.length));
    let mut is_near = vec![false; mesh.points.len()];
    let mut basis: Vec<u64> = Vec::new();
    loops.retain(|found| {
        let remainder = basis.iter().fold(found.label, |label, &other| label.min(label ^ other));
        let vertices = found.sides.iter().map(|&side| mesh.tail(side));
        let is_kept =
            remainder != 0 && basis.len() < MOST_CUTS && !vertices.clone().any(|vertex| is_near[vertex.index()]);
        if is_kept {
            basis.push(remainder);
            vertices.flat_map(|vertex| mesh.neighbours(vertex)).for_each(|vertex| is_near[vertex.index()] = true);
        }
        is_kept
    });
    loops
}
