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
            // Each sample is offered to the eight voxels whose centres surround it.
            let place = (point - voxels.low) * voxels.per_unit;
            let [xs, ys, zs] = [0, 1, 2].map(|axis| voxels.around(axis, place[axis]));
            for (x, across_x) in xs {
                for (y, across_y) in ys {
                    for (z, across_z) in zs {
                        let index = voxels.index([x, y, z]);
                        let squared = across_x + across_y + across_z;
                        let is_nearer = squared < nearest[index];
                        nearest[index] = if is_nearer { squared } else { nearest[index] };
                        voxels.samples[index] = if is_nearer { sample_of(k) } else { voxels.samples[index] };
                    }
                }
            }
        }
        voxels
    }

    /// The nearest voxel along an axis to a place, which is in voxels.
    #[inline]
    fn along(&self, axis: usize, place: f64) -> usize {
        (place as u32 as usize).min(self.counts[axis] - 1)
    }

    /// The two voxels along an axis whose centres are on either side of a place, with their squared distances.
    #[inline]
    fn around(&self, axis: usize, place: f64) -> [(usize, f32); 2] {
        let below = self.along(axis, place - 0.5).min(self.counts[axis] - 2);
        let offset = (place - 0.5 - f64::from(below as u32)) as f32;
        [(below, offset * offset), (below + 1, (1.0 - offset) * (1.0 - offset))]
    }

    #[inline]
    fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        (x * self.counts[1] + y) * self.counts[2] + z
    }

    #[inline]
    fn uv(&self, sample: [u8; 2]) -> Point2<f64> {
        let [low, high] = self.domain;
        let share = |k: usize| (f64::from(sample[k]) + 0.5) * (SAMPLES as f64).recip();
        Point2::new(low.x + (high.x - low.x) * share(0), low.y + (high.y - low.y) * share(1))
    }

    /// For a point far from the surface, the start is arbitrary.
    #[inline]
    pub fn start(&self, point: &Point3<f64>) -> Point2<f64> {
        let place = (point - self.low) * self.per_unit;
        self.uv(self.samples[self.index([self.along(0, place.x), self.along(1, place.y), self.along(2, place.z)])])
    }
}
