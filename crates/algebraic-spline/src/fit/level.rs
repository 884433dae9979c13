//! The fit for one cell size.

use bspline_core::support::quantile;
use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use super::Options;
use super::branches::remove_branches;
use super::cloud::Cloud;
use super::pyramid::{Level, Pyramid};
use super::samples::{Sample, samples};
use super::system::Objective;
use crate::Error;
use crate::domain::Domain;
use crate::field::Field;
use crate::lattice::{Key, dilate, sorted_set};

/// The stiffness, relative to the tension, with which a gap keeps the coarser level's shape.
const SPRING: f64 = 0.1;
/// Reweighting trusts gradients of at least this length.
const LEAST_SLOPE: f64 = 0.3;
/// In cells. A ball this wide holds a node of the grid of half cells wherever it lies.
const THINNEST_WALL: f64 = 0.87;
/// In cells. Crevices are common and their bottoms do no harm, so less is asked of them.
const NARROWEST_GAP: f64 = 0.5;
/// Removing a branch can leave a smaller one, but seldom twice.
const MOST_BRANCH_ROUNDS: usize = 4;
/// The error is estimated from about this many points,
const MOST_MEASURED: usize = 60_000;
/// or from this many, if they put it at over this many times the tolerance. It then only plans the next level.
const ROUGHLY_MEASURED: usize = 12_000;
const FAR_ABOVE: f64 = 3.0;
/// Fewer are not worth handing to a thread.
const POINTS_PER_TASK: usize = 1024;

/// Why a level could not be made.
pub(super) enum Fault {
    TooLarge,
    Failed(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) struct Fitter<'a> {
    pub cloud: &'a Cloud,
    pub options: &'a Options,
    pub pyramid: Pyramid,
}

/// A solved level, with what it takes to solve it again.
pub(super) struct Solved {
    pub level: Level,
    samples: Vec<Sample>,
    /// The paper's domain: the cells with points, and their neighbours.
    band: Vec<Key>,
    pub iterations: usize,
}

impl Solved {
    /// The share of the surface's cells that lie outside the band.
    pub fn unscanned(&self) -> f64 {
        let field = &self.level.field;
        if self.band.len() == field.domain.cells.len() {
            return 0.0;
        }
        let cells = field.signs().into_iter().zip(self.are_in_band());
        let crossed: Vec<_> = cells.filter(|(signs, _)| signs.is_crossed()).map(|(_, is_in)| is_in).collect();
        crossed.iter().filter(|&&is_in| !is_in).count() as f64 / crossed.len().max(1) as f64
    }

    /// `stiffness` for each coefficient that acts on no cell of the band, and zero for the others.
    fn springs(&self, stiffness: f64) -> Vec<f64> {
        let domain = &self.level.field.domain;
        if self.band.len() == domain.cells.len() {
            return vec![0.0; domain.nodes.len()];
        }
        let mut held = dilate(&self.band, 0..=domain.order as i64 - 1).into_iter().peekable();
        domain.nodes.iter().map(|node| if held.next_if_eq(node).is_some() { 0.0 } else { stiffness }).collect()
    }

    /// For each cell of the domain, which holds the whole band.
    fn are_in_band(&self) -> impl Iterator<Item = bool> {
        let mut band = self.band.iter().peekable();
        self.level.field.domain.cells.iter().map(move |cell| band.next_if_eq(&cell).is_some())
    }
}

