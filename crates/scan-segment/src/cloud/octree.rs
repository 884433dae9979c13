//! Divides space until the normals in each cell agree. Cells that get too small for that hold the edge points.

use bspline_core::Bounds;
use bspline_core::support::quantile;
use nalgebra::{Point3, Vector3};
use rayon::prelude::*;
use scan_mesh::{Mesh, VertexId};

use crate::samples::Samples;

/// The least and the most that the default angle may be, in degrees.
const ANGLE_LIMITS: [f64; 2] = [18.0, 45.0];
/// Normals vary this many times more at an edge than round the median point.
const EDGE_OVER_MEDIAN: f64 = 3.5;
const PROBES: usize = 2000;
/// A cell of coordinates that differ only in their last digits cannot be halved.
const MOST_DEPTH: usize = 48;
const LEAST_PARALLEL: usize = 4096;
/// Sides are the smallest times a power of two, so one below this multiple is the smallest, whatever the rounding.
const LAST_LEVEL: f64 = 1.5;

pub(super) struct Normals<'a> {
    mesh: &'a Mesh,
    samples: &'a Samples,
    vertex_samples: &'a [u32],
}

struct Cell {
    centre: Point3<f64>,
    side: f64,
    depth: usize,
}

impl<'a> Normals<'a> {
    pub fn new(mesh: &'a Mesh, samples: &'a Samples, vertex_samples: &'a [u32]) -> Self {
        Self { mesh, samples, vertex_samples }
    }

    /// The variation that noise, spacing and smooth curvature do not explain.
    pub fn usual_limit(&self) -> f64 {
        let probes = self.mesh.vertices().step_by(self.vertex_samples.len().div_ceil(PROBES));
        let mut angles: Vec<_> = probes.map(|vertex| self.agreement(&[vertex], 0.0).acos()).collect();

        let [least, most] = ANGLE_LIMITS.map(f64::to_radians);
        (EDGE_OVER_MEDIAN * quantile(&mut angles, 0.5)).clamp(least, most)
    }

    /// Whether each vertex lies in a smallest cell whose normals still differ by more than `angle`.
    pub fn edge_points(&self, angle: f64, smallest: f64) -> Vec<bool> {
        let points = self.mesh.points();
        let bounds = Bounds::of(points);
        let side = smallest * (bounds.extent().max() / smallest).log2().ceil().exp2();
        let root = Cell { centre: bounds.centre(), side, depth: 0 };
        let mut is_edge = vec![false; points.len()];
        for vertex in self.divide(&root, self.mesh.vertices().collect(), angle.cos(), smallest) {
            is_edge[vertex.index()] = true;
        }
        is_edge
    }

    fn divide(&self, cell: &Cell, members: Vec<VertexId>, least_cosine: f64, smallest: f64) -> Vec<VertexId> {
        if members.is_empty() || self.agreement(&members, least_cosine) >= least_cosine {
            return Vec::new();
        }
        if members.len() == 1 || cell.side < LAST_LEVEL * smallest || cell.depth == MOST_DEPTH {
            return members;
        }
        let mut octants: [Vec<VertexId>; 8] = Default::default();
        for &vertex in &members {
            let offset = self.mesh.point(vertex) - cell.centre;
            octants[(0..3).map(|axis| usize::from(offset[axis] > 0.0) << axis).sum::<usize>()].push(vertex);
        }
        let descend = |(octant, members): (usize, Vec<VertexId>)| {
            let direction = Vector3::from_fn(|axis, _| if octant >> axis & 1 == 1 { 0.25 } else { -0.25 });
            let child =
                Cell { centre: cell.centre + direction * cell.side, side: cell.side / 2.0, depth: cell.depth + 1 };
            self.divide(&child, members, least_cosine, smallest)
        };
        if members.len() >= LEAST_PARALLEL {
            octants.into_par_iter().enumerate().flat_map_iter(descend).collect()
        } else {
            octants.into_iter().enumerate().flat_map(descend).collect()
        }
    }

    /// The cosine of about the largest angle among the normals of some vertices and their neighbours, or the first
    /// found below `enough`. With the neighbours, an edge is seen even if it runs between two cells.
    fn agreement(&self, members: &[VertexId], enough: f64) -> f64 {
        let around = |&vertex: &VertexId| {
            let sample = self.vertex_samples[vertex.index()];
            let near = &self.samples.graph.neighbours(sample as usize)[..self.samples.window / 2];
            let ring = self.mesh.neighbours(vertex).map(|other| self.vertex_samples[other.index()]);
            ring.chain(near.iter().copied()).chain([sample]).map(|k| self.samples.tangents[k as usize].normal)
        };
        let mut least = 1.0;
        let mut farthest = around(&members[0]).next().unwrap_or_default();
        for _ in 0..2 {
            let from = farthest;
            for normal in members.iter().flat_map(around) {
                let cosine = normal.dot(&from).abs();
                if cosine < enough {
                    return cosine;
                } else if cosine < least {
                    least = cosine;
                    farthest = normal;
                }
            }
        }
        least
    }
}
