//! Trim loops flattened onto a grid, which answers most inside tests with one look-up.

use bspline_core::Surface;
use nalgebra::{Point2, Point3, Vector2};

use super::{TrimLoop, breaks, chord_error, subdivide};
use crate::Error;

/// Cells along each side of the grid. No segment is longer than a cell.
const FINE_GRID: usize = 256;
/// A sewn face, of which a model has many, gets this many for each of the loops along one side.
const CELLS_PER_LOOP: usize = 16;
/// How far the segments may stray from the curves, as a share of the domain.
const FLATNESS: f64 = 1e-6;
/// Enough for one span to cross the whole grid at that flatness.
const MOST_HALVINGS: u32 = 14;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Cell {
    Outside,
    Inside,
    Crossed,
}

/// In grid coordinates.
#[derive(Debug, Clone, PartialEq)]
struct Segment {
    ends: [Point2<f64>; 2],
    owner: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Region {
    side: usize,
    low: Point2<f64>,
    cells_per_unit: Vector2<f64>,
    segments: Vec<Segment>,
    /// The segments that reach into each row of cells.
    rows: Vec<Vec<u32>>,
    cells: Vec<Cell>,
}

impl Region {
    /// Checks the loops, and turns the first anticlockwise and the others clockwise.
    pub fn new(surface: &Surface, loops: &mut [TrimLoop]) -> Result<Self, Error> {
        Self::on_grid(surface, loops, FINE_GRID, true)
    }

    /// For loops with cusps, whose segments may cross although the curves do not.
    pub fn unchecked(surface: &Surface, loops: &mut [TrimLoop]) -> Result<Self, Error> {
        Self::on_grid(surface, loops, CELLS_PER_LOOP * loops.len().isqrt(), false)
    }

    fn on_grid(surface: &Surface, loops: &mut [TrimLoop], side: usize, is_checked: bool) -> Result<Self, Error> {
        let [u, v] = [surface.u_knots().domain(), surface.v_knots().domain()];
        let mut region = Self {
            side,
            low: Point2::new(u[0], v[0]),
            cells_per_unit: Vector2::new(side as f64 / (u[1] - u[0]), side as f64 / (v[1] - v[0])),
            segments: Vec::new(),
            rows: vec![Vec::new(); side],
            cells: vec![Cell::Outside; side * side],
        };
        let mut starts = Vec::new();
        for (owner, trim) in loops.iter_mut().enumerate() {
            let mut ring = region.flatten(trim).ok_or(Error::LoopOffSurface(owner))?;
            let area: f64 = ring.windows(2).map(|pair| (pair[0] - ring[0]).perp(&(pair[1] - ring[0]))).sum();
            if area == 0.0 {
                return Err(Error::LoopsCross(owner, owner));
            }
            if (area > 0.0) != (owner == 0) {
                trim.reverse()?;
                ring = region.flatten(trim).ok_or(Error::LoopOffSurface(owner))?;
            }
            starts.push(ring[0]);
            region.segments.extend(ring.windows(2).map(|pair| Segment { ends: [pair[0], pair[1]], owner }));
        }
        region.fill_grid(is_checked)?;
        match (1..loops.len()).find(|&hole| !region.encloses(starts[hole], Some(hole))) {
            Some(hole) => Err(Error::HoleOutside(hole)),
            None => Ok(region),
        }
    }

    #[inline]
    fn to_grid(&self, uv: Point2<f64>) -> Point2<f64> {
        (uv - self.low).component_mul(&self.cells_per_unit).into()
    }

    /// A closed polyline, or `None` if it leaves the grid.
    fn flatten(&self, trim: &TrimLoop) -> Option<Vec<Point2<f64>>> {
        let curve = trim.curve().mapped(|p| self.to_grid(p.xy()).coords.push(0.0).into());
        let flatness = FLATNESS * self.side as f64;
        let on_grid = |p: &Point3<f64>| p.iter().all(|x| (-flatness..=self.side as f64 + flatness).contains(x));
        let is_fine = |start: f64, end: f64| {
            let a = curve.point_at(start);
            let b = curve.point_at(end);
            !on_grid(&a) || ((b - a).norm() <= 1.0 && chord_error(&curve, start, end) <= flatness)
        };
        let mut ring: Vec<_> =
            subdivide(&breaks(curve.knots()), MOST_HALVINGS, is_fine).iter().map(|&t| curve.point_at(t)).collect();
        ring.pop();
        ring.push(ring[0]);
        ring.dedup();
        ring.iter().all(on_grid).then(|| ring.iter().map(Point3::xy).collect())
    }

