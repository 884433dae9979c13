//! Starting points in constant time, for points close to the surface.

use nalgebra::{Point2, Point3, Vector3};
use rayon::prelude::*;

use super::cells::Cells;
use crate::Bounds;

/// About this many voxels fill the surface's box.
const VOXELS: f64 = 150_000.0;
const MOST_PER_AXIS: f64 = 400.0;
/// Surface samples along each parameter.
const SAMPLES: usize = 200;
/// Samples in one parallel task.
const CHUNK: usize = 4096;

/// For each voxel that the surface passes through or beside, the parameters of a sample near its centre.
pub(super) struct Voxels {
    low: Point3<f64>,
    per_unit: f64,
    counts: [usize; 3],
    samples: Vec<[u8; 2]>,
    domain: [Point2<f64>; 2],
}

impl Voxels {
    pub fn new(cells: &Cells) -> Self {
        let mut voxels = Self {
            low: cells.origin,
            per_unit: 0.0,
            counts: [1; 3],
            samples: Vec::new(),
            domain: [cells.low, cells.high],
        };
        let sample_of = |k: usize| [(k / SAMPLES) as u8, (k % SAMPLES) as u8];
        let at = |k: usize| cells.sample(voxels.uv(sample_of(k))).0.point + cells.origin.coords;
        let points: Vec<_> = (0..SAMPLES * SAMPLES).into_par_iter().with_min_len(CHUNK).map(at).collect();
        let Bounds { low, high } = Bounds::of(&points);
        let least_side = (high - low).max() / MOST_PER_AXIS;
        let side = ((high - low).map(|length| length.max(least_side)).product() / VOXELS).cbrt().max(least_side);
        voxels.low = low - Vector3::repeat(1.5 * side);
        voxels.per_unit = side.recip();
        voxels.counts = (high - low).map(|length| ((length / side) as usize).min(MOST_PER_AXIS as usize) + 4).into();

        let mut nearest = vec![f32::INFINITY; voxels.counts.iter().product()];
        voxels.samples = vec![[0; 2]; nearest.len()];
        for (k, point) in points.iter().enumerate() {
            for corner in 0..8 {
                let nudged = point + Vector3::from_fn(|axis, _| (f64::from(corner >> axis & 1) - 0.5) * side);
                let (index, centre) = voxels.locate(&nudged);
                let squared = (centre - (point - voxels.low) * voxels.per_unit).norm_squared() as f32;
                if squared < nearest[index] {
                    nearest[index] = squared;
                    voxels.samples[index] = sample_of(k);
                }
            }
        }
        voxels
    }

    /// The nearest voxel's index, and its centre in voxels.
    #[inline]
    fn locate(&self, point: &Point3<f64>) -> (usize, Vector3<f64>) {
        let along =
            |axis: usize| (((point[axis] - self.low[axis]) * self.per_unit) as u32).min(self.counts[axis] as u32 - 1);
        let x = along(0);
        let y = along(1);
        let z = along(2);
        let centre = Vector3::new(f64::from(x), f64::from(y), f64::from(z)).add_scalar(0.5);
        ((x as usize * self.counts[1] + y as usize) * self.counts[2] + z as usize, centre)
    }

    #[inline]
    fn uv(&self, sample: [u8; 2]) -> Point2<f64> {
        let [low, high] = self.domain;
        let share = |k: usize| (f64::from(sample[k]) + 0.5) / SAMPLES as f64;
        Point2::new(low.x + (high.x - low.x) * share(0), low.y + (high.y - low.y) * share(1))
    }

    /// For a point far from the surface, the start is arbitrary.
    #[inline]
    pub fn start(&self, point: &Point3<f64>) -> Point2<f64> {
        self.uv(self.samples[self.locate(point).0])
    }
}
