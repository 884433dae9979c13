//! The knot cells of a bicubic surface.

use std::ops::Range;

use bspline_core::{Point2, Projector, Spans, Surface};
use rayon::prelude::*;

/// Fewer are not worth handing to a thread.
const POINTS_PER_TASK: usize = 4096;
/// Enough for a mean, and prime, so that the stride seldom matches the rows of a grid.
const SPEED_SAMPLES: usize = 499;

/// Cell `(i, j)` has index `i * cells()[1] + j`.
#[derive(Clone)]
pub(crate) struct Grid {
    pub spans: [Spans; 2],
    pub net: [usize; 2],
}

/// Point indices grouped by cell, in their original order within each.
pub(crate) struct Bins {
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Grid {
    pub fn of(surface: &Surface) -> Self {
        Self { spans: [Spans::new(surface.u_knots()), Spans::new(surface.v_knots())], net: surface.net_size() }
    }

    pub fn cells(&self) -> [usize; 2] {
        [self.spans[0].count(), self.spans[1].count()]
    }

    pub fn cell_count(&self) -> usize {
        self.spans[0].count() * self.spans[1].count()
    }

    pub fn node_count(&self) -> usize {
        self.net[0] * self.net[1]
    }

    #[inline(always)]
    pub fn cell_at(&self, uv: Point2<f64>) -> usize {
        self.spans[0].locate(uv.x).0 * self.spans[1].count() + self.spans[1].locate(uv.y).0
    }

    /// The cell's span along u and along v.
    pub fn spans_of(&self, cell: usize) -> [usize; 2] {
        [cell / self.spans[1].count(), cell % self.spans[1].count()]
    }

    /// The parameters at shares of the way across a cell.
    pub fn uv_in(&self, cell: usize, shares: [f64; 2]) -> Point2<f64> {
        let spans = self.spans_of(cell);
        Point2::from([0, 1].map(|k| self.spans[k].range(spans[k])[0] + shares[k] * self.length(k, spans[k])))
    }

    pub fn length(&self, axis: usize, span: usize) -> f64 {
        let [low, high] = self.spans[axis].range(span);
        high - low
    }

    /// The 16 control points that shape a cell, v running fastest.
    pub fn nodes_of(&self, cell: usize) -> [usize; 16] {
        let [i, j] = self.spans_of(cell);
        let first = self.spans[0].first_active(i) * self.net[1] + self.spans[1].first_active(j);
        std::array::from_fn(|k| first + k / 4 * self.net[1] + k % 4)
    }

    /// The cell and those that touch it.
    pub fn around(&self, cell: usize) -> impl Iterator<Item = usize> {
        let [i, j] = self.spans_of(cell);
        let [rows, columns] = self.cells();
        let near = |k: usize, count: usize| -> Range<usize> { k.saturating_sub(1)..count.min(k + 2) };
        near(i, rows).flat_map(move |row| near(j, columns).map(move |column| row * columns + column))
    }

    pub fn bin(&self, count: usize, uv: impl Fn(usize) -> Point2<f64> + Sync) -> Bins {
        let cells: Vec<u32> =
            (0..count).into_par_iter().with_min_len(POINTS_PER_TASK).map(|k| self.cell_at(uv(k)) as u32).collect();
        let mut starts = vec![0; self.cell_count() + 2];
        cells.iter().for_each(|&cell| starts[cell as usize + 2] += 1);
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut members = vec![0; count];
        for (index, &cell) in cells.iter().enumerate() {
            members[starts[cell as usize + 1] as usize] = index as u32;
            starts[cell as usize + 1] += 1;
        }
        Bins { starts, members }
    }
}

impl Bins {
    #[inline]
    pub fn of(&self, cell: usize) -> &[u32] {
        &self.members[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }
}

/// The mean length in space of a unit step in u and in v, over a few hundred of the parameters.
pub(crate) fn mean_speeds(surface: &Surface, uv: &[Point2<f64>]) -> [f64; 2] {
    let projector = Projector::new(surface);
    let samples: Vec<_> =
        uv.iter().step_by(uv.len().div_ceil(SPEED_SAMPLES)).map(|&at| projector.derivatives_at(at)).collect();
    let sums = samples.iter().fold([0.0; 2], |[u, v], at| [u + at.du.norm(), v + at.dv.norm()]);
    sums.map(|sum| sum / samples.len() as f64)
}
