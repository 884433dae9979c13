//! A surface that moves under least squares, and the guard that keeps it from folding.

use bspline_core::{KnotVector, Point2, Point3, Surface, Vector3};

use crate::folds::{folded_among, folded_cells};
use crate::grid::{Grid, mean_speeds};
use crate::system::{Energy, Equations, Observation, Problem, Workspace};
use crate::{Error, Fairing, Options};

/// The automatic smoothing makes the fairness term this share of the squared distances.
const FAIRNESS_SHARE: f64 = 0.3;
/// Cells without data are stiffer by this factor, so that the data's edge does not lever them up.
const EMPTY_STIFFNESS: f64 = 4.0;
/// Solves with stiffer and more damped cells before a move is cut back where it folds.
const STIFFENINGS: usize = 2;
/// Before the error is known, as a share of the weight that smooths over one cell.
const FIRST_SMOOTHING: f64 = 1e-6;
/// In the same terms. Any less would leave empty cells undetermined.
const LEAST_SMOOTHING: f64 = 1e-12;
/// In the same terms. Any more would blur what the knots can follow.
const MOST_SMOOTHING: f64 = 0.1;
/// By the last, the surface is all but a plane.
const FIRST_FIT_ATTEMPTS: usize = 24;
/// After so many that stiffen only the folded cells, the whole surface is stiffened too,
const LOCAL_ATTEMPTS: usize = 6;
/// by this factor each time.
const SMOOTHING_GROWTH: f64 = 10.0;
/// The share of a cell's stiffenings that its parts keep, as finer cells may not fold at all.
const INHERITED_SHARE: f32 = 0.5;
/// Of cells with no data around them, against 1 for a cell that has folded once.
const REMOTE_DAMPING: f64 = 0.3;
/// The share of a move that is left after each pass in which it still folds.
const CUT_BACK: f64 = 0.6;
/// After so many, under 2% is left, and the move is dropped.
const GENTLE_PASSES: usize = 8;

#[derive(Clone)]
pub(crate) struct Sheet {
    pub surface: Surface,
    pub grid: Grid,
    pub speeds: [f64; 2],
    /// The weight of the fairness term.
    smoothing: f64,
    /// For each cell, how often folds have made it stiffer.
    stiffenings: Vec<f32>,
}

impl Sheet {
    /// Wraps a bicubic surface, which must not be folded.
    pub fn new(surface: Surface, uv: &[Point2<f64>], options: &Options) -> Result<Self, Error> {
        let sheet = Self::unchecked(surface, None, uv, options);
        if sheet.folds().is_empty() { Ok(sheet) } else { Err(Error::Folded) }
    }

    fn unchecked(surface: Surface, speeds: Option<[f64; 2]>, uv: &[Point2<f64>], options: &Options) -> Self {
        let grid = Grid::of(&surface);
        let speeds = speeds.unwrap_or_else(|| mean_speeds(&surface, uv));
        let mut sheet = Self { stiffenings: vec![0.0; grid.cell_count()], surface, grid, speeds, smoothing: 0.0 };
        sheet.smoothing = FIRST_SMOOTHING * sheet.heavy_smoothing(uv.len(), options);
        sheet
    }

    /// The linear fit over given knots and parameters, made stiffer where it folds, with its squared gaps.
    pub fn first_fit(
        [u, v]: [KnotVector; 2],
        speeds: [f64; 2],
        uv: &[Point2<f64>],
        weighted_point: impl Fn(usize) -> (f64, Point3<f64>) + Sync,
        options: &Options,
    ) -> Result<(Self, f64), Error> {
        let net = vec![Point3::origin(); u.count() * v.count()];
        let sheet = Self::unchecked(Surface::new(u, v, net.clone())?, Some(speeds), uv, options);
        let grid = sheet.grid.clone();
        let observe = |k: usize| {
            let (weight, point) = weighted_point(k);
            Observation { uv: uv[k], weight, gap: point.coords, normal: Vector3::zeros() }
        };
        let equations = Equations::of_unsorted(&grid, uv.len(), observe);
        let problem = Problem {
            grid: &grid,
            net: &net,
            equations: &equations,
            observations: (uv.len(), &observe),
            sliding: 1.0,
            options,
        };
        sheet.unfolded(&problem)
    }

