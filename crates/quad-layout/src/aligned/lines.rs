//! Straight lines of the seamless map, drawn on a copy of the carrier whose edges are split where they cross.

use std::f64::consts::FRAC_PI_2;

use bspline_core::{Point3, Vector2, Vector3};
use cross_field::Field;
use rustc_hash::FxHashMap;
use scan_mesh::{Editor, FaceId, HalfEdgeId, Mesh, VertexId};

use super::distortion::Slopes;

/// All lines veer to the left by this slope, so that none of a symmetric shape runs into a vertex or another head on.
const VEER: f64 = 1e-6;
/// Rounding must not put a new vertex on an old one.
const LEAST_SHARE: f64 = 1e-9;
const LEAST_LENGTH: f64 = 1e-12;

/// What a half-edge is to the line that runs along it, either way.
#[derive(Debug, Clone, Copy)]
pub(super) struct Label {
    /// Which of its own triangle's four directions it follows.
    pub heading: u8,
    pub line: usize,
    /// How far along the line its tail and its head lie.
    pub span: [f64; 2],
}

impl Label {
    pub fn is_forward(&self) -> bool {
        self.span[0] < self.span[1]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Free,
    /// One line passes through, and another may cross it here.
    Passed,
    /// Lines cross here, or one ends.
    Node,
    /// Lines start here, so it becomes a corner of the layout.
    Source,
}

/// A half-edge out of a vertex, seen from an earlier one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spoke {
    pub side: HalfEdgeId,
    /// The direction in its triangle that the first spoke follows in its own.
    pub zero: u8,
    /// The angles of its triangle's two sides from that direction, in quarter turns.
    pub phases: [f64; 2],
}

pub(super) struct Lines<'a> {
    pub carrier: &'a Mesh,
    pub field: &'a Field,
    pub mesh: Editor,
    /// The gradients of u and v in each triangle of the carrier.
    gradients: Vec<[Vector3<f64>; 2]>,
    /// The carrier's triangle that each lies in.
    pub parents: Vec<FaceId>,
    pub uses: Vec<Use>,
    /// By their ends, as splits renumber half-edges.
    labels: FxHashMap<[VertexId; 2], Label>,
}

impl<'a> Lines<'a> {
    pub fn new(carrier: &'a Mesh, field: &'a Field, seamless: &[Slopes]) -> Self {
        let gradients = |face: FaceId| {
            let slopes = seamless[face.index()];
            let [along, across] = field.directions(face);
            [0, 2].map(|row| along * slopes[row] + across * slopes[row + 1])
        };
        Self {
            carrier,
            field,
            mesh: Editor::from(carrier),
            gradients: carrier.faces().map(gradients).collect(),
            parents: carrier.faces().collect(),
            uses: vec![Use::Free; carrier.points().len()],
            labels: FxHashMap::default(),
        }
    }

    pub fn point(&self, vertex: VertexId) -> Point3<f64> {
        self.mesh.values()[vertex.index()]
    }

    pub fn vector(&self, side: HalfEdgeId) -> Vector3<f64> {
        self.point(self.mesh.head(side)) - self.point(self.mesh.tail(side))
    }

    /// In the map. It is large enough for distances along a line to rise.
    pub fn length(&self, side: HalfEdgeId) -> f64 {
        self.flat(side.face(), 0, self.vector(side)).norm().max(LEAST_LENGTH)
    }

    pub fn side(&self, from: VertexId, to: VertexId) -> Option<HalfEdgeId> {
        self.mesh.outgoing(from).find(|&side| self.mesh.head(side) == to)
    }

    pub fn label(&self, side: HalfEdgeId) -> Option<Label> {
        self.labels.get(&self.ends(side)).copied()
    }

    /// Labels a half-edge and its twin.
    pub fn draw(&mut self, side: HalfEdgeId, label: Label) {
        self.labels.insert(self.ends(side), label);
        if let Some(twin) = self.mesh.twin(side) {
            let heading = (self.across(side, label.heading) + 2) % 4;
            self.labels.insert(self.ends(twin), Label { heading, span: [label.span[1], label.span[0]], ..label });
        }
    }

    /// What a direction of a half-edge's triangle becomes across it.
    pub fn across(&self, side: HalfEdgeId, heading: u8) -> u8 {
        (heading + self.in_carrier(side).map_or(0, |old| self.field.turns(old))) % 4
    }

    /// The inner half-edge of the carrier that one is a part of, if any.
    pub fn in_carrier(&self, side: HalfEdgeId) -> Option<HalfEdgeId> {
        let parent = |side: HalfEdgeId| self.parents[side.face().index()];
        let other = parent(self.mesh.twin(side)?);
        parent(side).half_edges().into_iter().find(|&old| self.carrier.twin(old).map(HalfEdgeId::face) == Some(other))
    }

