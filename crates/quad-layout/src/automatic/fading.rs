//! Follows creases on along the edges that bend less than the crease angle, where they would lose their own angle
//! without those.
//!
//! A surface is smooth round the tip of a crease, so that must lie where the crease has faded. And two smooth faces
//! cannot meet along a corner, so that needs its third edge, however blunt.

use rustc_hash::FxHashSet;
use scan_mesh::{HalfEdgeId, Mesh, VertexId};

use super::kinks::KINK;
use crate::creases::SHORTEST_CREASE;

/// An edge is followed if it bends by more than this, and so many times more than the others that could be.
const FADED: f64 = 6.0_f64.to_radians();
const OVER_OTHERS: f64 = 1.5;
/// A crease turns by less than this from one such edge to the next.
const WIDEST_TURN: f64 = 35.0_f64.to_radians();

/// One half-edge of each of these creases, and of those that they lead on to.
pub(super) fn followed_on(mesh: &Mesh, mut creases: Vec<HalfEdgeId>) -> Vec<HalfEdgeId> {
    let mut network =
        Network { mesh, shortest: SHORTEST_CREASE * mesh.diagonal(), is_crease: vec![false; mesh.half_edges().len()] };
    creases.iter().for_each(|&side| network.add(side));
    let ends: Vec<_> = creases.iter().flat_map(|&side| [mesh.tail(side), mesh.head(side)]).collect();
    for vertex in ends.into_iter().filter(|&vertex| !mesh.is_on_border(vertex)) {
        let line = match network.creases_at(vertex).collect::<Vec<_>>()[..] {
            [only] => network.line_from(network.ahead(vertex, mesh.head(only))),
            [first, second] if mesh.vector(first).angle(&-mesh.vector(second)) > KINK => network.third_edge(vertex),
            _ => continue,
        };
        line.iter().for_each(|&side| network.add(side));
        creases.extend(line);
    }
    creases
}

struct Network<'a> {
    mesh: &'a Mesh,
    /// The least length of a third edge.
    shortest: f64,
    is_crease: Vec<bool>,
}

impl Network<'_> {
    fn add(&mut self, side: HalfEdgeId) {
        [Some(side), self.mesh.twin(side)].into_iter().flatten().for_each(|half| self.is_crease[half.index()] = true);
    }

    fn creases_at(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> {
        self.mesh.outgoing(vertex).filter(|side| self.is_crease[side.index()])
    }

    fn is_held(&self, vertex: VertexId) -> bool {
        self.mesh.is_on_border(vertex) || self.creases_at(vertex).next().is_some()
    }

    /// The line that leaves a corner, unless it is as short as those that noise gives a zigzag.
    fn third_edge(&self, corner: VertexId) -> Vec<HalfEdgeId> {
        let mesh = self.mesh;
        let line = self.line_from(self.clearest(mesh.outgoing(corner).filter(|side| !self.is_crease[side.index()])));
        let length: f64 = line.iter().map(|&side| mesh.length(side)).sum();
        if length >= self.shortest { line } else { Vec::new() }
    }

    /// It ends where it fades, or meets a crease, a border or itself.
    fn line_from(&self, mut next: Option<HalfEdgeId>) -> Vec<HalfEdgeId> {
        let mut line = Vec::new();
        let mut passed = FxHashSet::default();
        while let Some(side) = next {
            line.push(side);
            passed.insert(self.mesh.tail(side));
            let end = self.mesh.head(side);
            let has_met = self.is_held(end) || passed.contains(&end);
            next = self.ahead(end, self.mesh.tail(side)).filter(|_| !has_met);
        }
        line
    }

    /// The edge by which a crease that has come from a neighbour goes on.
    fn ahead(&self, vertex: VertexId, behind: VertexId) -> Option<HalfEdgeId> {
        let mesh = self.mesh;
        let next = self.clearest(mesh.outgoing(vertex).filter(|&side| mesh.head(side) != behind))?;
        ((mesh.point(vertex) - mesh.point(behind)).angle(&mesh.vector(next)) < WIDEST_TURN).then_some(next)
    }

    fn clearest(&self, sides: impl Iterator<Item = HalfEdgeId>) -> Option<HalfEdgeId> {
        let mut bends: Vec<_> = sides.map(|side| (self.mesh.dihedral_angle(side).unwrap_or_default(), side)).collect();
        bends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (most, side) = bends.pop()?;
        (most > FADED.max(OVER_OTHERS * bends.last().map_or(0.0, |second| second.0))).then_some(side)
    }
}
