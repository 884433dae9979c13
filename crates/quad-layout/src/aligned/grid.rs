//! The quads that the counts of the arcs make of the cells, and how wide each is. A cell without any has shrunk to a
//! line, and its neighbours meet through it.

use bspline_core::support::DisjointSets;

use super::cells::Cells;
use crate::{Error, Side};

/// How often chords are doubled to tell the corners of their quads apart.
const MOST_DOUBLINGS: usize = 40;
const MOST_QUADS: usize = 5000;
/// No chord is narrower than this share of the diagonal.
const LEAST_WIDTH: f64 = 2e-3;
/// None narrower than this is halved only to give more quads.
const LEAST_HALVED: f64 = 0.03;

/// A *chord* is a row of quads, each joined to the next by opposite sides. All have one width.
#[derive(Clone)]
pub(super) struct Grid<'a> {
    cells: &'a Cells,
    pub counts: Vec<u32>,
    /// The first quad of each cell.
    firsts: Vec<usize>,
    pub across: Vec<[Option<Side>; 4]>,
    pub creases: Vec<[bool; 4]>,
    pub corners: Vec<[u32; 4]>,
    /// The chord that crosses each quad's first side, and the one that crosses its second.
    chords: Vec<[usize; 2]>,
    /// The chords that cross each half, in its order.
    crossing: Vec<Vec<usize>>,
    pub widths: Vec<f64>,
}

const COLLAPSED: Error = Error::Unaligned("a part of the shape got no quads");

impl<'a> Grid<'a> {
    /// With more quads where one would have a corner twice, or two sides would join the same corners. Gives up
    /// beyond `most` quads.
    pub fn new(cells: &'a Cells, counts: Vec<u32>, most: usize) -> Result<Self, Error> {
        let mut grid = Self::of_counts(cells, counts)?;
        for _ in 0..MOST_DOUBLINGS {
            let Some(chord) = grid.confusing_chords().into_iter().min_by_key(|&chord| grid.length(chord)) else {
                return Ok(grid);
            };
            if grid.len() + grid.length(chord) > most.min(MOST_QUADS) {
                break;
            }
            grid = grid.doubled(chord)?;
        }
        Err(COLLAPSED)
    }

    pub fn len(&self) -> usize {
        self.across.len()
    }

    /// The lengths of a quad's first and second side.
    pub fn extent(&self, quad: usize) -> [f64; 2] {
        self.chords[quad].map(|chord| self.widths[chord])
    }

    /// The length that the quads give a half.
    pub fn half_length(&self, half: usize) -> f64 {
        self.crossing[half].iter().map(|&chord| self.widths[chord]).sum()
    }

    /// The side that starts a half, on the same hand as its cell.
    pub fn first_side(&self, half: usize) -> Option<Side> {
        (self.count(half) > 0).then(|| self.enter(half, 0))?.map(|found| found.0)
    }

    /// Halves the widest chords as long as that gives no more than so many quads.
    pub fn filled_to(mut self, most: usize) -> Result<Self, Error> {
        loop {
            let mut chords: Vec<_> =
                (0..self.widths.len()).filter(|&it| self.len() + self.length(it) <= most).collect();
            chords.retain(|&chord| self.widths[chord] > LEAST_HALVED);
            chords.sort_by(|&a, &b| self.widths[b].total_cmp(&self.widths[a]));
            let mut doubled = chords.into_iter().map(|chord| self.doubled(chord));
            match doubled.find(|next| next.as_ref().is_ok_and(|next| next.len() <= most)) {
                Some(next) => self = next?,
                None => return Ok(self),
            }
        }
    }

