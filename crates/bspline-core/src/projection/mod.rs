//! Closest points on a surface.

mod batch;
mod cells;
mod newton;
mod seeds;
mod step;
mod voxels;

use std::sync::OnceLock;

use nalgebra::{Point2, Point3, Vector3};
use rayon::prelude::*;

use crate::{Surface, SurfaceDerivatives};
use cells::Cells;
use seeds::Seeds;
use voxels::Voxels;

/// Points in one parallel task.
const CHUNK: usize = 256;
/// The same for points with a start. A long batch puts many in each knot cell, but must stay in the second cache.
const BATCHES: [usize; 2] = [256, 16_384];
/// Enough to even out the threads' work.
const BATCHES_PER_THREAD: usize = 4;
/// Fewer points do not repay the building of a voxel table.
const FEWEST_FOR_VOXELS: usize = 8000;

/// The point of a surface closest to another point.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Foot {
    /// Its parameters, within the domain.
    pub uv: Point2<f64>,
    /// Its position.
    pub point: Point3<f64>,
    /// The unit normal there, or zero where the surface is singular.
    pub normal: Vector3<f64>,
    /// Its distance from the projected point.
    pub distance: f64,
}

/// A surface prepared for many evaluations and projections: a polynomial for each knot cell, and an index of
/// starting points that is built on first use.
///
/// ```
/// use bspline_core::{Point3, Projector, Surface};
///
/// let corners = [[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0]];
/// let square = Surface::bezier([1, 1], corners.map(Point3::from).to_vec())?;
/// let foot = Projector::new(&square).project(&Point3::new(4.0, 0.5, 4.0));
/// assert!((foot.distance - 5.0).abs() < 1e-9);
/// # Ok::<(), bspline_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Projector {
    cells: Cells,
    seeds: OnceLock<Seeds>,
}

impl Projector {
    /// Takes time and memory linear in the number of control points.
    pub fn new(surface: &Surface) -> Self {
        Self { cells: Cells::new(surface), seeds: OnceLock::new() }
    }

    /// As [`Surface::derivatives_at`], several times faster.
    #[inline]
    pub fn derivatives_at(&self, uv: Point2<f64>) -> SurfaceDerivatives {
        let mut derivatives = self.cells.sample(self.cells.clamp(uv)).0;
        derivatives.point += self.cells.origin.coords;
        derivatives
    }

    /// The closest point of the whole surface, borders included.
    ///
    /// Newton's method starts from every local minimum of the distance over a grid of samples, at least two to a
    /// knot span. That is no proof: a fold narrower than the grid could be missed.
    pub fn project(&self, point: &Point3<f64>) -> Foot {
        let seeds = self.seeds.get_or_init(|| Seeds::new(&self.cells));
        seeds.closest(&(point - self.cells.origin.coords), |start| self.project_from(point, start))
    }

    /// The locally closest point reached downhill from `start`, by Newton's method with the analytic Hessian.
    ///
    /// It is never further from `point` than the start was. Parameters are accurate to about 1e-8 of a span.
    pub fn project_from(&self, point: &Point3<f64>, start: Point2<f64>) -> Foot {
        newton::descend(&self.cells, point, start)
    }

    /// [`Self::project`] for each point, in parallel.
    pub fn project_all(&self, points: &[Point3<f64>]) -> Vec<Foot> {
        points.par_iter().with_min_len(CHUNK).map(|point| self.project(point)).collect()
    }

    /// As [`Self::project_from`] for each point, from `start(index)`, in parallel. Returns `keep(index, foot)` of each.
    ///
    /// On a bicubic surface it runs eight points at a time, and is fastest if neighbours in the list are neighbours
    /// in space.
    pub fn project_each_from<T: Default + Send>(
        &self,
        points: &[Point3<f64>],
        start: impl Fn(usize) -> Point2<f64> + Sync,
        keep: impl Fn(usize, Foot) -> T + Sync,
    ) -> Vec<T> {
        let mut kept: Vec<T> =
            (0..points.len()).into_par_iter().with_min_len(64 * CHUNK).map(|_| T::default()).collect();
        let size =
            points.len().div_ceil(BATCHES_PER_THREAD * rayon::current_num_threads()).clamp(BATCHES[0], BATCHES[1]);
        kept.par_chunks_mut(size).zip(points.par_chunks(size)).enumerate().for_each(|(batch, (kept, points))| {
            let first = batch * size;
            batch::descend(&self.cells, points, |k| start(first + k), |k, foot| kept[k] = keep(first + k, foot));
        });
        kept
    }

    /// As [`Self::project`] for each point, in parallel, but takes the first foot found within `trusted` of it.
    /// Returns `keep(index, foot)` of each. For many points close to the surface it is several times faster.
    pub fn project_each_near<T: Default + Send>(
        &self,
        points: &[Point3<f64>],
        trusted: f64,
        keep: impl Fn(usize, Foot) -> T + Sync,
    ) -> Vec<T> {
        if points.len() < FEWEST_FOR_VOXELS {
            return points
                .par_iter()
                .with_min_len(CHUNK)
                .enumerate()
                .map(|(k, point)| keep(k, self.project(point)))
                .collect();
        }
        let voxels = Voxels::new(&self.cells);
        let checked =
            |k: usize, foot: Foot| keep(k, if foot.distance <= trusted { foot } else { self.project(&points[k]) });
        self.project_each_from(points, |k| voxels.start(&points[k]), checked)
    }
}
