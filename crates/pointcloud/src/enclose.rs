use std::f64::consts::TAU;

use bspline_core::{Bounds, Curve, Spacing};
use nalgebra::{Point2, Point3, Vector2, Vector3};

use crate::outline::turn;
use crate::{Error, Outline, ThinPlate, least_box_rotation, tangents};

const STATIONS: usize = 96;
const SIDE_POINTS: usize = 12;
/// Enough for the plate not to follow the outline's noise.
const SMOOTHING: f64 = 3e-3;
/// A loop is unrolled if more than one normal in this many has a cosine below this with its area vector.
const ONE_IN: usize = 6;
const GRAZING: f64 = 0.1;

impl Outline {
    /// Four fair curves, in order round a loop, that enclose an outline of any shape.
    ///
    /// The outline is laid flat and boxed, with `margin` times the box's width to spare on each side. A thin-plate
    /// spline through the outline carries the box back into space.
    ///
    /// # Errors
    ///
    /// [`Error::NoFourSides`] if the outline has no length or encloses no area.
    pub fn enclosing_curves(&self, margin: f64) -> Result<[Curve; 4], Error> {
        let arcs = self.arc_lengths();
        let length = arcs[self.points.len()];
        if !length.is_normal() {
            return Err(Error::NoFourSides);
        }
        let stations = (0..STATIONS).map(|i| self.locate(&arcs, length * i as f64 / STATIONS as f64));
        let (points, edges): (Vec<_>, Vec<_>) = stations.unzip();
        let normals: Vec<_> = edges.iter().filter_map(|&edge| self.normals.get(edge).copied()).collect();
        let flat = flatten(&points, &normals);
        let rotation = least_box_rotation(&flat);
        let pairs: Vec<_> = flat.iter().map(|site| rotation * site).zip(points).collect();
        let plate = ThinPlate::fit(&pairs, SMOOTHING).ok_or(Error::NoFourSides)?;
        let bounds = Bounds::of(pairs.iter().map(|pair| pair.0));
        let Bounds { low, high } = bounds.grown(margin * bounds.extent().min());
        let side = |from: Point2<f64>, to: Point2<f64>| {
            let along = (0..SIDE_POINTS).map(|i| plate.point_at(&from.lerp(&to, i as f64 / (SIDE_POINTS - 1) as f64)));
            Curve::interpolate(&along.collect::<Vec<_>>(), 3, Spacing::Uniform).map_err(|_| Error::NoFourSides)
        };
        let right = Point2::new(high.x, low.y);
        let top = Point2::new(low.x, high.y);
        Ok([side(low, right)?, side(right, high)?, side(high, top)?, side(top, low)?])
    }
}

/// Projects a loop along its area vector if the surface faces that way all round, and unrolls it otherwise.
fn flatten(points: &[Point3<f64>], normals: &[Vector3<f64>]) -> Vec<Point2<f64>> {
    let area: Vector3<f64> = points.windows(2).map(|edge| (edge[0] - points[0]).cross(&(edge[1] - points[0]))).sum();
    let axis = area.try_normalize(0.0).unwrap_or_else(Vector3::z);
    if normals.len() == points.len()
        && normals.iter().filter(|normal| normal.dot(&axis) < GRAZING).count() * ONE_IN > points.len()
    {
        return unroll(points, normals);
    }
    let [s, t] = tangents(&axis);
    points.iter().map(|point| Point2::new((point - points[0]).dot(&s), (point - points[0]).dot(&t))).collect()
}

/// A closed polygon with the loop's edge lengths and turns within the surface.
///
/// The surface's curvature keeps those from closing, so the missing turn and then the gap are spread evenly.
fn unroll(points: &[Point3<f64>], normals: &[Vector3<f64>]) -> Vec<Point2<f64>> {
    let count = points.len();
    let edge = |i: usize| points[(i + 1) % count] - points[i % count];
    let turns: Vec<_> = (0..count).map(|i| turn(edge(i + count - 1), edge(i), Some(&normals[i]))).collect();
    let correction = (TAU - turns.iter().sum::<f64>()) / count as f64;
    let mut heading = 0.0;
    let mut at = Point2::origin();
    let mut flat = Vec::new();
    for (i, turn) in turns.iter().enumerate() {
        flat.push(at);
        heading += turn + correction;
        at += Vector2::new(heading.cos(), heading.sin()) * edge(i).norm();
    }
    flat.iter().enumerate().map(|(i, point)| point - at.coords * (i as f64 / count as f64)).collect()
}
