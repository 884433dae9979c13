//! A face as it is given: its surface, and the edges round it.

use analytic::Primitive;
use bspline_core::{Curve, Surface};

use crate::Edge;

/// The surface of a face that is being built.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// A plane, sphere, cylinder, cone or torus.
    Analytic(Primitive),
    /// A spline that reaches at least to the face's edges, and does not close on itself.
    Spline(Surface),
}

#[derive(Debug, Clone)]
pub(crate) struct Draft {
    pub geometry: Geometry,
    pub reversed: bool,
    /// With the face on their left in (u, v).
    pub loops: Vec<Vec<Passage>>,
}

#[derive(Debug, Clone)]
pub(crate) struct Passage {
    pub edge: usize,
    pub forwards: bool,
    /// Known only on a spline that has been part of a model.
    pub trim: Option<Curve>,
}

impl Passage {
    pub fn new(edge: usize, forwards: bool) -> Self {
        Self { edge, forwards, trim: None }
    }

    /// The vertices where the loop enters and leaves it.
    pub fn ends(&self, edges: &[Edge]) -> [usize; 2] {
        let [start, end] = edges[self.edge].ends;
        if self.forwards { [start, end] } else { [end, start] }
    }
}
