//! A first closed surface, from the winding number of the points (Barill et al., 2018).
//!
//! It is too rough to fit anything, but it knows the inside from the outside where there are no points.

use std::f64::consts::PI;

use bspline_core::support::quantile;
use nalgebra::{Point3, Vector3};
use pointcloud::KdTree;

use super::cloud::{Cloud, areas};

/// Every value sums over all of them, and only the rough shape is wanted.
const DIPOLES: usize = 1500;
/// Those whose disc gives a dipole its area: about one ring.
const NEIGHBOURS: usize = 8;
/// The winding number on the surface. At ½ a hole gets a flat cap, but a flat sheet gets no thickness.
const LEVEL: f64 = 0.4;
/// The value, in diagonals, for a change of one in the winding number.
const SCALE: f64 = 0.25;
/// Points that stand for over this many times the usual area are strays.
const LARGEST_AREA: f64 = 8.0;
/// Nothing further than this many diagonals from the origin is inside.
const RADIUS: f64 = 0.8;

pub(super) struct Winding {
    /// Positions, each with its normal times its area.
    dipoles: Vec<(Vector3<f64>, Vector3<f64>)>,
    /// The area of the scanned surface, roughly.
    pub area: f64,
}

impl Winding {
    pub fn new(cloud: &Cloud) -> Self {
        let chosen = pointcloud::thin(&cloud.points, DIPOLES);
        let points: Vec<Point3<f64>> = chosen.iter().map(|&index| cloud.points[index]).collect();
        let mut areas = areas(&KdTree::new(&points), points.iter(), NEIGHBOURS);
        let largest = LARGEST_AREA * quantile(&mut areas.clone(), 0.5);
        areas.iter_mut().for_each(|area| *area = area.min(largest));
        let dipole = |(&index, area): (&usize, &f64)| (cloud.points[index].coords, cloud.normals[index] * *area);
        Self { dipoles: chosen.iter().zip(&areas).map(dipole).collect(), area: areas.iter().sum() }
    }

    /// Negative inside, and blurred over about `blur`.
    pub fn value_at(&self, point: &Vector3<f64>, blur: f64) -> f64 {
        if point.norm() > RADIUS {
            return SCALE * LEVEL;
        }
        let solid_angle = |(position, moment): &(Vector3<f64>, Vector3<f64>)| {
            let squared = (position - point).norm_squared() + blur * blur;
            (position - point).dot(moment) / (squared * squared.sqrt())
        };
        SCALE * (LEVEL - self.dipoles.iter().map(solid_angle).sum::<f64>() / (4.0 * PI))
    }
}