    /// Solves a first fit, again and again for as long as it folds.
    fn unfolded(mut self, problem: &Problem<1>) -> Result<(Self, f64), Error> {
        let Problem { equations, options, observations: (count, _), .. } = *problem;
        let mut workspace = Workspace::default();
        let no_damping = Energy::membrane(self.speeds, vec![0.0; self.grid.cell_count()]);
        self.smoothing = options
            .smoothing
            .map_or(self.smoothing, |given| given.max(LEAST_SMOOTHING / FIRST_SMOOTHING * self.smoothing));
        for attempt in 0..FIRST_FIT_ATTEMPTS {
            let moves = problem.solve(&self.fairness(&equations.occupied, options), &no_damping, &mut workspace)?;
            self.set_net(moves.iter().map(|&position| position.into()).collect())?;
            let squared_gaps = equations.squared_gaps_after(&moves);
            if attempt == 0 && options.smoothing.is_none() {
                self.balance(squared_gaps, count, options);
                continue;
            }
            match self.folds() {
                folded if folded.is_empty() => return Ok((self, squared_gaps)),
                folded => self.stiffen(&folded),
            }
            if attempt > LOCAL_ATTEMPTS {
                self.smoothing *= SMOOTHING_GROWTH;
            }
        }
        Err(Error::Folded)
    }

    /// The same surface with more knots. Cells keep part of their added stiffness.
    pub fn with_knots(&self, extra: &[Vec<f64>; 2]) -> Result<Self, Error> {
        let surface = self.surface.with_knots(&extra[0], &extra[1])?;
        let grid = Grid::of(&surface);
        let inherited = |cell: usize| INHERITED_SHARE * self.stiffenings[self.grid.cell_at(grid.uv_in(cell, [0.5; 2]))];
        Ok(Self { stiffenings: (0..grid.cell_count()).map(inherited).collect(), surface, grid, ..*self })
    }

    pub fn folds(&self) -> Vec<usize> {
        folded_cells(&self.grid, self.surface.control_points())
    }

    pub fn net_vectors(&self) -> Vec<Vector3<f64>> {
        self.surface.control_points().iter().map(|point| point.coords).collect()
    }

    fn set_net(&mut self, net: Vec<Point3<f64>>) -> Result<(), Error> {
        let (u, v) = (self.surface.u_knots().clone(), self.surface.v_knots().clone());
        self.surface = Surface::new(u, v, net).map_err(|_| Error::Degenerate)?;
        Ok(())
    }

    fn cell_area(&self) -> f64 {
        let [[u0, u1], [v0, v1]] = [self.surface.u_knots().domain(), self.surface.v_knots().domain()];
        self.speeds[0] * (u1 - u0) * self.speeds[1] * (v1 - v0) / self.grid.cell_count() as f64
    }

    /// The weight that smooths over about one cell.
    fn heavy_smoothing(&self, points: usize, options: &Options) -> f64 {
        let points_per_cell = points as f64 / self.grid.cell_count() as f64;
        if options.fairing == Fairing::ThinPlate { points_per_cell * self.cell_area() } else { points_per_cell }
    }

    /// Chooses the smoothing for this level of error.
    pub fn balance(&mut self, squared_gaps: f64, points: usize, options: &Options) {
        let heavy = self.heavy_smoothing(points, options);
        let unit = Energy::fairness(options.fairing, self.speeds, vec![1.0; self.grid.cell_count()]);
        let balanced = || {
            (FAIRNESS_SHARE * squared_gaps / unit.gram(&self.grid).form(&self.net_vectors()))
                .min(MOST_SMOOTHING * heavy)
        };
        self.smoothing = options.smoothing.unwrap_or_else(balanced).max(LEAST_SMOOTHING * heavy);
    }

