//! Two surfaces, one above the other, in a neighbourhood that holds both sides of a wall.

use bspline_core::{Point3, Vector3};
use pointcloud::{Paraboloid, Plane};

/// Rounds in which each point goes to the nearer layer.
const ROUNDS: usize = 4;
/// A layer needs this share of the points, and twice as many as a paraboloid has terms.
const LEAST_SHARE: f64 = 0.15;
/// Splitting noise in two halves its residual. Real layers leave less than this share of it,
const MOST_RESIDUAL: f64 = 0.2;
/// and their middles lie within this share of the neighbourhood's deviation of each other, unlike those of steps.
const MOST_OFFSET: f64 = 0.8;
/// Layers closer than this share of that deviation are rounding.
const THINNEST: f64 = 0.05;

pub(crate) struct Layers {
    /// Where the lower and the upper one pass the origin.
    pub feet: [Point3<f64>; 2],
    /// The deviation of the points from their layers.
    pub noise: f64,
    /// Their deviation from one surface between.
    mixed: f64,
    /// How far the layers' middles lie beside each other.
    offset: f64,
    plane: Plane,
}

impl Layers {
    /// The number of a paraboloid's coefficients.
    pub const TERMS: usize = 6;

    /// Splits the points by their height over `plane`. `None` if nearly all fall in one layer.
    pub fn fit(plane: &Plane, origin: &Point3<f64>, points: &[Point3<f64>]) -> Option<Self> {
        let fit = |points: &[Point3<f64>]| Paraboloid::fit(plane, origin, points.iter().copied());
        let fewest = (2 * Self::TERMS).max((LEAST_SHARE * points.len() as f64) as usize);
        let split = |[lower, upper]: [Paraboloid; 2]| {
            let (below, above): (Vec<_>, Vec<_>) =
                points.iter().partition(|point| lower.height_of(point) + upper.height_of(point) < 0.0);
            (below.len().min(above.len()) >= fewest).then_some([below, above])
        };
        let middle = fit(points)?;
        let mut layers = [middle; 2];
        for _ in 0..ROUNDS {
            let [below, above] = split(layers)?;
            layers = [fit(&below)?, fit(&above)?];
        }
        let [below, above] = split(layers)?.map(|side: Vec<Point3<f64>>| Plane::fit(side).centroid);
        let deviation = |residual: f64, terms: usize| (residual / (points.len() - terms) as f64).sqrt();
        Some(Self {
            feet: layers.map(|layer| layer.foot_of(origin)),
            noise: deviation(layers[0].residual + layers[1].residual, 2 * Self::TERMS),
            mixed: deviation(middle.residual, Self::TERMS),
            offset: (above - below).cross(&plane.normal).norm(),
            plane: *plane,
        })
    }

    /// Negative if the layers cross before they reach the origin.
    pub fn thickness(&self) -> f64 {
        Vector3::dot(&(self.feet[1] - self.feet[0]), &self.plane.normal)
    }

    /// Whether they are two surfaces, and not one with noise or steps.
    pub fn are_distinct(&self) -> bool {
        let width = self.plane.variances[1].sqrt();
        self.noise < MOST_RESIDUAL * self.mixed
            && self.offset < MOST_OFFSET * width
            && self.thickness() > THINNEST * width
    }
}
