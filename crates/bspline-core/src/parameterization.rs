use nalgebra::Point2;

use crate::{Bounds, Surface};

/// Surface parameters for a set of points: what every parameterization method returns.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Parameterization {
    /// The (u, v) of each point, in the points' order, within the unit square.
    pub uv: Vec<Point2<f64>>,
    /// A first surface over the same parameters, where the method builds one.
    pub surface: Option<Surface>,
}

impl Parameterization {
    /// Takes parameters that already lie in the unit square.
    pub fn new(uv: Vec<Point2<f64>>, surface: Option<Surface>) -> Self {
        Self { uv, surface }
    }

    /// Stretches each axis of a flat layout to span 0 to 1. An axis without extent goes to 0.
    pub fn from_layout(mut uv: Vec<Point2<f64>>) -> Self {
        let bounds = Bounds::of(&uv);
        let extent = bounds.extent().map(|length| if length > 0.0 { length } else { 1.0 });
        uv.iter_mut().for_each(|p| p.coords = (*p - bounds.low).component_div(&extent));
        Self { uv, surface: None }
    }
}
