//! Where the vertices of a cloud's mesh go: onto the local surface, or beside an edge onto that of their own side.

use bspline_core::{Point3, Vector3};
use pointcloud::{KdTree, Paraboloid, Plane, tangents};
use rayon::prelude::*;

use super::Layers;
use super::grain::{Grain, NEIGHBOURS, nearest};

/// A vertex is smoothed by the points within this many steps, or by at most this many points.
const SMOOTHING_STEPS: f64 = 1.5;
const MOST_SMOOTHING: usize = 200;
/// It moves by at most this many deviations of the noise.
const LONGEST_MOVE: f64 = 4.0;
/// Edges are looked for only where the noise is below this share of a step.
const CLEAN: f64 = 0.08;
/// A neighbourhood is smooth if its residual is within this many deviations of the noise, or this share of a step.
const SMOOTH_DEVIATIONS: f64 = 1.7;
const SMOOTH_STEPS: f64 = 0.01;
/// A vertex beside an edge looks among this many others for a smooth surface that passes within this many such
/// residuals.
const CANDIDATES: usize = 90;
const ON_SIDE: f64 = 3.0;
/// It is dropped if the surface beyond the edge passes within this share of a step too.
const ON_EDGE: f64 = 0.3;
/// Two surfaces meet in an edge if the cosine between their normals is within this of zero.
pub(super) const EDGE_COSINE: f64 = 0.93;

#[derive(Clone, Copy)]
pub(super) struct Site {
    pub point: Point3<f64>,
    /// Of either sign; `None` where the surface is not smooth enough to be continued to an edge.
    pub normal: Option<Vector3<f64>>,
    pub is_beside_edge: bool,
}

/// Sites for the `chosen` points, which are a `step` apart.
pub(super) fn of(points: &[Point3<f64>], chosen: &[Point3<f64>], grain: &Grain, step: f64) -> Vec<Site> {
    let tree = KdTree::new(points);
    let within_reach = std::f64::consts::PI * (SMOOTHING_STEPS * step / grain.spacing).powi(2);
    let count = (within_reach as usize).clamp(NEIGHBOURS, MOST_SMOOTHING);
    let fit = |point: &Point3<f64>| {
        let near = nearest(points, &tree, point, count);
        Paraboloid::fit(&Plane::fit(near.iter().copied()), point, near.iter().copied())
    };
    let fits: Vec<_> = chosen.par_iter().map(fit).collect();
    let limit = (SMOOTH_DEVIATIONS * grain.noise).max(SMOOTH_STEPS * step);
    let is_smooth = |fit: &Paraboloid| fit.residual <= limit * limit * (count - Layers::TERMS) as f64;
    let has_edges = grain.noise < CLEAN * step;

    let others = KdTree::new(chosen);
    let site = |(&point, own): (&Point3<f64>, &Option<Paraboloid>)| {
        let shift = own.map_or(Vector3::zeros(), |own| own.foot_of(&point) - point);
        let normal = own.filter(is_smooth).map(|own| own.normal);
        let plain =
            Site { point: point + shift.cap_magnitude(LONGEST_MOVE * grain.noise), normal, is_beside_edge: false };
        if normal.is_some() || !has_edges {
            return Some(plain);
        }
        let mut found = Vec::new();
        others.k_nearest(&point, CANDIDATES, &mut found);
        let sides = found.iter().filter_map(|near| fits[near.index].filter(is_smooth));
        let height = |side: &Paraboloid| side.height_of(&point).abs();
        let own_side = sides.clone().find(|side| height(side) <= ON_SIDE * limit);
        let Some(side) = own_side.or_else(|| sides.clone().next()) else { return Some(plain) };
        let normal = normal_at(&side, &point, step);
        let mut beyond =
            sides.filter(|other| normal_at(other, &point, step).dot(&normal).abs() < EDGE_COSINE).peekable();
        if beyond.peek().is_none() {
            return Some(plain);
        }
        // A point that only just misses its side would break the edge, and is not needed.
        if own_side.is_none() {
            return beyond.chain([side]).all(|other| height(&other) > ON_EDGE * step).then_some(plain);
        }
        let beside = Site { point: side.foot_of(&point), normal: Some(normal), is_beside_edge: true };
        beyond.all(|other| height(&other) > ON_EDGE * step).then_some(beside)
    };
    chosen.par_iter().zip(&fits).filter_map(site).collect()
}

/// By central differences, which are exact on a paraboloid.
fn normal_at(surface: &Paraboloid, point: &Point3<f64>, step: f64) -> Vector3<f64> {
    let across = |way: Vector3<f64>| surface.foot_of(&(point + way * step)) - surface.foot_of(&(point - way * step));
    let [first, second] = tangents(&surface.normal).map(across);
    first.cross(&second).normalize()
}
