//! How densely and how roughly a scan is sampled, from a few hundred of its points.

use std::f64::consts::PI;

use bspline_core::Point3;
use bspline_core::support::quantile;
use pointcloud::{KdTree, Paraboloid, Plane};
use rayon::prelude::*;
use scan_mesh::{Mesh, VertexId};

use super::Layers;
use crate::input::{pick, scattered};

const PROBES: usize = 400;
/// The least number of points that a paraboloid is fitted to, and how many times more make a wide neighbourhood.
pub(super) const NEIGHBOURS: usize = 24;
const WIDER: usize = 4;
/// Noise leaves the same residual in a wide neighbourhood, and a smooth shape eight times as much. A depth camera's
/// errors are alike from pixel to pixel, and lie between. A mesh's facets and fine detail do too, so there less is let
/// by.
const CLOUD_GROWTH: f64 = 3.0;
const MESH_GROWTH: f64 = 1.3;
/// A mesh's neighbourhood that is wider than this share of its diagonal shows shape, not noise.
const WIDEST_ON_MESH: f64 = 0.03;
/// A cloud is of a thin wall if this share of its neighbourhoods hold two layers.
const LEAST_LAYERED: f64 = 0.25;
/// In a smaller cloud a wide neighbourhood reaches round any body, and so always holds two.
const FEWEST_FOR_WALL: usize = 8 * WIDER * NEIGHBOURS;
/// A cloud is thinned to this many points, to look past its noise for a volume.
const VOLUME_POINTS: usize = 8000;
const FEWEST_FOR_VOLUME: usize = 200;
/// A point is inside a volume if its neighbours' least variance is this share of their largest, and it lies within
/// this share of that deviation of their middle, which a point on one side of a thin wall does not.
const ROUND: f64 = 0.4;
const CENTRAL: f64 = 0.4;
const LEAST_INSIDE: f64 = 0.3;
/// A wall's thickness is one that this share of the probes do not exceed, so that a few bad fits do not count.
const THICKEST: f64 = 0.95;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Grain {
    /// The side of the square that a typical point stands for.
    pub spacing: f64,
    /// The radius of the least neighbourhood that is a piece of surface: it reaches across scan lines and noise.
    pub window: f64,
    /// The deviation of the noise; 0 if it cannot be told from the shape.
    pub noise: f64,
    /// For a cloud of both sides of a thin wall, nearly the greatest thickness that was seen.
    pub wall: Option<f64>,
}

impl Grain {
    /// The points must be distinct.
    pub fn of_cloud(points: &[Point3<f64>], tree: &KdTree) -> Self {
        let least = pointcloud::neighbour_count(tree);
        let probes = pick(points, &scattered(points.len(), PROBES));
        let around = |count: usize| probes.par_iter().map(|probe| nearest(points, tree, probe, count)).collect();
        let narrow: Vec<Vec<_>> = around(NEIGHBOURS.max(least));
        let wide: Vec<Vec<_>> = around(WIDER * NEIGHBOURS.max(least));
        let mut spacing = median_radius(&narrow) * (PI / narrow[0].len() as f64).sqrt();
        let window = median_radius(&around(least + 1));

        let layers_of = |near: &Vec<Point3<f64>>| {
            let near = &near[..near.len().min(WIDER * NEIGHBOURS)];
            Layers::fit(&Plane::fit(near.iter().copied()), &near[0], near).filter(Layers::are_distinct)
        };
        let layered: Vec<_> = wide.par_iter().filter_map(layers_of).collect();
        if points.len() < FEWEST_FOR_WALL || (layered.len() as f64) < LEAST_LAYERED * probes.len() as f64 {
            return Self { spacing, window, noise: noise(&narrow, &wide, CLOUD_GROWTH), wall: None };
        }
        let of_layers =
            |share, get: fn(&Layers) -> f64| quantile(&mut layered.iter().map(get).collect::<Vec<_>>(), share);
        spacing *= 2_f64.sqrt();
        Self {
            spacing,
            window,
            noise: of_layers(0.5, |it| it.noise),
            wall: Some(of_layers(THICKEST, Layers::thickness)),
        }
    }

