//! The vertices, edges and loops of a model.

use std::collections::BTreeMap;

use bspline_core::{Curve, Projector};
use nalgebra::{Point2, Point3};

use crate::shell::{side_curve, sides_by_edge};
use crate::trace::{ROUNDING, trace};
use crate::{Edge, EdgeCurve, Error, Face, Quad};

/// A loop with more corners than this keeps them inside its edges.
const MOST_CORNER_VERTICES: usize = 24;
/// A traced edge keeps within this share of the model's uncertainty.
const TRACING: f64 = 0.2;

/// One passage of a loop along an edge. A seam has two in one loop.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct EdgeUse {
    /// The edge.
    pub edge: usize,
    /// Whether the loop runs from the edge's start to its end.
    pub forwards: bool,
    /// The edge in the face's (u, v), as x and y, over the edge's own parameters.
    pub trim: Curve,
    /// Whether it arrives at a pole, where the next leaves at another u.
    pub(crate) ends_at_pole: bool,
}

impl EdgeUse {
    pub(crate) fn new(edge: usize, forwards: bool, trim: Curve) -> Self {
        Self { edge, forwards, trim, ends_at_pole: false }
    }

    /// Where the loop enters and leaves it.
    pub(crate) fn ends(&self) -> [Point2<f64>; 2] {
        let points = self.trim.control_points();
        let [first, last] = [points[0].xy(), points[points.len() - 1].xy()];
        if self.forwards { [first, last] } else { [last, first] }
    }
}

/// How a model's faces are bounded and joined.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Boundary {
    /// The ends of the edges.
    pub vertices: Vec<Point3<f64>>,
    /// The edges. Faces that meet share them.
    pub edges: Vec<Edge>,
    /// For each face, its outer loop and then its holes, with the face on their left in (u, v).
    pub loops: Vec<Vec<Vec<EdgeUse>>>,
}

impl Boundary {
    /// That of faces which were not sewn. `quads` is empty, or has one entry for each.
    pub(crate) fn of(faces: &[Face], quads: &[Quad], uncertainty: f64) -> Result<Self, Error> {
        let mut boundary = Self::default();
        if quads.is_empty() {
            faces.iter().try_for_each(|face| boundary.add_alone(face, uncertainty))?;
        } else {
            boundary.add_quads(faces, quads)?;
        }
        boundary.pin_ends(f64::INFINITY)?;
        Ok(boundary)
    }

    fn add_alone(&mut self, face: &Face, uncertainty: f64) -> Result<(), Error> {
        if !face.loops().is_empty() {
            return self.add_trimmed(face, TRACING * uncertainty);
        }
        self.add_quads(std::slice::from_ref(face), &[Quad { corners: [0, 1, 2, 3], edges: [0, 1, 2, 3] }])
    }

    /// Makes spline edges end on their vertices to the last digit, where they are within `reach` or rounding of them.
    ///
    /// At map coordinates one digit is more than Open CASCADE allows, and it then drops the face.
    pub(crate) fn pin_ends(&mut self, reach: f64) -> Result<(), Error> {
        for edge in &mut self.edges {
            let EdgeCurve::Spline(curve) = &mut edge.curve else { continue };
            let mut points = curve.control_points().to_vec();
            for (end, vertex) in [0, points.len() - 1].into_iter().zip(edge.ends.map(|end| self.vertices[end])) {
                if (points[end] - vertex).norm() <= reach + ROUNDING * vertex.coords.amax() {
                    points[end] = vertex;
                }
            }
            *curve = Curve::new(curve.knots().clone(), points)?;
        }
        Ok(())
    }

    /// The uses of each edge, with their faces.
    pub(crate) fn uses_by_edge(&self) -> Vec<Vec<(usize, &EdgeUse)>> {
        let mut uses = vec![Vec::new(); self.edges.len()];
        for (face, loops) in self.loops.iter().enumerate() {
            loops.iter().flatten().for_each(|used| uses[used.edge].push((face, used)));
        }
        uses
    }

    fn add_quads(&mut self, faces: &[Face], quads: &[Quad]) -> Result<(), Error> {
        let mut vertices = BTreeMap::new();
        let mut sides = vec![[const { None }; 4]; faces.len()];
        for uses in sides_by_edge(quads).chunk_by(|a, b| a.0 == b.0) {
            let (_, face, side) = uses[0];
            let curve = side_curve(&faces[face], side)?;
            let ids = quads[face].ends(side);
            let tips = [0, curve.control_points().len() - 1].map(|end| curve.control_points()[end]);
            let ends = [0, 1].map(|end| *vertices.entry(ids[end]).or_insert_with(|| self.add_vertex(tips[end])));
            for &(_, face, side) in uses {
                let forwards = quads[face].ends(side) == ids;
                let corners = if forwards { [side, side + 1] } else { [side + 1, side] };
                let line = corners.map(|k| faces[face].corners()[k % 4].coords.push(0.0).into());
                sides[face][side] = Some(EdgeUse::new(self.edges.len(), forwards, Curve::bezier(line.to_vec())?));
            }
            self.edges.push(Edge::of_spline(curve, ends));
        }
        self.loops.extend(sides.into_iter().map(|sides| vec![sides.into_iter().flatten().collect()]));
        Ok(())
    }

    fn add_trimmed(&mut self, face: &Face, tolerance: f64) -> Result<(), Error> {
        let surface = Projector::new(face.surface());
        let mut loops = Vec::new();
        for trim in face.loops() {
            let cuts = cuts(trim.curve());
            let first_vertex = self.vertices.len();
            let mut uses = Vec::new();
            for (k, range) in cuts.windows(2).enumerate() {
                let part = trim.curve().restricted([range[0], range[1]])?;
                let curve = trace(&surface, &part, tolerance)?;
                let ends = [self.add_vertex(curve.control_points()[0]), first_vertex + (k + 1) % (cuts.len() - 1)];
                uses.push(EdgeUse::new(self.edges.len(), true, part));
                self.edges.push(Edge::of_spline(curve, ends));
            }
            loops.push(uses);
        }
        self.loops.push(loops);
        Ok(())
    }

    fn add_vertex(&mut self, point: Point3<f64>) -> usize {
        self.vertices.push(point);
        self.vertices.len() - 1
    }
}

/// The parameters at which a loop has vertices, ends included: its corners if they are few, or else its quarters.
fn cuts(curve: &Curve) -> Vec<f64> {
    let knots: Vec<_> = curve.knots().distinct().collect();
    let corners: Vec<f64> = knots.iter().filter(|knot| knot.1 >= curve.knots().degree()).map(|knot| knot.0).collect();
    if (3..=MOST_CORNER_VERTICES + 1).contains(&corners.len()) {
        return corners;
    }
    let [low, high] = curve.knots().domain();
    if knots.len() < 5 {
        vec![low, low.midpoint(high), high]
    } else {
        (0..=4).map(|k| knots[k * (knots.len() - 1) / 4].0).collect()
    }
}
