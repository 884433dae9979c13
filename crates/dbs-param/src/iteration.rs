//! The parts of one iteration.

use bspline_core::{Foot, Projector, Surface};
use nalgebra::Point3;

use crate::crossover::{crossed_cells, without_crossed_sections};
use crate::geodesic::geodesic_grid;
use crate::grid::{FEWEST_SECTIONS, Grid};
use crate::sections::smoothed_steps;
use crate::unsupported::{fair_steps, supported_nodes};
use crate::{Boundary, BoundarySource, CrossoverResponse, DbsOptions, Error, Reach, WeightedCloud};

/// The first grid has this share of the final number of sections each way.
const FIRST_SHARE: f64 = 0.45;
/// It has at least this many all the same, or it could not bulge.
const FIRST_SECTIONS: f64 = 6.0;
/// Of the final grid, where its size is not given: 32 × 32.
const DEFAULT_NODES: usize = 1024;
/// With fewer points in the sample, cells that hold data would seem empty.
const SAMPLES_PER_NODE: usize = 2;
/// A smaller grid is sampled as for this many nodes, which keeps the error steady.
const FEWEST_SAMPLED_NODES: usize = 256;
/// The grid on which a surface's proportions are measured.
const PROBE_GRID: [usize; 2] = [12, 12];
/// A more slender grid would have too few sections across.
const MOST_ASPECT: f64 = 16.0;
/// The shares of the step that are tried, with more tension, when sections cross.
const REPAIR_STRIDES: [f64; 2] = [0.6, 0.25];

/// What stays the same in every iteration.
pub(crate) struct Job<'a> {
    cloud: WeightedCloud<'a>,
    /// An even subsample, on which the error is measured.
    sample: Vec<Point3<f64>>,
    /// The number of nodes in the final grid.
    nodes: f64,
    boundary: &'a Boundary,
    source: BoundarySource,
    options: &'a DbsOptions,
}

/// A base surface, with the feet of the sample on it and their mean squared distance (Eq. 34).
pub(crate) struct Base {
    pub surface: Surface,
    pub projector: Projector,
    feet: Vec<Foot>,
    pub error: f64,
}

/// The settings of one iteration.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub size: [usize; 2],
    pub cell: f64,
    tension: f64,
    reach: Reach,
    /// The share of the projection's step that is taken.
    stride: f64,
}

impl<'a> Job<'a> {
    pub fn new(
        points: &'a [Point3<f64>],
        boundary: &'a Boundary,
        source: BoundarySource,
        options: &'a DbsOptions,
    ) -> Self {
        let wanted = options.grid.map_or(DEFAULT_NODES, |size| size[0] * size[1]);
        let sample: Vec<_> = pointcloud::thin(points, SAMPLES_PER_NODE * wanted.max(FEWEST_SAMPLED_NODES))
            .into_iter()
            .map(|index| points[index])
            .collect();
        let nodes = wanted.min(sample.len() / SAMPLES_PER_NODE) as f64;
        Self { cloud: WeightedCloud::new(points), sample, nodes, boundary, source, options }
    }

    pub fn measure(&self, surface: Surface, previous: Option<&Base>) -> Base {
        let projector = Projector::new(&surface);
        let feet = match previous {
            Some(base) => projector.project_each_from(&self.sample, |k| base.feet[k].uv, |_, foot| foot),
            None => projector.project_all(&self.sample),
        };
        let error = feet.iter().map(|foot| foot.distance * foot.distance).sum::<f64>() / feet.len() as f64;
        Base { surface, projector, feet, error }
    }