    /// Neighbourhoods follow the edges, and so stay on one side of a thin wall.
    pub fn of_mesh(mesh: &Mesh) -> Self {
        let probes = scattered(mesh.points().len(), PROBES);
        let around = |count| probes.par_iter().map(|&probe| rings(mesh, VertexId(probe as u32), count)).collect();
        let narrow: Vec<Vec<_>> = around(NEIGHBOURS);
        let window = median_radius(&narrow);
        let is_dense = window < WIDEST_ON_MESH * mesh.diagonal();
        let noise = if is_dense { noise(&narrow, &around(WIDER * NEIGHBOURS), MESH_GROWTH) } else { 0.0 };
        let spacing = (mesh.faces().map(|face| mesh.area(face)).sum::<f64>() / mesh.points().len() as f64).sqrt();
        Self { spacing, window, noise, wall: None }
    }
}

/// Whether the points fill a body instead of lying on its surface.
pub(crate) fn fills_a_volume(points: &[Point3<f64>]) -> bool {
    let even = pick(points, &pointcloud::thin(points, VOLUME_POINTS));
    let tree = KdTree::new(&even);
    let is_inside = |&&probe: &&usize| {
        let plane = Plane::fit(nearest(&even, &tree, &even[probe], 2 * NEIGHBOURS));
        let [across, _, along] = plane.variances;
        across > ROUND * along && (even[probe] - plane.centroid).norm() < CENTRAL * across.sqrt()
    };
    let probes = scattered(even.len(), PROBES);
    let inside = probes.par_iter().filter(is_inside).count();
    even.len() >= FEWEST_FOR_VOLUME && inside as f64 > LEAST_INSIDE * probes.len() as f64
}

/// The `count` points nearest to a place, the nearest first.
pub(super) fn nearest(points: &[Point3<f64>], tree: &KdTree, place: &Point3<f64>, count: usize) -> Vec<Point3<f64>> {
    let mut found = Vec::new();
    tree.k_nearest(place, count, &mut found);
    found.iter().map(|near| points[near.index]).collect()
}

/// A vertex and those round it, ring by ring, up to `count` in all.
fn rings(mesh: &Mesh, centre: VertexId, count: usize) -> Vec<Point3<f64>> {
    let mut vertices = vec![centre];
    for next in 0..count {
        let Some(&from) = vertices.get(next) else { break };
        for neighbour in mesh.neighbours(from).take(count) {
            if vertices.len() < count && !vertices.contains(&neighbour) {
                vertices.push(neighbour);
            }
        }
    }
    vertices.into_iter().map(|vertex| mesh.point(vertex)).collect()
}

fn median_radius(neighbourhoods: &[Vec<Point3<f64>>]) -> f64 {
    let radius = |near: &Vec<Point3<f64>>| near.iter().map(|point| (point - near[0]).norm()).fold(0.0, f64::max);
    quantile(&mut neighbourhoods.iter().map(radius).collect::<Vec<_>>(), 0.5)
}

/// The residual of narrow neighbourhoods, unless that of the wide ones is so much larger that it comes from the shape.
fn noise(narrow: &[Vec<Point3<f64>>], wide: &[Vec<Point3<f64>>], most_growth: f64) -> f64 {
    let deviation = |near: &Vec<Point3<f64>>| {
        let fit = Paraboloid::fit(&Plane::fit(near.iter().copied()), &near[0], near.iter().copied())?;
        (near.len() >= NEIGHBOURS).then(|| (fit.residual / (near.len() - Layers::TERMS) as f64).sqrt())
    };
    let [narrow, wide] =
        [narrow, wide].map(|all| quantile(&mut all.par_iter().filter_map(deviation).collect::<Vec<_>>(), 0.5));
    if wide <= most_growth * narrow { narrow } else { 0.0 }
}
