use bspline_core::support::quantile;
use nalgebra::Point3;
use rayon::prelude::*;

use crate::error::is_finite;
use crate::scatter::mix;
use crate::{Error, NeighbourGraph, Plane};

/// A point is compared with this quantile of its neighbours, below the median since half of them may be strays too.
const USUAL_SHARE: f64 = 0.3;
/// Neighbours rougher than this form no surface.
const SCATTERED: f64 = 0.15;

/// The index of the first copy of every finite point, ascending.
pub fn distinct(points: &[Point3<f64>]) -> Vec<usize> {
    let first = first_copies(points);
    (0..points.len()).filter(|&index| first[index] == index && is_finite(&points[index])).collect()
}

/// For each point, the least index of a point with the same coordinates.
pub(crate) fn first_copies(points: &[Point3<f64>]) -> Vec<usize> {
    // Adding zero turns −0 into +0.
    let bits = |index: usize| [0, 1, 2].map(|axis| (points[index][axis] + 0.0).to_bits());
    let hash = |index| bits(index).into_iter().fold(0, |hash, word| mix(hash ^ word));
    let mut order: Vec<_> = (0..points.len()).into_par_iter().map(|index| (hash(index), index)).collect();
    order.par_sort_unstable();
    let mut first: Vec<_> = (0..points.len()).collect();
    for run in order.chunk_by_mut(|a, b| a.0 == b.0).filter(|run| run.len() > 1) {
        run.sort_by_key(|entry| bits(entry.1));
        for copies in run.chunk_by(|a, b| bits(a.1) == bits(b.1)) {
            copies.iter().for_each(|entry| first[entry.1] = copies[0].1);
        }
    }
    first
}

/// Settings of [`inliers`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct OutlierOptions {
    /// How many neighbours a point is compared with. Stray clusters of well under this size are found. Default 16.
    pub neighbours: usize,
    /// How many times more isolated than its neighbours a point may be. Default 3.
    pub ratio: f64,
}

impl Default for OutlierOptions {
    fn default() -> Self {
        Self { neighbours: 16, ratio: 3.0 }
    }
}

/// The indices of the points that are not outliers, ascending.
///
/// A point's isolation is its mean distance to its neighbours. It is compared with theirs, and with the whole
/// cloud's only if they form no surface, so sparsely scanned areas survive. Remove duplicates first.
///
/// ```
/// use bspline_core::Point3;
///
/// let mut points: Vec<_> = (0..400).map(|k| Point3::new(f64::from(k / 20), f64::from(k % 20), 0.0)).collect();
/// points.push(Point3::new(10.0, 10.0, 30.0));
/// assert_eq!(pointcloud::inliers(&points, &Default::default())?, Vec::from_iter(0..400));
/// # Ok::<(), pointcloud::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::NonFinite`] if a point is not finite.
pub fn inliers(points: &[Point3<f64>], options: &OutlierOptions) -> Result<Vec<usize>, Error> {
    let graph = NeighbourGraph::new(points, options.neighbours)?;
    let isolation: Vec<f64> = (0..points.len())
        .into_par_iter()
        .map(|i| graph.neighbours(i).iter().map(|&j| (points[j as usize] - points[i]).norm()).sum())
        .collect();
    let median = quantile(&mut isolation.clone(), 0.5);
    let kept = (0..points.len()).into_par_iter().map_init(Vec::new, |around, i| {
        around.clear();
        around.extend(graph.neighbours(i).iter().map(|&j| isolation[j as usize]));
        // Nearly every point is within the ratio of its least isolated neighbour, which spares finding the quantile.
        let stands_out = around.iter().any(|&other| isolation[i] > options.ratio * other);
        let usual = if stands_out { quantile(around, USUAL_SHARE) } else { 0.0 };
        let scattered = || Plane::fit(graph.neighbours(i).iter().map(|&j| points[j as usize])).roughness() > SCATTERED;
        let exceeds = |usual: f64| usual > 0.0 && isolation[i] > options.ratio * usual;
        (!(exceeds(usual) || exceeds(median) && scattered())).then_some(i)
    });
    Ok(kept.flatten_iter().collect())
}
