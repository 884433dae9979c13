//! Models of analytic and spline faces that share edges.

mod assemble;
mod combine;
pub(crate) mod draft;
mod proxy;
mod seams;
mod shells;
mod sphere;
mod track;
mod trims;

use std::f64::consts::TAU;

use nalgebra::Point3;

use crate::{Edge, EdgeCurve, Error, Model};
pub use draft::Geometry;
use draft::{Draft, Passage};

/// A closed edge starts at this angle until a seam moves it. It is no round share of a turn, so no seam is tried there.
const LOOSE_START: f64 = 1.0;

/// Collects vertices, edges and faces, and sews them into a [`Model`].
///
/// A face is given as a designer sees it: a bore has two circles and a ball has no edge at all. Seams, poles and the
/// curves in (u, v) are added by [`Self::finish`].
///
/// ```
/// use analytic::{Point3, Primitive, Vector3};
/// use spline_brep::{Builder, EdgeCurve, Geometry};
///
/// // A rod of radius 2 and length 5.
/// let mut builder = Builder::default();
/// let axis = Vector3::z();
/// let centres = [0.0, 5.0].map(|z| Point3::new(0.0, 0.0, z));
/// let [low, high] = centres.map(|centre| builder.add_ring(EdgeCurve::Circle { centre, axis, radius: 2.0 }));
/// let side = Primitive::cylinder(centres[0], axis, 2.0);
/// builder.add_face(Geometry::Analytic(side), false, &[vec![(low, true)], vec![(high, false)]]);
/// builder.add_face(Geometry::Analytic(Primitive::plane(centres[0], -axis)), false, &[vec![(low, false)]]);
/// builder.add_face(Geometry::Analytic(Primitive::plane(centres[1], axis)), false, &[vec![(high, true)]]);
///
/// let rod = builder.finish(1e-5)?;
/// assert_eq!(rod.solids().len(), 1);
/// assert!((rod.deviation(&[Point3::new(3.0, 4.0, 1.0)], 0.0)?.max - 3.0).abs() < 1e-12);
/// # Ok::<(), spline_brep::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Builder {
    pub(crate) vertices: Vec<Point3<f64>>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) faces: Vec<Draft>,
    /// The closed edges whose vertex may still move along them.
    loose: std::collections::BTreeSet<usize>,
}

impl Builder {
    /// Adds a vertex, and returns its number.
    pub fn add_vertex(&mut self, point: Point3<f64>) -> usize {
        self.vertices.push(point);
        self.vertices.len() - 1
    }

    /// Adds the piece of a curve that runs from one vertex to another, and returns its number.
    ///
    /// A circle or ellipse runs its own way round, all the way if the vertices are the same. A spline is taken whole.
    pub fn add_edge(&mut self, mut curve: EdgeCurve, ends: [usize; 2]) -> usize {
        let parameter = |end: usize| curve.parameter_of(self.vertices.get(end)?);
        let [start, end] = ends.map(|end| parameter(end).unwrap_or_default());
        let range = match &mut curve {
            EdgeCurve::Spline(spline) => spline.knots().domain(),
            EdgeCurve::Line { direction, .. } if end < start => {
                *direction = -*direction;
                [-start, -end]
            }
            EdgeCurve::Line { .. } => [start, end],
            _ => [start, if end > start { end } else { end + TAU }],
        };
        self.edges.push(Edge { curve, range, ends });
        self.edges.len() - 1
    }

    /// Adds a whole circle, ellipse or closed spline that meets no other edge, and returns its number.
    pub fn add_ring(&mut self, curve: EdgeCurve) -> usize {
        let start = if let EdgeCurve::Spline(spline) = &curve {
            spline.knots().domain()[0]
        } else {
            self.loose.insert(self.edges.len());
            LOOSE_START
        };
        let vertex = self.add_vertex(curve.point_at(start));
        self.add_edge(curve, [vertex; 2])
    }

    /// Adds a face, and returns its number, which it keeps in the model.
    ///
    /// `reversed` says that its outside is against the surface's normal, as in a bore. Each loop lists edges, with
    /// whether it runs along them forwards, and has the face on its left as seen from outside. Their order is free.
    pub fn add_face(&mut self, geometry: Geometry, reversed: bool, loops: &[Vec<(usize, bool)>]) -> usize {
        let passages = |uses: &Vec<(usize, bool)>| {
            let mut passages: Vec<_> =
                uses.iter().map(|&(edge, forwards)| Passage::new(edge, forwards != reversed)).collect();
            if reversed {
                passages.reverse();
            }
            passages
        };
        self.faces.push(Draft { geometry, reversed, loops: loops.iter().map(passages).collect() });
        self.faces.len() - 1
    }

    /// The model. Each connected set of faces is a shell, and a closed shell is a solid or the void of one.
    ///
    /// Edges must lie within `tolerance` of their faces and vertices. It should be at least 1e-6 of the size, since the
    /// curves in (u, v) are no more exact. Seams may add vertices and split edges.
    ///
    /// # Errors
    ///
    /// [`Error::Faces`] lists every face that cannot be bounded as given. [`Error::BadEdge`] and
    /// [`Error::NotOrientable`] name an edge that is invalid, has over two faces, or has two that disagree.
    pub fn finish(mut self, tolerance: f64) -> Result<Model, Error> {
        if !(tolerance > 0.0 && tolerance.is_finite()) {
            return Err(Error::Tolerance(tolerance));
        }
        self.check()?;
        let faults = self.cut_seams(tolerance);
        self.assemble(tolerance, faults)
    }
}