impl Fitter<'_> {
    /// Fits on the cells near the points, and on those where the coarser surface spans a gap.
    pub fn solve(&self, size: f64) -> Result<Solved, Fault> {
        let samples = samples(self.cloud, size);
        let band = dilate(&sorted_set(samples.iter().map(|sample| sample.cell).collect()), -1..=1);
        let domain = Domain::new(self.pyramid.order, band.clone());
        self.check_size(&domain)?;
        let mut solved = Solved { level: self.pyramid.level(size, domain, |_| None), samples, band, iterations: 0 };
        self.grow(&mut solved.level, 1)?;
        self.minimize(&mut solved)?;
        Ok(solved)
    }

    /// Solves a finer level that inherits from `coarse`.
    pub fn refine(&mut self, coarse: &Solved, size: f64) -> Result<Solved, Fault> {
        self.pyramid.levels.push(coarse.level.clone());
        let finer = self.solve(size);
        self.pyramid.levels.pop();
        finer
    }

    /// Adapts the objective, closes the surface and removes unwanted branches, whose number it returns.
    pub fn finish(&self, solved: &mut Solved) -> Result<usize, Fault> {
        for _ in 0..self.options.adaptations {
            adapt(solved);
            self.minimize(solved)?;
        }
        self.grow(&mut solved.level, 0)?;
        let mut branches = 0;
        for _ in 0..MOST_BRANCH_ROUNDS {
            match remove_branches(&mut solved.level.field, &solved.samples)? {
                0 => break,
                removed => branches += removed,
            }
            self.grow(&mut solved.level, 0)?;
        }
        Ok(branches)
    }

    /// The distance, to first order and in diagonals, within which all points but the outliers lie.
    pub fn error(&self, level: &Level) -> f64 {
        self.error_of(level, MOST_MEASURED)
    }

    /// The same, but only roughly where it is far above `tolerance`.
    pub fn error_beside(&self, level: &Level, tolerance: f64) -> f64 {
        let rough = self.error_of(level, ROUGHLY_MEASURED);
        let is_enough = rough > FAR_ABOVE * tolerance || self.cloud.points.len() <= ROUGHLY_MEASURED;
        if is_enough { rough } else { self.error(level) }
    }

    fn error_of(&self, level: &Level, count: usize) -> f64 {
        let points = self.cloud.points.par_iter().step_by(self.cloud.points.len().div_ceil(count));
        let distance = |point: &Point3<f64>| distance(&level.field, &(point.coords / level.size)).unwrap_or(1.0);
        let mut distances: Vec<_> = points.with_min_len(POINTS_PER_TASK).map(distance).collect();
        quantile(&mut distances, 1.0 - self.options.outliers) * level.size
    }

    /// Adds the cells that close the surface, and `margin` layers around them.
    fn grow(&self, level: &mut Level, margin: i64) -> Result<(), Fault> {
        let most = self.options.most_unknowns / self.pyramid.order;
        let missing = self.pyramid.missing_cells(level, most).ok_or(Fault::TooLarge)?;
        if !missing.is_empty() {
            *level = self.pyramid.extended(level, &dilate(&sorted_set(missing), -margin..=margin));
        }
        self.check_size(&level.field.domain)
    }

    fn check_size(&self, domain: &Domain) -> Result<(), Fault> {
        if domain.nodes.len() > self.options.most_unknowns { Err(Fault::TooLarge) } else { Ok(()) }
    }

    fn minimize(&self, solved: &mut Solved) -> Result<(), Error> {
        let options = self.options;
        let springs = solved.springs(SPRING * options.tension);
        let Level { size, field } = &mut solved.level;
        let centre = |cell: &Key| self.cloud.to_world(&((cell.corner() + Vector3::repeat(0.5)) * *size));
        let factor = |cell: &Key| options.local_tension.as_ref().map_or(1.0, |local| local.at(&centre(cell)));
        let tensions: Vec<_> = field.domain.cells.iter().map(|cell| options.tension * factor(cell)).collect();
        let objective = Objective {
            domain: &field.domain,
            samples: &solved.samples,
            normal_weight: options.normal_weight,
            tensions: &tensions,
            springs: &springs,
        };
        solved.iterations += objective.minimize(&mut field.coefficients)?;
        Ok(())
    }
}

/// A point's distance in cells, to first order. It is `None` on a wall or gap too thin for the grid of half cells,
/// and where the spline is small but has no zero.
fn distance(field: &Field, point: &Vector3<f64>) -> Option<f64> {
    let (value, gradient) = field.slope(point)?;
    let height = value / gradient.norm();
    let normal = gradient.try_normalize(0.0)?;
    let keeps_sign =
        |depth: f64| field.slope(&(point + normal * (depth - height))).is_some_and(|(f, _)| f * depth > 0.0);
    (keeps_sign(NARROWEST_GAP) && keeps_sign(-THINNEST_WALL)).then_some(height.abs())
}

/// Section 4.6: weights that turn values into distances, and the fit's own normals.
fn adapt(solved: &mut Solved) {
    let field = &solved.level.field;
    solved.samples.par_iter_mut().with_min_len(POINTS_PER_TASK).for_each(|sample| {
        let Some(cell) = field.domain.find(sample.cell) else { return };
        let gradient = field.slope_in(cell, &sample.place).1;
        sample.weight = gradient.norm().max(LEAST_SLOPE).powi(-2);
        sample.normal = gradient.try_normalize(LEAST_SLOPE).unwrap_or(sample.normal);
    });
}