    fn of_counts(cells: &'a Cells, counts: Vec<u32>) -> Result<Self, Error> {
        let mut grid = Self {
            cells,
            counts,
            firsts: vec![0],
            across: Vec::new(),
            creases: Vec::new(),
            corners: Vec::new(),
            chords: Vec::new(),
            crossing: Vec::new(),
            widths: Vec::new(),
        };
        for cell in 0..cells.sides.len() {
            grid.firsts.push(grid.firsts[cell] + grid.size(cell, 0) * grid.size(cell, 1));
        }
        grid.join_quads();
        grid.name_corners_and_chords().ok_or(COLLAPSED)?;
        grid.measure_chords();
        Ok(grid)
    }

    fn count(&self, half: usize) -> usize {
        self.counts[self.cells.halves[half].arc] as usize
    }

    fn size(&self, cell: usize, side: usize) -> usize {
        self.cells.sides[cell][side % 4].clone().map(|half| self.count(half)).sum()
    }

    /// The number of quads in a chord.
    fn length(&self, chord: usize) -> usize {
        self.chords.as_flattened().iter().filter(|&&other| other == chord).count()
    }

    /// The side of the quad that lies so many steps along a cell's side, and inward from it.
    fn side_at(&self, cell: usize, k: usize, along: usize, inward: usize) -> Side {
        let [width, height] = [0, 1].map(|side| self.size(cell, side));
        let back = |size: usize, steps: usize| size - 1 - steps;
        let [i, j] = match k {
            0 => [along, inward],
            1 => [back(width, inward), along],
            2 => [back(width, along), back(height, inward)],
            _ => [inward, back(height, along)],
        };
        Side { quad: self.firsts[cell] + i * height + j, k }
    }

    /// The half that holds a step along a cell's side, and which of its own steps that is.
    fn half_at(&self, cell: usize, side: usize, along: usize) -> Option<(usize, usize)> {
        let halves = self.cells.sides[cell][side % 4].clone();
        halves.flat_map(|half| (0..self.count(half)).map(move |step| (half, step))).nth(along)
    }

    /// The first side that is met on entering a cell through a step of a half, and whether a sharp line lies on it.
    fn enter(&self, mut half: usize, mut step: usize) -> Option<(Side, bool)> {
        let mut is_sharp = false;
        for _ in 0..self.cells.halves.len() {
            let own = &self.cells.halves[half];
            is_sharp |= self.cells.arcs[own.arc].is_sharp;
            let along =
                (self.cells.sides[own.cell][own.side].start..half).map(|it| self.count(it)).sum::<usize>() + step;
            if self.size(own.cell, own.side + 1) > 0 {
                return Some((self.side_at(own.cell, own.side, along, 0), is_sharp));
            }
            let opposite = self.size(own.cell, own.side).checked_sub(along + 1)?;
            (half, step) = self.flipped(self.half_at(own.cell, own.side + 2, opposite)?)?;
        }
        None
    }

    /// The same step of the twin.
    fn flipped(&self, (half, step): (usize, usize)) -> Option<(usize, usize)> {
        Some((self.cells.halves[half].twin?, self.count(half) - 1 - step))
    }

    fn join_quads(&mut self) {
        let quads = self.firsts[self.cells.sides.len()];
        self.across = vec![[None; 4]; quads];
        self.creases = vec![[false; 4]; quads];
        for (cell, k) in (0..self.cells.sides.len()).flat_map(|cell| (0..4).map(move |k| (cell, k))) {
            let [length, depth] = [k, k + 1].map(|side| self.size(cell, side));
            for (along, inward) in (0..length).flat_map(|along| (0..depth).map(move |inward| (along, inward))) {
                let other = match inward {
                    0 => self
                        .half_at(cell, k, along)
                        .and_then(|at| self.flipped(at))
                        .and_then(|at| self.enter(at.0, at.1)),
                    _ => Some((self.side_at(cell, k, along, inward - 1).turned(2), false)),
                };
                let quad = self.side_at(cell, k, along, inward).quad;
                self.across[quad][k] = other.map(|found| found.0);
                self.creases[quad][k] = other.is_some_and(|found| found.1);
            }
        }
    }

