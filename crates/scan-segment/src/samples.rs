//! A cleaned cloud, with the neighbours and the tangent plane of each point.

use nalgebra::{Point3, Vector3};
use pointcloud::{KdTree, NeighbourGraph, Plane};
use rayon::prelude::*;

use crate::Error;
use crate::tangent::Tangent;

/// Random sampling rarely has a Delaunay neighbour beyond this many nearest points.
const LEAST_NEIGHBOURS: usize = 20;
/// If most neighbourhoods have a variance across their plane of this share of that along it, they fill a volume.
const MOST_ROUGHNESS: f64 = 0.35;
const FEWEST_FOR_VOLUME: usize = 200;
/// Lenient, because a part's side walls are often scanned far more thinly than its faces. A stray that is kept is
/// rarely among a surface point's neighbours, and so joins no triangle.
const STRAY_RATIO: f64 = 8.0;
/// In spacings.
const LEAST_NOISE: f64 = 0.01;

pub(crate) struct Samples {
    /// Distinct and without strays, in an order that keeps neighbours close in memory.
    pub points: Vec<Point3<f64>>,
    /// The index of each in the input.
    pub inputs: Vec<u32>,
    pub graph: NeighbourGraph,
    pub tangents: Vec<Tangent>,
    /// How many neighbours each plane was fitted to.
    pub window: usize,
    pub spacing: f64,
    pub noise: f64,
    pub has_repeats: bool,
}

impl Samples {
    pub fn new(input: &[Point3<f64>]) -> Result<Self, Error> {
        pointcloud::check_surface(input)?;
        let distinct = pointcloud::distinct(input);
        let points: Vec<_> = distinct.iter().map(|&index| input[index]).collect();
        let tree = KdTree::new(&points);
        let window = pointcloud::neighbour_count(&tree);
        let spacing = pointcloud::spacing(&tree);
        let noise = pointcloud::noise(&tree);
        let (inputs, points): (Vec<_>, Vec<_>) = tree.order().map(|k| (distinct[k] as u32, points[k])).unzip();
        drop(tree);
        let mut strays = pointcloud::OutlierOptions::default();
        strays.ratio = STRAY_RATIO;
        let inliers = pointcloud::inliers(&points, &strays)?;
        let (inputs, points): (Vec<_>, Vec<_>) = inliers.into_iter().map(|k| (inputs[k], points[k])).unzip();

        let graph = NeighbourGraph::new(&points, (window + window / 2).max(LEAST_NEIGHBOURS))?;
        let window = window.min(graph.k());
        let plane = |index: usize| {
            let others = graph.neighbours(index)[..window].iter().map(|&other| points[other as usize]);
            Plane::fit(std::iter::once(points[index]).chain(others))
        };
        let planes: Vec<_> = (0..points.len()).into_par_iter().map(plane).collect();
        let is_thick = |plane: &&Plane| plane.variances[0] > MOST_ROUGHNESS * plane.variances[1];
        if planes.len() >= FEWEST_FOR_VOLUME && 2 * planes.iter().filter(is_thick).count() > planes.len() {
            return Err(Error::Volume);
        }
        // Exact data have no noise to measure rounding and curvature against.
        let noise = noise.max(LEAST_NOISE * spacing);
        let has_repeats = distinct.len() < input.len();
        let samples = Self { points, inputs, graph, tangents: Vec::new(), window, spacing, noise, has_repeats };
        let tangents = (0..planes.len()).into_par_iter().map(|index| tangent_at(&samples, &planes, index)).collect();
        Ok(Self { tangents, ..samples })
    }

    /// The distance to the farthest of a point's neighbours.
    pub fn reach(&self, index: usize) -> f64 {
        self.graph
            .neighbours(index)
            .last()
            .map_or(0.0, |&last| (self.points[last as usize] - self.points[index]).norm())
    }
}

/// The mean of the neighbours' regression planes, favouring those that are thin and pass through the point.
///
/// A plane that straddles an edge is thick, so next to an edge those on the point's own face decide.
fn tangent_at(samples: &Samples, planes: &[Plane], index: usize) -> Tangent {
    let point = samples.points[index];
    let own = planes[index].normal;
    let floor = samples.noise.powi(2);
    let mut normal = Vector3::zeros();
    let mut shift = Vector3::zeros();
    let mut total = 0.0;
    for other in samples.graph.neighbours(index).iter().map(|&other| other as usize).chain([index]) {
        let plane = &planes[other];
        let height = (point - plane.centroid).dot(&plane.normal);
        let weight = (floor / (floor + plane.variances[0] + height * height)).powi(3);
        normal += plane.normal * weight.copysign(plane.normal.dot(&own));
        shift += plane.normal * (weight * height);
        total += weight;
    }
    let normal = normal.try_normalize(0.0).unwrap_or(own);
    Tangent { point: if total > 0.0 { point - shift / total } else { point }, normal, is_given: false }
}