    fn cell_smoothing(&self, cell: usize, occupied: bool, options: &Options) -> f64 {
        let is_stiff = !occupied && options.fairing == Fairing::ThinPlate;
        self.smoothing * f64::from(self.stiffenings[cell]).exp2().powi(2) * if is_stiff { EMPTY_STIFFNESS } else { 1.0 }
    }

    pub fn fairness(&self, occupied: &[bool], options: &Options) -> Energy {
        let weights = occupied.iter().enumerate().map(|(cell, &occupied)| self.cell_smoothing(cell, occupied, options));
        Energy::fairness(options.fairing, self.speeds, weights.collect())
    }

    /// Holds derivatives near the present ones in cells that have folded, and in those far from the data, where
    /// a free plate would carry every ripple of the data's edge outwards until it folds.
    fn damping(&self, occupied: &[bool], options: &Options) -> Energy {
        let per_smoothing = if options.fairing == Fairing::ThinPlate { self.cell_area().recip() } else { 1.0 };
        let weight = |cell: usize| {
            let is_remote = !self.grid.around(cell).any(|near| occupied[near]);
            let strength =
                f64::from(self.stiffenings[cell]).exp2() - 1.0 + if is_remote { REMOTE_DAMPING } else { 0.0 };
            strength * per_smoothing * self.cell_smoothing(cell, occupied[cell], options)
        };
        Energy::membrane(self.speeds, (0..occupied.len()).map(weight).collect())
    }

    fn stiffen(&mut self, folded: &[usize]) {
        neighbourhood(&self.grid, folded).into_iter().for_each(|cell| self.stiffenings[cell] += 1.0);
    }

    /// The sheet after the problem's move, held back wherever that would fold it.
    pub fn moved<const C: usize>(&self, problem: &Problem<C>, workspace: &mut Workspace) -> Result<Self, Error> {
        let occupied = &problem.equations.occupied;
        let options = problem.options;
        let mut next = self.clone();
        for attempt in 0..=STIFFENINGS {
            let moves =
                problem.solve(&next.fairness(occupied, options), &next.damping(occupied, options), workspace)?;
            next.set_net(problem.net.iter().zip(&moves).map(|(point, by)| point + by).collect())?;
            let folded = next.folds();
            if folded.is_empty() {
                break;
            }
            next.stiffen(&folded);
            if attempt == STIFFENINGS {
                next.set_net(self.cut_back(moves, folded))?;
            }
        }
        Ok(next)
    }

    /// Shortens the moves of the control points under folded cells. A cell whose points all stay is as regular as
    /// it was, so this ends.
    fn cut_back(&self, mut moves: Vec<Vector3<f64>>, mut folded: Vec<usize>) -> Vec<Point3<f64>> {
        let mut net = self.surface.control_points().to_vec();
        for pass in 0.. {
            let mut nodes: Vec<usize> = folded.iter().flat_map(|&cell| self.grid.nodes_of(cell)).collect();
            nodes.sort_unstable();
            nodes.dedup();
            nodes.retain(|&node| moves[node] != Vector3::zeros());
            nodes.iter().for_each(|&node| moves[node] *= if pass < GENTLE_PASSES { CUT_BACK } else { 0.0 });
            net.iter_mut().zip(self.surface.control_points()).zip(&moves).for_each(|((new, old), by)| *new = old + by);
            if nodes.is_empty() {
                break;
            }
            let touched = (0..3).fold(folded, |cells, _| neighbourhood(&self.grid, &cells));
            folded = folded_among(&self.grid, &net, &touched);
        }
        net
    }
}

fn neighbourhood(grid: &Grid, cells: &[usize]) -> Vec<usize> {
    let mut near: Vec<usize> = cells.iter().flat_map(|&cell| grid.around(cell)).collect();
    near.sort_unstable();
    near.dedup();
    near
}