    fn sides(&self) -> impl Iterator<Item = Side> + use<> {
        (0..4 * self.len()).map(|k| Side { quad: k / 4, k: k % 4 })
    }

    fn name_corners_and_chords(&mut self) -> Option<()> {
        let mut corners = DisjointSets::new(4 * self.len());
        let mut chords = DisjointSets::new(2 * self.len());
        for (side, other) in self.sides().filter_map(|side| Some((side, self.across[side.quad][side.k]?))) {
            corners.join(4 * side.quad + side.k, 4 * other.quad + other.turned(1).k);
            chords.join(2 * side.quad + side.k % 2, 2 * other.quad + other.k % 2);
        }
        self.corners = corners.into_labels().0.as_chunks().0.iter().map(|own| own.map(|it| it as u32)).collect();
        let (chords, count) = chords.into_labels();
        self.chords = chords.as_chunks().0.to_vec();
        self.widths = vec![0.0; count];
        let chord = |half: usize, step: usize| {
            let behind = || self.flipped((half, step)).and_then(|at| self.enter(at.0, at.1));
            self.enter(half, step).or_else(behind).map(|(side, _)| self.chords[side.quad][side.k % 2])
        };
        let of_half = |half: usize| (0..self.count(half)).map(|step| chord(half, step)).collect();
        self.crossing = (0..self.cells.halves.len()).map(of_half).collect::<Option<_>>()?;
        (self.len() > 0).then_some(())
    }

    /// Each cell is shared among the chords through it, in proportion to the arcs that they cross.
    fn measure_chords(&mut self) {
        let cells = self.cells;
        let mut sums = vec![[0.0; 2]; self.widths.len()];
        for (half, own) in cells.halves.iter().enumerate().filter(|(half, _)| self.count(*half) > 0) {
            let arc_length = |half: usize| cells.arcs[cells.halves[half].arc].length();
            let kept = cells.sides[own.cell][own.side].clone().filter(|&other| self.count(other) > 0);
            let share = arc_length(half) / kept.map(arc_length).sum::<f64>() / self.count(half) as f64;
            let depth = cells.length(own.cell, own.side + 1);
            for &chord in &self.crossing[half] {
                sums[chord][0] += depth * share * cells.length(own.cell, own.side);
                sums[chord][1] += depth;
            }
        }
        self.widths = sums.into_iter().map(|[area, length]| (area / length).max(LEAST_WIDTH)).collect();
    }

    /// The chords of which one has to be doubled, for the first pair of corners or sides that cannot be told apart.
    fn confusing_chords(&self) -> Vec<usize> {
        let corner = |side: Side| self.corners[side.quad][side.k];
        let chord = |side: Side| self.chords[side.quad][side.k % 2];
        if let Some(side) = self.sides().find(|&side| corner(side) == corner(side.turned(1))) {
            return vec![chord(side)];
        }
        if let Some(side) = self.sides().find(|&side| corner(side) == corner(side.turned(2))) {
            return self.chords[side.quad].to_vec();
        }
        let edges = self.sides().filter(|&side| self.across[side.quad][side.k].is_none_or(|other| side < other));
        let ends = |side: Side| [corner(side).min(corner(side.turned(1))), corner(side).max(corner(side.turned(1)))];
        let mut edges: Vec<_> = edges.map(|side| (ends(side), chord(side))).collect();
        edges.sort_unstable();
        edges.windows(2).find(|pair| pair[0].0 == pair[1].0).map_or(Vec::new(), |pair| vec![pair[0].1, pair[1].1])
    }

    fn doubled(&self, chord: usize) -> Result<Self, Error> {
        let passes = |half: usize| self.crossing[half].iter().filter(|&&other| other == chord).count() as u32;
        let counts = self.cells.arcs.iter().zip(&self.counts).map(|(arc, count)| count + passes(arc.forward));
        Self::of_counts(self.cells, counts.collect())
    }
}
