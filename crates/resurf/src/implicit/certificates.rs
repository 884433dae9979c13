//! The part of measuring that needs the spline but not its mesh.

use algebraic_spline::Spline;
use bspline_core::Point3;
use pointcloud::KdTree;
use rayon::prelude::*;
use scan_mesh::{FaceId, FaceIndex, Mesh};

/// Points in one parallel task.
const CHUNK: usize = 1024;

pub(super) struct Certificates {
    /// The scan's points with neighbours one after another, so that a pass over them stays in the cache.
    order: Vec<usize>,
    /// For each of the scan's points, whether the spline's surface is proved to pass within the tolerance.
    is_certified: Vec<bool>,
}

impl Certificates {
    pub fn new(spline: &Spline, scan: &[Point3<f64>], tolerance: f64) -> Self {
        let order: Vec<_> = KdTree::new(scan).order().collect();
        let is_within = |&index: &usize| spline.distance_bound(&scan[index]).is_some_and(|bound| bound <= tolerance);
        let verdicts: Vec<_> = order.par_iter().with_min_len(CHUNK).map(is_within).collect();
        let mut is_certified = vec![false; scan.len()];
        order.iter().zip(verdicts).for_each(|(&index, verdict)| is_certified[index] = verdict);
        Self { order, is_certified }
    }

    pub fn is_certified(&self, index: usize) -> bool {
        self.is_certified[index]
    }

    /// The distances from the mesh of some of the scan's points, whose indices there are `in_scan`.
    pub fn distances(&self, mesh: &Mesh, points: &[Point3<f64>], in_scan: impl Fn(usize) -> usize) -> Vec<f64> {
        let mut places = vec![None; self.is_certified.len()];
        (0..points.len()).for_each(|place| places[in_scan(place)] = Some(place as u32));
        let order: Vec<_> = self.order.iter().filter_map(|&index| places[index]).collect();
        let index = FaceIndex::new(mesh);
        let next = |hint: &mut FaceId, &place: &u32| {
            let closest = index.closest_from(&points[place as usize], *hint);
            *hint = closest.face;
            Some(closest.distance)
        };
        let found: Vec<_> = order.par_chunks(CHUNK).flat_map_iter(|some| some.iter().scan(FaceId(0), next)).collect();
        let mut distances = vec![f64::INFINITY; points.len()];
        order.into_iter().zip(found).for_each(|(place, distance)| distances[place as usize] = distance);
        distances
    }
}
