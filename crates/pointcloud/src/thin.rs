use bspline_core::Bounds;
use nalgebra::{Point3, Vector3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::KdTree;
use crate::error::is_finite;
use crate::scatter::scattered;

/// Cells along an axis, so that three cell coordinates fit one word.
const MOST_CELLS: f64 = ((1 << 21) - 2) as f64;
/// The cell size is searched for on a sample of this many points for each one wanted,
const SAMPLES_PER_CELL: usize = 6;
/// until the logarithm of the count is this near, or for this many steps.
const NEAR_ENOUGH: f64 = 0.04;
const MOST_SEARCH_STEPS: usize = 16;
/// The search takes the count to grow with at least this power of the fineness.
const LEAST_DIMENSION: f64 = 0.25;
/// A cell of this many times the extent holds every point.
const ONE_CELL: f64 = 1.01;
/// The whole cloud is picked from again, up to this many times, while its count over that wanted is out of this range.
const MOST_RECOUNTS: usize = 3;
const TOO_FEW: f64 = 0.85;
const TOO_MANY: f64 = 1.25;
/// After too few, the size keeps this share of its logarithmic step.
const RETREAT: f64 = 0.3;
/// Squared offsets from a cell's centre are told apart in steps of one over this.
const CENTRALITY_GRADES: f64 = 16.0;
/// Fewer points do not repay a thread.
const LEAST_TASK: usize = 1 << 14;

/// An even subsample of about `count` points, as ascending indices, in O(n).
///
/// Each occupied cell of a cubic grid gives one point. The cell size is searched for, so dense areas are thinned and
/// sparse ones are kept whole. No two of the points coincide, and none is infinite or NaN.
///
/// ```
/// use bspline_core::Point3;
///
/// let points: Vec<_> = (0..400).map(|k| Point3::new(f64::from(k / 20), f64::from(k % 20), 0.0)).collect();
/// assert!((70..=125).contains(&pointcloud::thin(&points, 100).len()));
/// ```
pub fn thin(points: &[Point3<f64>], count: usize) -> Vec<usize> {
    if count >= points.len() {
        return crate::distinct(points);
    }
    let Bounds { low, high } = Bounds::of(points.iter().filter(|point| is_finite(point)));
    let extent = (high - low).max();
    if count <= 1 || !extent.is_normal() {
        return points.iter().position(is_finite).into_iter().take(count).collect();
    }
    let sample: Vec<_> = scattered(points.len(), SAMPLES_PER_CELL * count).map(|index| points[index]).collect();
    let mut size = cell_size(&sample, count, low, extent);
    let mut chosen = pick_per_cell(points, low, size);
    // The sample misses sparse cells, so the whole cloud may occupy too many.
    let mut too_fine = size;
    for _ in 0..MOST_RECOUNTS {
        let excess = chosen.len() as f64 / count as f64;
        if excess > TOO_MANY {
            too_fine = size;
            size *= excess.sqrt();
        } else if excess < TOO_FEW && size > too_fine {
            size = too_fine * (size / too_fine).powf(RETREAT);
        } else {
            break;
        }
        chosen = pick_per_cell(points, low, size);
    }
    chosen
}

/// A subsample, as ascending indices, in which points are more than `spacing` apart and which leaves no point
/// farther than `spacing` from it. It is more regular than that of [`thin`], and takes O(n log n).
pub fn thin_to_spacing(points: &[Point3<f64>], spacing: f64) -> Vec<usize> {
    let tree = KdTree::new(points);
    let mut covered = vec![false; points.len()];
    let mut found = Vec::new();
    let mut chosen = Vec::new();
    for index in tree.order() {
        if !covered[index] {
            chosen.push(index);
            tree.within(&points[index], spacing, &mut found);
            found.iter().for_each(|neighbour| covered[neighbour.index] = true);
        }
    }
    chosen.sort_unstable();
    chosen
}

/// The key of a point's cell, and the point's offset from the cell's centre in cell sizes.
#[inline]
fn locate(point: &Point3<f64>, low: Point3<f64>, scale: f64) -> (u64, Vector3<f64>) {
    let position = (point - low) * scale;
    let cell = position.map(|coordinate| coordinate as u32);
    let key = u64::from(cell.x) << 42 | u64::from(cell.y) << 21 | u64::from(cell.z);
    (key, position - cell.map(|coordinate| f64::from(coordinate) + 0.5))
}

/// The size at which the sample occupies about `count` cells, by a bracketed secant search on logarithms.
fn cell_size(sample: &[Point3<f64>], count: usize, low: Point3<f64>, extent: f64) -> f64 {
    let mut fine = (extent / MOST_CELLS).ln();
    let mut coarse = (ONE_CELL * extent).ln();
    let mut size = (extent / (count as f64).sqrt()).ln();
    let mut previous = None;
    let mut cells = rustc_hash::FxHashSet::default();
    for _ in 0..MOST_SEARCH_STEPS {
        let scale = (-size).exp();
        cells.clear();
        cells.extend(sample.iter().filter(|point| is_finite(point)).map(|point| locate(point, low, scale).0));
        let excess = (cells.len().max(1) as f64 / count as f64).ln();
        if excess.abs() < NEAR_ENOUGH {
            break;
        }
        *(if excess > 0.0 { &mut fine } else { &mut coarse }) = size;
        let dimension =
            previous.map_or(2.0, |(s, e): (f64, f64)| ((e - excess) / (size - s)).clamp(LEAST_DIMENSION, 3.0));
        previous = Some((size, excess));
        let next = size + excess / dimension;
        size = if fine < next && next < coarse { next } else { 0.5 * (fine + coarse) };
    }
    size.exp()
}

/// One point of each cell: the first that is fairly central, else the most central.
///
/// Always taking the most central would select for noise in the direction of the centre.
fn pick_per_cell(points: &[Point3<f64>], low: Point3<f64>, size: f64) -> Vec<usize> {
    type Cells = FxHashMap<u64, (u32, usize)>;
    let offer = |cells: &mut Cells, key, rank| {
        let best = cells.entry(key).or_insert(rank);
        *best = rank.min(*best);
    };
    let share = points.len().div_ceil(rayon::current_num_threads()).max(LEAST_TASK);
    let parts = points.par_chunks(share).enumerate().map(|(part, points)| {
        let mut cells = Cells::default();
        for (index, point) in (part * share..).zip(points).filter(|(_, point)| is_finite(point)) {
            let (key, offset) = locate(point, low, size.recip());
            offer(&mut cells, key, ((offset.norm_squared() * CENTRALITY_GRADES) as u32, index));
        }
        cells
    });
    let merged = parts.reduce_with(|mut cells, more| {
        more.into_iter().for_each(|(key, rank)| offer(&mut cells, key, rank));
        cells
    });
    let mut chosen: Vec<_> = merged.unwrap_or_default().into_values().map(|rank| rank.1).collect();
    chosen.sort_unstable();
    chosen
}
