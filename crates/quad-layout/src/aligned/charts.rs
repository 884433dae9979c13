//! Glues the [planes](Planes) of the carrier's triangles to each other as the quads demand.
//!
//! Sides and regular corners are wherever the map puts them, so they move with it, and isolines run smoothly across.

use scan_mesh::{FaceId, HalfEdgeId, VertexId};

use super::cells::Cells;
use super::grid::Grid;
use super::lines::{Lines, Use};
use super::motion::Motion;
use super::planes::Planes;

pub(super) struct Charts<'a> {
    pub lines: &'a Lines<'a>,
    pub cells: &'a Cells,
    /// Lays the x axis along each half, in its cell's plane.
    halves: Vec<Motion>,
    /// From the plane of each half's cell to that of its twin.
    between_cells: Vec<Motion>,
    /// For each piece that the lines have cut, from its cell's plane to that of its triangle.
    to_parents: Vec<Option<Motion>>,
}

impl<'a> Charts<'a> {
    pub fn new(lines: &'a Lines, cells: &'a Cells, grid: &Grid) -> Self {
        let length = |halves: std::ops::Range<usize>| halves.map(|half| grid.half_length(half)).sum::<f64>();
        let laid = |index: usize| {
            let half = &cells.halves[index];
            let sides = &cells.sides[half.cell];
            Motion::onto_side(
                [0, 1].map(|k| length(sides[k].clone())),
                half.side,
                length(sides[half.side].start..index),
            )
        };
        let halves: Vec<_> = (0..cells.halves.len()).map(laid).collect();
        let crossing = |half: usize| {
            let twin = cells.halves[half].twin;
            twin.map_or(Motion::default(), |twin| Motion::across(halves[half], halves[twin], grid.half_length(half)))
        };
        let between_cells = (0..halves.len()).map(crossing).collect();
        let mut charts = Self { lines, cells, halves, between_cells, to_parents: vec![None; lines.parents.len()] };
        lines.mesh.faces().for_each(|piece| charts.unfold_from(piece));
        charts
    }

    /// The triangle in which a half starts, and what lays the x axis along the half in its plane.
    pub fn start_of(&self, half: usize) -> (FaceId, Motion) {
        let piece = self.cells.halves[half].edges[0].face();
        (self.lines.parents[piece.index()], self.to_parent(piece).after(self.halves[half]))
    }

    pub fn planes(&self) -> Planes<'a> {
        let (from_tails, is_free) = self.tails();
        Planes { mesh: self.lines.carrier, crossings: self.crossings(), from_tails, is_free }
    }

    /// [`Planes::from_tails`] and [`Planes::is_free`].
    pub fn tails(&self) -> (Vec<Motion>, Vec<[bool; 2]>) {
        let carrier = self.lines.carrier;
        let mut motions = vec![Motion::default(); carrier.half_edges().len()];
        let is_free = carrier.vertices().map(|vertex| self.attach(vertex, &mut motions)).collect();
        (motions, is_free)
    }

    fn crossings(&self) -> Vec<Motion> {
        let lines = self.lines;
        let mut crossings = vec![Motion::default(); lines.carrier.half_edges().len()];
        for side in lines.mesh.faces().flat_map(FaceId::half_edges) {
            if let Some((old, twin)) = lines.in_carrier(side).zip(lines.mesh.twin(side)) {
                let into_cell = self.to_parent(side.face()).inverse();
                crossings[old.index()] = self.to_parent(twin.face()).after(self.crossing(side)).after(into_cell);
            }
        }
        crossings
    }

    fn to_parent(&self, piece: FaceId) -> Motion {
        self.to_parents[piece.index()].unwrap_or_default()
    }

    /// From the plane of one piece's cell to that of the next.
    fn crossing(&self, side: HalfEdgeId) -> Motion {
        self.cells.of_edges[side.index()].map_or(Motion::default(), |half| self.between_cells[half])
    }

    /// Lays all pieces of a triangle into one plane, unless that is done.
    fn unfold_from(&mut self, first: FaceId) {
        let lines = self.lines;
        let turns = usize::from(self.cells.of_faces[first.index()].1);
        let mut pending = vec![(first, Motion { turns, ..Motion::default() })];
        while let Some((piece, motion)) = pending.pop() {
            if self.to_parents[piece.index()].is_some() {
                continue;
            }
            self.to_parents[piece.index()] = Some(motion);
            for side in piece.half_edges().into_iter().filter(|&side| lines.in_carrier(side).is_none()) {
                pending.extend(
                    lines.mesh.twin(side).map(|twin| (twin.face(), motion.after(self.crossing(side).inverse()))),
                );
            }
        }
    }

    /// Ties a plane of a vertex's own to those of its triangles. A source stays at its origin, and a vertex of a sharp
    /// line on its x axis. Returns along which axes it may move.
    fn attach(&self, vertex: VertexId, motions: &mut [Motion]) -> [bool; 2] {
        let lines = self.lines;
        let mut sides: Vec<_> = lines.mesh.outgoing(vertex).collect();
        let half = |side: HalfEdgeId| self.cells.of_edges[side.index()];
        let is_source = lines.uses[vertex.index()] == Use::Source;
        let is_holding = |half: usize| is_source || self.cells.arcs[self.cells.halves[half].arc].is_sharp;
        let holder = sides.iter().position(|&side| half(side).is_some_and(is_holding));
        sides.rotate_left(holder.unwrap_or(0));
        let mut motion = holder.and_then(|_| half(sides[0])).map_or(Motion::default(), |half| self.halves[half]);
        for side in sides {
            let corners = lines.parents[side.face().index()].half_edges();
            for corner in corners.into_iter().filter(|&corner| lines.carrier.tail(corner) == vertex) {
                motions[corner.index()] = self.to_parent(side.face()).after(motion);
            }
            motion = self.crossing(side.previous()).after(motion);
        }
        [!is_source, holder.is_none()]
    }
}