    fn fill_grid(&mut self, is_checked: bool) -> Result<(), Error> {
        let mut crossed = Vec::new();
        for (index, Segment { ends: [a, b], .. }) in self.segments.iter().enumerate() {
            for row in self.cell_of(a.y.min(b.y))..=self.cell_of(a.y.max(b.y)) {
                self.rows[row].push(index as u32);
                crossed.extend(
                    (self.cell_of(a.x.min(b.x))..=self.cell_of(a.x.max(b.x)))
                        .map(|column| (row * self.side + column, index)),
                );
            }
        }
        crossed.sort_unstable();
        for run in crossed.chunk_by(|a, b| a.0 == b.0) {
            self.cells[run[0].0] = Cell::Crossed;
            for (k, &(_, first)) in run.iter().enumerate().filter(|_| is_checked) {
                if let Some(&(_, second)) = run[k + 1..].iter().find(|&&(_, second)| self.meet(first, second)) {
                    return Err(Error::LoopsCross(self.segments[first].owner, self.segments[second].owner));
                }
            }
        }
        for index in 0..self.side * self.side {
            let (row, column) = (index / self.side, index % self.side);
            self.cells[index] = match self.cells[index] {
                Cell::Crossed => Cell::Crossed,
                _ if column > 0 && self.cells[index - 1] != Cell::Crossed => self.cells[index - 1],
                _ if self.encloses(Point2::new(column as f64 + 0.5, row as f64 + 0.5), None) => Cell::Inside,
                _ => Cell::Outside,
            };
        }
        Ok(())
    }

    /// Whether two segments, in order, share a point although they are not neighbours.
    fn meet(&self, first: usize, second: usize) -> bool {
        let Segment { ends: [a, b], owner } = &self.segments[first];
        let Segment { ends: [c, d], owner: other } = &self.segments[second];
        let is_own = |index: usize| self.segments.get(index).is_some_and(|segment| segment.owner == *owner);
        let neighbours =
            owner == other && (second == first + 1 || !(is_own(first.wrapping_sub(1)) || is_own(second + 1)));
        let straddles = |a: &Point2<f64>, b: &Point2<f64>, c: &Point2<f64>, d: &Point2<f64>| {
            (b - a).perp(&(c - a)) * (b - a).perp(&(d - a)) <= 0.0 && a.inf(b) <= c.sup(d)
        };
        !neighbours && straddles(a, b, c, d) && straddles(c, d, a, b)
    }

    /// Whether a ray from `point` along u crosses the loops, except `ignored`, an odd number of times.
    fn encloses(&self, point: Point2<f64>, ignored: Option<usize>) -> bool {
        let crosses = |&&index: &&u32| {
            let Segment { ends: [a, b], owner } = self.segments[index as usize];
            (a.y > point.y) != (b.y > point.y)
                && ((b - a).perp(&(point - a)) > 0.0) == (b.y > a.y)
                && Some(owner) != ignored
        };
        self.rows[self.cell_of(point.y)].iter().filter(crosses).count() % 2 == 1
    }

    /// For `uv` within the surface's domain.
    #[inline]
    pub fn contains(&self, uv: Point2<f64>) -> bool {
        let point = self.to_grid(uv);
        match self.cells[self.cell_of(point.y) * self.side + self.cell_of(point.x)] {
            Cell::Crossed => self.encloses(point, None),
            cell => cell == Cell::Inside,
        }
    }

    /// False only if the rectangle between two corners lies wholly outside.
    pub fn may_overlap(&self, low: Point2<f64>, high: Point2<f64>) -> bool {
        let [low, high] = [low, high].map(|corner| self.to_grid(corner).map(|at| self.cell_of(at)));
        (low.y..=high.y)
            .any(|row| self.cells[row * self.side..][low.x..=high.x].iter().any(|&cell| cell != Cell::Outside))
    }

    /// The ends of each segment in (u, v).
    pub fn segments(&self) -> impl Iterator<Item = [Point2<f64>; 2]> {
        self.segments
            .iter()
            .map(|segment| segment.ends.map(|end| self.low + end.coords.component_div(&self.cells_per_unit)))
    }

    #[inline]
    fn cell_of(&self, coordinate: f64) -> usize {
        (coordinate as u32 as usize).min(self.side - 1)
    }
}
