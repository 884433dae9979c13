//! A cleaned cloud, with the neighbours and the tangent plane of each point.

use nalgebra::Point3;
use pointcloud::{KdTree, NeighbourGraph, Plane};
use rayon::prelude::*;

use crate::Error;
use crate::tangent::{self, Tangent};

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
        let (window, spacing, noise) =
            (pointcloud::neighbour_count(&tree), pointcloud::spacing(&tree), pointcloud::noise(&tree));
        let (inputs, points): (Vec<_>, Vec<_>) = tree.order().map(|k| (distinct[k] as u32, points[k])).unzip();
        drop(tree);
        let mut strays = pointcloud::OutlierOptions::default();
        strays.ratio = STRAY_RATIO;
        let inliers = pointcloud::inliers(&points, &strays)?;
        let (inputs, points): (Vec<_>, Vec<_>) = inliers.into_iter().map(|k| (inputs[k], points[k])).unzip();

        let graph = NeighbourGraph::new(&points, (window * 3 / 2).max(LEAST_NEIGHBOURS))?;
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
        let tangents = (0..planes.len()).into_par_iter().map(|index| tangent::at(&samples, &planes, index)).collect();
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
