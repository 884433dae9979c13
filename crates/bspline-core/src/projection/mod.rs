//! Closest points on a surface.

mod cells;
mod newton;
mod seeds;

use std::sync::OnceLock;

use nalgebra::{Point2, Point3, Vector3};
use rayon::prelude::*;

use crate::{Surface, SurfaceDerivatives};
use cells::Cells;
use seeds::Seeds;

/// Points in one parallel task.
const CHUNK: usize = 1024;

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
        crate::vectorized(
            #[inline(always)]
            || newton::descend(&self.cells, point, start),
        )
    }

    /// [`Self::project`] for each point, in parallel.
    pub fn project_all(&self, points: &[Point3<f64>]) -> Vec<Foot> {
        points.par_iter().with_min_len(CHUNK).map(|point| self.project(point)).collect()
    }

    /// [`Self::project_from`] for each point and its start, in parallel, as far as the shorter slice goes.
    pub fn project_all_from(&self, points: &[Point3<f64>], starts: &[Point2<f64>]) -> Vec<Foot> {
        let pairs = points.par_iter().zip(starts).with_min_len(CHUNK);
        pairs.map(|(point, start)| self.project_from(point, *start)).collect()
    }
}
