//! A solid drawn face by face, each by the corners of its outline.

use std::collections::BTreeMap;

use analytic::Primitive;
use bspline_core::{Point3, Vector3};
use spline_brep::{Builder, EdgeCurve, Geometry, Model};

/// A whole circle, as an edge.
#[derive(Clone, Copy)]
pub(super) struct Ring(usize);

/// Corners at the same place are one vertex. They are joined by a line, unless an arc was drawn between them.
#[derive(Default)]
pub(super) struct Drawing {
    builder: Builder,
    /// Each with its vertex.
    corners: Vec<(Point3<f64>, usize)>,
    /// Each edge by its start and end.
    edges: BTreeMap<[usize; 2], usize>,
}

impl Drawing {
    pub fn ring(&mut self, centre: Point3<f64>, axis: Vector3<f64>, radius: f64) -> Ring {
        Ring(self.builder.add_ring(EdgeCurve::Circle { centre, axis, radius }))
    }

    /// The shorter way round.
    pub fn arc(&mut self, from: Point3<f64>, to: Point3<f64>, centre: Point3<f64>) {
        let axis = (from - centre).cross(&(to - centre)).normalize();
        let ends = [from, to].map(|corner| self.vertex(corner));
        let edge = self.builder.add_edge(EdgeCurve::Circle { centre, axis, radius: (from - centre).norm() }, ends);
        self.edges.insert(ends, edge);
    }

    /// The outline runs anticlockwise from outside. Each hole says whether its ring runs clockwise from there.
    pub fn face(&mut self, surface: Primitive, reversed: bool, outline: &[Point3<f64>], holes: &[(Ring, bool)]) {
        let sides = outline.iter().zip(outline.iter().cycle().skip(1));
        let mut loops = vec![sides.map(|(&from, &to)| self.side(from, to)).collect()];
        loops.extend(holes.iter().map(|&(Ring(edge), forwards)| vec![(edge, forwards)]));
        self.builder.add_face(Geometry::Analytic(surface), reversed, &loops);
    }

    /// A face that lies to the left of one ring and to the right of another.
    pub fn band(&mut self, surface: Primitive, reversed: bool, from: Ring, to: Ring) {
        self.builder.add_face(Geometry::Analytic(surface), reversed, &[vec![(from.0, true)], vec![(to.0, false)]]);
    }

    pub fn finish(self, tolerance: f64) -> Result<Model, spline_brep::Error> {
        self.builder.finish(tolerance)
    }

    fn vertex(&mut self, corner: Point3<f64>) -> usize {
        if let Some(&(_, vertex)) = self.corners.iter().find(|known| known.0 == corner) {
            return vertex;
        }
        let vertex = self.builder.add_vertex(corner);
        self.corners.push((corner, vertex));
        vertex
    }

    fn side(&mut self, from: Point3<f64>, to: Point3<f64>) -> (usize, bool) {
        let [start, end] = [from, to].map(|corner| self.vertex(corner));
        if let Some(&edge) = self.edges.get(&[end, start]) {
            return (edge, false);
        }
        let line = EdgeCurve::Line { origin: from, direction: (to - from).normalize() };
        (*self.edges.entry([start, end]).or_insert_with(|| self.builder.add_edge(line, [start, end])), true)
    }
}
