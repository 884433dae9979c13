//! A plane for each cell, glued to its neighbours' as the quads demand. Any places for the vertices in these planes
//! make a continuous map from the mesh to the quads.

use bspline_core::{Point2, Vector2};
use scan_mesh::{FaceId, HalfEdgeId, VertexId};

use super::cells::Cells;
use super::grid::Grid;
use super::lines::{Lines, Use};
use super::motion::Motion;

pub(super) struct Charts<'a> {
    pub lines: &'a Lines<'a>,
    pub cells: &'a Cells,
    /// Lays the x axis along each half, in its cell's plane.
    pub halves: Vec<Motion>,
    /// From the plane of each half's cell to that of its twin.
    crossings: Vec<Motion>,
    /// From the plane of each half-edge's tail to that of its triangle.
    pub corners: Vec<Motion>,
    /// Each vertex in a plane of its own, and along which of its axes it may move.
    pub places: Vec<Point2<f64>>,
    pub is_free: Vec<[bool; 2]>,
}

impl<'a> Charts<'a> {
    pub fn new(lines: &'a Lines, cells: &'a Cells, grid: &Grid) -> Self {
        let length = |halves: std::ops::Range<usize>| halves.map(|half| grid.half_length(half)).sum::<f64>();
        let laid = |index: usize| {
            let half = &cells.halves[index];
            let sides = &cells.sides[half.cell];
            Motion::onto_side([0, 1].map(|k| length(sides[k].clone())), half.side, length(sides[half.side].start..index))
        };
        let halves: Vec<_> = (0..cells.halves.len()).map(laid).collect();
        let crossing = |half: usize| {
            let twin = cells.halves[half].twin;
            twin.map_or(Motion::default(), |twin| Motion::across(halves[half], halves[twin], grid.half_length(half)))
        };
        let mut charts = Self {
            lines,
            cells,
            crossings: (0..halves.len()).map(crossing).collect(),
            halves,
            corners: vec![Motion::default(); cells.of_edges.len()],
            places: vec![Point2::origin(); lines.uses.len()],
            is_free: Vec::new(),
        };
        charts.is_free = (0..lines.uses.len() as u32).map(|vertex| charts.attach(VertexId(vertex))).collect();
        charts
    }

    /// From the plane of a half-edge's triangle to that of the one across it.
    pub fn crossing(&self, side: HalfEdgeId) -> Motion {
        self.cells.of_edges[side.index()].map_or(Motion::default(), |half| self.crossings[half])
    }

    /// A triangle's corners in its cell's plane, if the vertices have these places.
    pub fn triangle(&self, face: FaceId, places: &[Point2<f64>]) -> [Point2<f64>; 3] {
        face.half_edges().map(|side| self.corners[side.index()].apply(places[self.lines.mesh.tail(side).index()]))
    }

    /// The hat functions' gradients along the field in a triangle, and its area.
    pub fn gradients(&self, face: FaceId) -> ([Vector2<f64>; 3], f64) {
        let heading = self.cells.of_faces[face.index()].1;
        let sides = face.half_edges().map(|side| self.lines.flat(face, heading, self.lines.vector(side.next())));
        let doubled = sides[0].perp(&sides[1]);
        (sides.map(|side| Vector2::new(-side.y, side.x) / doubled), doubled / 2.0)
    }

    /// Ties a vertex to the planes of its triangles. A source stays at the origin of its own, and a vertex of a sharp
    /// line on the x axis. Returns how it may move.
    fn attach(&mut self, vertex: VertexId) -> [bool; 2] {
        let mut sides: Vec<_> = self.lines.mesh.outgoing(vertex).collect();
        let half = |side: HalfEdgeId| self.cells.of_edges[side.index()];
        let is_source = self.lines.uses[vertex.index()] == Use::Source;
        let is_holding = |half: usize| is_source || self.cells.arcs[self.cells.halves[half].arc].is_sharp;
        let holder = sides.iter().position(|&side| half(side).is_some_and(is_holding));
        sides.rotate_left(holder.unwrap_or(0));
        let mut motion = holder.and_then(|_| half(sides[0])).map_or(Motion::default(), |half| self.halves[half]);
        for side in sides {
            self.corners[side.index()] = motion;
            motion = self.crossing(side.previous()).after(motion);
        }
        [!is_source, holder.is_none()]
    }
}
