//! The rectangles between the lines. Several may border on one side of another, so together they are a T-mesh.

use std::ops::Range;

use scan_mesh::{FaceId, HalfEdgeId, VertexId};

use super::lines::{Lines, Use};
use super::tracing::Tracing;
use crate::Error;

/// How many rings without a corner are cut open by lines of their own.
const MOST_SEEDS: usize = 64;

/// A line from one node to the next.
pub(super) struct Arc {
    pub line: usize,
    pub span: [f64; 2],
    pub is_sharp: bool,
    /// The half that runs the line's way.
    pub forward: usize,
}

/// An arc as part of the outline of the cell on its left.
pub(super) struct Half {
    pub arc: usize,
    pub cell: usize,
    pub side: usize,
    pub twin: Option<usize>,
    pub edges: Vec<HalfEdgeId>,
}

pub(super) struct Cells {
    pub arcs: Vec<Arc>,
    pub halves: Vec<Half>,
    /// The halves along each side of each cell, anticlockwise.
    pub sides: Vec<[Range<usize>; 4]>,
    /// The cell of each triangle, and which of its directions runs along that cell's first side.
    pub of_faces: Vec<(usize, u8)>,
    /// The half that each half-edge of a line is part of.
    pub of_edges: Vec<Option<usize>>,
}

const CROOKED: Error = Error::Unaligned("the lines along the field do not enclose rectangles");

impl Arc {
    pub fn length(&self) -> f64 {
        self.span[1] - self.span[0]
    }
}

impl Cells {
    /// Traces more lines wherever those so far enclose a ring, or a whole torus.
    pub fn new(tracing: &mut Tracing) -> Result<Self, Error> {
        for _ in 0..MOST_SEEDS {
            let lines = &tracing.lines;
            let mut cells = Self::of_outlines(lines)?;
            let Some(bare) = cells.of_faces.iter().position(|own| own.0 == usize::MAX) else {
                cells.pair_halves(tracing)?;
                return Ok(cells);
            };
            tracing.trace_from(&[seed(lines, FaceId(bare as u32)).ok_or(CROOKED)?])?;
        }
        Err(CROOKED)
    }

    /// The mean length of a cell's side and of the opposite one.
    pub fn length(&self, cell: usize, side: usize) -> f64 {
        let halves = [side % 2, side % 2 + 2].into_iter().flat_map(|side| self.sides[cell][side].clone());
        halves.map(|half| self.arcs[self.halves[half].arc].length()).sum::<f64>() / 2.0
    }

    fn of_outlines(lines: &Lines) -> Result<Self, Error> {
        let faces = lines.parents.len();
        let mut cells = Self {
            arcs: Vec::new(),
            halves: Vec::new(),
            sides: Vec::new(),
            of_faces: vec![(usize::MAX, 0); faces],
            of_edges: vec![None; 3 * faces],
        };
        for side in (0..3 * faces as u32).map(HalfEdgeId) {
            let Some(label) = lines.label(side) else { continue };
            let (first, turns) = lines.next_on_left(side, label.heading).ok_or(CROOKED)?;
            if turns != 0 && cells.of_edges[first.index()].is_none() {
                cells.add(lines, first)?;
            }
        }
        Ok(cells)
    }

    /// Adds the cell whose outline leaves a corner along `first`.
    fn add(&mut self, lines: &Lines, first: HalfEdgeId) -> Result<(), Error> {
        let cell = self.sides.len();
        let heading = |edge| lines.label(edge).map(|label| label.heading).ok_or(CROOKED);
        let mut edge = first;
        let mut starts = vec![self.halves.len()];
        while starts.len() <= 4 {
            if lines.uses[lines.mesh.tail(edge).index()] != Use::Passed {
                self.halves.push(Half { arc: 0, cell, side: starts.len() - 1, twin: None, edges: Vec::new() });
            }
            self.halves.last_mut().ok_or(CROOKED)?.edges.push(edge);
            let is_new = self.of_edges[edge.index()].replace(self.halves.len() - 1).is_none();
            let (next, turns) =
                lines.next_on_left(edge, heading(edge)?).filter(|next| is_new && next.1 <= 1).ok_or(CROOKED)?;
            starts.extend((turns == 1).then_some(self.halves.len()));
            edge = next;
        }
        if edge != first || self.of_faces[first.face().index()].0 != usize::MAX {
            return Err(CROOKED);
        }
        self.sides.push([0, 1, 2, 3].map(|side| starts[side]..starts[side + 1]));
        for (face, heading) in region(lines, first.face(), heading(first)?) {
            self.of_faces[face.index()] = (cell, heading);
        }
        Ok(())
    }

    fn pair_halves(&mut self, tracing: &Tracing) -> Result<(), Error> {
        let lines = &tracing.lines;
        for half in 0..self.halves.len() {
            let edges = &self.halves[half].edges;
            let [first, last] = [edges[0], edges[edges.len() - 1]];
            let twin = lines.mesh.twin(first).map(|twin| self.of_edges[twin.index()].ok_or(CROOKED)).transpose()?;
            self.halves[half].twin = twin;
            let (start, end) = lines.label(first).zip(lines.label(last)).ok_or(CROOKED)?;
            if start.is_forward() {
                [Some(half), twin].into_iter().flatten().for_each(|own| self.halves[own].arc = self.arcs.len());
                let line = &tracing.all[start.line];
                // An arc of a closed line may pass its start.
                let span = [start.span[0], end.span[1] + if end.span[1] > start.span[0] { 0.0 } else { line.length }];
                self.arcs.push(Arc { line: start.line, span, is_sharp: line.is_sharp, forward: half });
            }
        }
        Ok(())
    }
}

/// The triangles that no line parts from `start`, each with what a direction of that becomes in it.
fn region(lines: &Lines, start: FaceId, heading: u8) -> Vec<(FaceId, u8)> {
    let mut seen = rustc_hash::FxHashSet::from_iter([start]);
    let mut found = vec![(start, heading)];
    let mut done = 0;
    while let Some(&(face, heading)) = found.get(done) {
        done += 1;
        for side in face.half_edges().into_iter().filter(|&side| lines.label(side).is_none()) {
            let other = lines.mesh.twin(side).map(HalfEdgeId::face).filter(|&other| seen.insert(other));
            found.extend(other.map(|other| (other, lines.across(side, heading))));
        }
    }
    found
}

/// A vertex of the carrier from which to cut the region of a triangle open: on its outline, if it has one.
fn seed(lines: &Lines, face: FaceId) -> Option<VertexId> {
    let sides = region(lines, face, 0).into_iter().flat_map(|(face, _)| face.half_edges());
    let sides = sides.filter(|&side| lines.mesh.tail(side).index() < lines.carrier.points().len());
    let is = |side: &HalfEdgeId, wanted: Use| lines.uses[lines.mesh.tail(*side).index()] == wanted;
    let side =
        sides.clone().find(|side| is(side, Use::Passed)).or_else(|| sides.clone().find(|side| is(side, Use::Free)))?;
    Some(lines.mesh.tail(side))
}
