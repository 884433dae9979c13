//! The vertices, edges and loops of a model, as the writers and the tessellator need them.

use std::collections::BTreeMap;

use bspline_core::{Curve, Projector};
use nalgebra::Point3;

use crate::shell::{side_curve, sides_by_edge};
use crate::{Error, Face, Model, Quad, edge_curve};

/// A loop with more corners than this keeps them inside its edges.
const MOST_CORNER_VERTICES: usize = 24;

pub(crate) struct Edge {
    pub curve: Curve,
    pub ends: [usize; 2],
    /// Each face on the edge, with the edge in its (u, v). All curves of an edge share their parameter.
    pub on_faces: Vec<(usize, Curve)>,
}

impl Edge {
    pub fn on_face(&self, face: usize) -> &Curve {
        &self.on_faces[usize::from(self.on_faces[0].0 != face)].1
    }
}

/// An edge, and whether the loop runs along it forwards.
pub(crate) type EdgeUse = (usize, bool);

#[derive(Default)]
pub(crate) struct Boundary {
    pub vertices: Vec<Point3<f64>>,
    pub edges: Vec<Edge>,
    /// For each face, its outer loop and its holes, with the face on their left in (u, v).
    pub loops: Vec<Vec<Vec<EdgeUse>>>,
}

impl Boundary {
    pub fn of(model: &Model) -> Result<Self, Error> {
        let mut boundary = Self::default();
        if !model.quads().is_empty() {
            boundary.add_quads(model.faces(), model.quads())?;
            return Ok(boundary);
        }
        for face in model.faces() {
            if face.loops().is_empty() {
                boundary
                    .add_quads(std::slice::from_ref(face), &[Quad { corners: [0, 1, 2, 3], edges: [0, 1, 2, 3] }])?;
            } else {
                boundary.add_trimmed(face, model.uncertainty() / 5.0)?;
            }
        }
        Ok(boundary)
    }

    fn add_quads(&mut self, faces: &[Face], quads: &[Quad]) -> Result<(), Error> {
        let first_face = self.loops.len();
        let mut vertices = BTreeMap::new();
        self.loops.resize(first_face + faces.len(), vec![vec![(0, true); 4]]);
        for uses in sides_by_edge(quads).chunk_by(|a, b| a.0 == b.0) {
            let (_, face, side) = uses[0];
            let curve = side_curve(&faces[face], side)?;
            let ids = quads[face].ends(side);
            let ends = [0, 1]
                .map(|end| *vertices.entry(ids[end]).or_insert_with(|| self.add_vertex(curve.point_at(end as f64))));
            let mut on_faces = Vec::new();
            for &(_, face, side) in uses {
                let forwards = quads[face].ends(side) == ids;
                self.loops[first_face + face][0][side] = (self.edges.len(), forwards);
                let corners = if forwards { [side, side + 1] } else { [side + 1, side] };
                let line = corners.map(|k| faces[face].corners()[k % 4].coords.push(0.0).into());
                on_faces.push((first_face + face, Curve::bezier(line.to_vec())?));
            }
            self.edges.push(Edge { curve, ends, on_faces });
        }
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
                let curve = edge_curve::trace(&surface, &part, tolerance)?;
                let ends = [self.add_vertex(curve.control_points()[0]), first_vertex + (k + 1) % (cuts.len() - 1)];
                uses.push((self.edges.len(), true));
                self.edges.push(Edge { curve, ends, on_faces: vec![(self.loops.len(), part)] });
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
