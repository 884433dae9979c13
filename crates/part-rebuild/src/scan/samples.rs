//! A scanned mesh as points with normals and neighbours, and how noisy they are.

use bspline_core::support::quantile;
use nalgebra::{Point3, Vector3};
use pointcloud::{Paraboloid, Plane};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use scan_mesh::{Mesh, VertexId};

use crate::labels::{area_of, spread};

/// The noise is measured at this many places, on this many points each, and the warp on the second number.
const PROBES: usize = 400;
const NEAR_POINTS: usize = 24;
const WIDE_POINTS: usize = 500;
/// Many places lie across an edge, and most wide ones. These quantiles are of those that do not.
const NEAR_QUANTILE: f64 = 0.35;
const WIDE_QUANTILE: f64 = 0.1;
/// A wide patch takes only the points whose normals are within this cosine of its first, so that it keeps to one face.
const ONE_FACE: f64 = 0.94;
/// That quantile of an estimate from so few points is about this share of the truth.
const NEAR_BIAS: f64 = 0.95;
/// Wide patches that are this many times rougher than near ones show a warp, which is taken to be this many times that.
const WARPED: f64 = 1.4;
const WARP_FACTOR: f64 = 2.0;
/// Normals are averaged with their neighbours' until the noise tilts them by about this, at most this often.
const STEADY: f64 = 0.06;
const MOST_SMOOTHINGS: usize = 4;
const PARABOLOID_TERMS: usize = 6;

pub(crate) struct Samples<'a> {
    pub points: &'a [Point3<f64>],
    pub normals: Vec<Vector3<f64>>,
    starts: Vec<u32>,
    neighbours: Vec<u32>,
    /// The side of the square that each point stands for.
    pub spacing: f64,
    /// The standard deviation of the points from their faces, slow warp included.
    pub noise: f64,
    pub is_warped: bool,
}

impl<'a> Samples<'a> {
    pub fn of(mesh: &'a Mesh) -> Self {
        let mut starts = vec![0];
        let mut neighbours = Vec::with_capacity(3 * mesh.triangles().len());
        for vertex in mesh.vertices() {
            neighbours.extend(mesh.neighbours(vertex).map(|other| other.0));
            starts.push(neighbours.len() as u32);
        }
        let count = mesh.points().len();
        let normals = normals(mesh);
        let spacing = (area_of(mesh, mesh.faces()) / count as f64).sqrt();
        let mut samples =
            Self { points: mesh.points(), normals, starts, neighbours, spacing, noise: 0.0, is_warped: false };
        let near = samples.roughness(NEAR_POINTS, NEAR_QUANTILE, -1.0) / NEAR_BIAS;
        for _ in 0..((near / spacing / STEADY).powi(2) as usize).min(MOST_SMOOTHINGS) {
            let mean = |point: usize| {
                samples.around(point).map(|other| samples.normals[other]).sum::<Vector3<f64>>() + samples.normals[point]
            };
            samples.normals =
                (0..count).into_par_iter().map(|point| mean(point).try_normalize(0.0).unwrap_or_default()).collect();
        }
        let wide = samples.roughness(WIDE_POINTS, WIDE_QUANTILE, ONE_FACE);
        samples.is_warped = wide > WARPED * near;
        samples.noise = if samples.is_warped { WARP_FACTOR * wide } else { near };
        samples
    }

    #[inline]
    pub fn around(&self, point: usize) -> impl Iterator<Item = usize> + Clone {
        self.neighbours[self.starts[point] as usize..self.starts[point + 1] as usize]
            .iter()
            .map(|&other| other as usize)
    }

    pub fn places(&self, members: &[usize]) -> Vec<Point3<f64>> {
        members.iter().map(|&member| self.points[member]).collect()
    }

    /// Up to `count` points that pass the test and hang together with the first, ring by ring.
    pub fn patch(&self, first: usize, count: usize, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut members = vec![first];
        let mut seen = FxHashSet::from_iter([first]);
        let mut done = 0;
        while done < members.len() && members.len() < count {
            members.extend(self.around(members[done]).filter(|&other| seen.insert(other) && is_wanted(other)));
            done += 1;
        }
        members.truncate(count);
        members
    }

    /// A quantile of the residuals of paraboloids through patches of this many points.
    fn roughness(&self, count: usize, share: f64, least_cosine: f64) -> f64 {
        let residual = |&first: &usize| {
            let is_alike = |point: usize| self.normals[point].dot(&self.normals[first]) > least_cosine;
            let patch = Some(self.patch(first, count, is_alike)).filter(|patch| patch.len() == count)?;
            let places = self.places(&patch);
            let fit = Paraboloid::fit(&Plane::fit(places.iter().copied()), &places[0], places.iter().copied())?;
            let spare = places.len().checked_sub(PARABOLOID_TERMS).filter(|&spare| spare > 0)?;
            Some((fit.residual / spare as f64).sqrt())
        };
        let probes = spread(&Vec::from_iter(0..self.points.len()), PROBES);
        quantile(&mut probes.par_iter().filter_map(residual).collect::<Vec<_>>(), share)
    }
}

/// Weighing by area keeps slivers, whose normals are mere noise, from counting.
fn normals(mesh: &Mesh) -> Vec<Vector3<f64>> {
    let normal = |vertex: u32| {
        let faces = mesh.outgoing(VertexId(vertex)).map(|side| mesh.vector(side).cross(&mesh.vector(side.next())));
        faces.sum::<Vector3<f64>>().try_normalize(0.0).unwrap_or_default()
    };
    (0..mesh.points().len() as u32).into_par_iter().map(normal).collect()
}