    /// Makes room for a line that leaves a sector so many quarter turns from its start, as far as the next edge.
    /// Returns its half-edge and heading.
    pub fn step(&mut self, sector: &[Spoke], turns: u8) -> Option<(HalfEdgeId, u8)> {
        let spoke = sector.iter().find(|spoke| spoke.phases[1] > f64::from(turns) + VEER / FRAC_PI_2)?;
        let heading = (spoke.zero + turns) % 4;
        let [right, left] = [self.vector(spoke.side), -self.vector(spoke.side.previous())].map(|vector| {
            let flat = self.flat(spoke.side.face(), heading, vector);
            flat.y - VEER * flat.x
        });
        let share = Some(right / (right - left)).filter(|share| share.is_finite())?;
        if self.label(spoke.side.next()).is_some_and(|label| label.heading != (heading + 1) % 4) {
            return None;
        }
        let from = self.mesh.tail(spoke.side);
        let to = self.split(spoke.side.next(), share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE));
        Some((self.side(from, to)?, heading))
    }

    /// A vector of a triangle in the map, along one of its directions and along the next.
    pub fn flat(&self, face: FaceId, heading: u8, vector: Vector3<f64>) -> Vector2<f64> {
        let [x, y] = self.gradients[self.parents[face.index()].index()].map(|way| way.dot(&vector));
        [[x, y], [y, -x], [-x, -y], [-y, x]][usize::from(heading % 4)].into()
    }

    /// The angle of a vector in a triangle from one of its directions, in quarter turns, as near to `near` as can be.
    pub fn phase(&self, face: FaceId, heading: u8, vector: Vector3<f64>, near: f64) -> f64 {
        let flat = self.flat(face, heading, vector);
        let phase = flat.y.atan2(flat.x) / FRAC_PI_2;
        phase + 4.0 * ((near - phase) / 4.0).round()
    }

    /// The direction that a half-edge is nearest to.
    pub fn nearest_heading(&self, side: HalfEdgeId) -> u8 {
        (self.phase(side.face(), 0, self.vector(side), 2.0).round() as u8) % 4
    }

    /// The spokes from `first`, which follows `heading`, anticlockwise up to the next line or border.
    pub fn sector(&self, first: HalfEdgeId, heading: u8) -> Vec<Spoke> {
        let spoke = |side: HalfEdgeId, zero: u8, near: f64| {
            let start = self.phase(side.face(), zero, self.vector(side), near);
            let end = self.phase(side.face(), zero, -self.vector(side.previous()), start + 1.0);
            Spoke { side, zero, phases: [start, end] }
        };
        let next = |last: &Spoke| {
            let between = last.side.previous();
            let side = self.mesh.twin(between).filter(|&side| side != first && self.label(side).is_none())?;
            Some(spoke(side, self.across(between, last.zero), last.phases[1]))
        };
        std::iter::successors(Some(spoke(first, heading, 0.0)), next).collect()
    }

    /// How many quarter turns a sector spans. The line that ends it may run askew, but its label does not.
    pub fn quarters(&self, sector: &[Spoke]) -> i32 {
        let Some(last) = sector.last() else { return 0 };
        let end = self.label(last.side.previous()).map_or(0, |label| i32::from(label.heading + 6 - last.zero));
        end + 4 * ((last.phases[1] - f64::from(end)) / 4.0).round() as i32
    }

    /// The first line out of the head of `side` on its left, and by how many quarter turns it leaves `heading`.
    pub fn next_on_left(&self, side: HalfEdgeId, heading: u8) -> Option<(HalfEdgeId, u8)> {
        let turn = |&(out, heading): &(HalfEdgeId, u8)| {
            Some((self.mesh.twin(out)?.next(), self.across(out, heading))).filter(|next| next.0 != side.next())
        };
        let mut outgoing = std::iter::successors(Some((side.next(), heading)), turn);
        outgoing.find_map(|(out, heading)| Some((out, (self.label(out)?.heading + 4 - heading) % 4)))
    }

    /// Puts a vertex at a share of a half-edge. A line along it passes through that.
    fn split(&mut self, side: HalfEdgeId, share: f64) -> VertexId {
        let [from, to] = self.ends(side);
        let label = self.labels.remove(&[from, to]);
        self.labels.remove(&[to, from]);
        let halved = [Some(side), self.mesh.twin(side)].into_iter().flatten();
        self.parents.extend(halved.map(|half| self.parents[half.face().index()]).collect::<Vec<_>>());
        let middle = self.mesh.split_edge(side, self.point(from) + self.vector(side) * share);
        self.uses.push(if label.is_some() { Use::Passed } else { Use::Free });
        if let Some((label, rest)) = label.zip(self.side(middle, to)) {
            let [start, end] = label.span;
            let between = start + share * (end - start);
            self.draw(side, Label { span: [start, between], ..label });
            self.draw(rest, Label { span: [between, end], ..label });
        }
        middle
    }

    fn ends(&self, side: HalfEdgeId) -> [VertexId; 2] {
        [self.mesh.tail(side), self.mesh.head(side)]
    }
}