    /// The grid reaches its final size, and the tension zero, in the last step but one.
    pub fn plan(&self, base: &Base, step: usize) -> Plan {
        let progress = (step as f64 / (self.options.steps - 2).max(1) as f64).min(1.0);
        let lengths = Grid::even(&base.projector, PROBE_GRID).lengths();
        let aspect = (lengths[0] / lengths[1].max(f64::MIN_POSITIVE)).clamp(1.0 / MOST_ASPECT, MOST_ASPECT);
        let last = match self.options.grid {
            Some(size) => size.map(|count| count as f64),
            None => [(self.nodes * aspect).sqrt(), (self.nodes / aspect).sqrt()],
        };
        let size = last.map(|count| {
            (count * (FIRST_SHARE + (1.0 - FIRST_SHARE) * progress))
                .max(count.min(FIRST_SECTIONS))
                .round()
                .max(FEWEST_SECTIONS as f64) as usize
        });
        Plan {
            size,
            cell: (lengths[0] / size[0] as f64).min(lengths[1] / size[1] as f64),
            tension: self.options.tension * (1.0 - progress),
            reach: if 2 * step < self.options.steps { Reach::Whole } else { Reach::Nearest },
            stride: 1.0,
        }
    }

    /// Sections 3.3 and 3.4: moves a grid onto the cloud, and evens it out.
    pub fn project(&self, mut grid: Grid, base: &Base, plan: Plan) -> Result<Grid, Error> {
        let means = self.cloud.means(&grid.nodes, self.options.weight, plan.reach);
        let targets = (0..means.len()).map(|node| (means[node] - grid.nodes[node]).dot(&grid.normals[node])).collect();
        // A fitted boundary holds the grid while it travels, and then settles onto the cloud with it.
        let pinned = self.source.is_fixed() || self.source == BoundarySource::Corners && plan.reach == Reach::Whole;
        self.advance(&mut grid, base, targets, pinned, plan)?;
        if self.options.relax {
            grid.relax();
            if pinned {
                grid.pin_to(self.boundary);
            }
        }
        Ok(grid)
    }

    fn advance(
        &self,
        grid: &mut Grid,
        base: &Base,
        mut targets: Vec<f64>,
        pinned: bool,
        plan: Plan,
    ) -> Result<(), Error> {
        let fixed: Vec<_> = (0..targets.len()).filter(|&node| pinned && grid.is_border(node)).collect();
        let mut free: Vec<_> = supported_nodes(&base.feet, grid.size).iter().map(|supported| !supported).collect();
        for &node in &fixed {
            targets[node] = 0.0;
            free[node] = false;
        }
        fair_steps(grid, &free, &mut targets);
        let mut steps = smoothed_steps(grid, &targets, plan.tension)?;
        steps.iter_mut().for_each(|step| *step *= plan.stride);
        fixed.iter().for_each(|&node| steps[node] = 0.0);
        grid.advance(&steps);
        Ok(())
    }

    /// Section 3.6.1: the first response that gives a valid grid in place of `crossed`.
    pub fn repair(&self, crossed: &Grid, base: &Base, plan: Plan) -> Result<Option<(CrossoverResponse, Grid)>, Error> {
        for &response in &self.options.responses {
            for attempt in 0..2 {
                let grid = match response {
                    CrossoverResponse::Stop => return Ok(None),
                    CrossoverResponse::GeodesicSections => {
                        Some(self.project(geodesic_grid(&base.projector, plan.size, attempt), base, plan)?)
                    }
                    CrossoverResponse::RaiseTension => {
                        let stride = REPAIR_STRIDES[attempt];
                        let plan = Plan { tension: 1.0 - stride * (1.0 - plan.tension), stride, ..plan };
                        Some(self.project(Grid::even(&base.projector, plan.size), base, plan)?)
                    }
                    CrossoverResponse::RemoveSections => without_crossed_sections(crossed, attempt),
                };
                if let Some(grid) = grid.filter(|grid| crossed_cells(grid).is_empty()) {
                    return Ok(Some((response, grid)));
                }
            }
        }
        Ok(None)
    }

    /// Section 3.3.3: one projection by the GE operator, if it leaves the grid valid.
    pub fn gross_error_step(&self, base: &Base) -> Result<Option<Base>, Error> {
        let plan = self.plan(base, self.options.steps);
        let mut grid = Grid::even(&base.projector, plan.size);
        let targets = self.cloud.gross_error_steps(&grid.nodes, &grid.normals);
        self.advance(&mut grid, base, targets, self.source.is_fixed(), plan)?;
        crossed_cells(&grid)
            .is_empty()
            .then(|| Ok(self.measure(grid.interpolate(self.options.spacing)?, Some(base))))
            .transpose()
    }
}
