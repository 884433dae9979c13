//! Gives each arc a whole number of quads, so that opposite sides of each cell agree and few quads result (Campen,
//! Bommes and Kobbelt, 2015).
//!
//! A solution is a sum of *strips*: paths straight through cells that close up or join two borders. Every stretch that
//! must be kept needs a strip across it, and every crossing of two strips is a quad. Strips are added cheapest first,
//! and then taken out and found anew at random.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::cells::Cells;
use super::grid::Grid;
use super::tracing::Line;

/// Beside the strips that it crosses, a strip costs this much for each diagonal of its length.
const LENGTH_COST: f64 = 3.0;
/// It gains up to this much for each stretch that it is the first to cross.
const MOST_REWARD: f64 = 2.5;
/// The count of quads is raised by this many times the share of the area that lies in cells without any.
const LOST_AREA_COST: f64 = 0.5;
/// That of a grid is raised by this many times its misfit. A twist could otherwise save a torus one quad.
const MISFIT_COST: f64 = 1.5;
/// A round takes out up to so many strips.
const MOST_TAKEN: usize = 4;
/// The rounds of a search, times the number of arcs; and the most rounds.
const EFFORT: usize = 400_000;
const MOST_ROUNDS: usize = 600;
/// So many of the cheapest solutions are made into grids.
const MOST_GRIDS: usize = 100;
/// Costs are compared in these steps.
const RESOLUTION: f64 = 1e-6;

/// The arcs that it crosses.
type Strip = Vec<usize>;

pub(super) struct Problem<'a> {
    cells: &'a Cells,
    /// The arcs of each stretch that must be kept.
    stretches: Vec<Vec<usize>>,
    /// Each cell's length along its first and its second side.
    lengths: Vec<[f64; 2]>,
    borders: Vec<usize>,
}

#[derive(Clone)]
struct Solution {
    strips: Vec<Strip>,
    counts: Vec<u32>,
}

impl<'a> Problem<'a> {
    pub fn new(cells: &'a Cells, lines: &[Line]) -> Self {
        let mut arcs_of = vec![Vec::new(); lines.len()];
        cells.arcs.iter().enumerate().for_each(|(index, arc)| arcs_of[arc.line].push(index));
        let within = |arcs: &[usize], [from, to]: [f64; 2]| {
            arcs.iter().copied().filter(|&arc| (from..to).contains(&cells.arcs[arc].span[0])).collect::<Vec<_>>()
        };
        let stretches =
            lines.iter().zip(&arcs_of).flat_map(|(line, arcs)| line.kept.iter().map(|&kept| within(arcs, kept)));
        Self {
            cells,
            stretches: stretches.filter(|arcs| !arcs.is_empty()).collect(),
            lengths: (0..cells.sides.len()).map(|cell| [0, 1].map(|side| cells.length(cell, side))).collect(),
            borders: (0..cells.halves.len()).filter(|&half| cells.halves[half].twin.is_none()).collect(),
        }
    }

    /// The best grid found, with its cost; `None` if some stretch lies on no strip.
    pub fn solve(&self, seed: u64) -> Option<(Grid<'a>, f64)> {
        let random = &mut Rng::with_seed(seed);
        let mut current = Solution { strips: Vec::new(), counts: vec![0; self.cells.arcs.len()] };
        self.complete(&mut current, random)?;
        let mut level = self.cost(&current.counts);
        let mut met = vec![(level, current.counts.clone())];
        for _ in 0..(EFFORT / self.cells.arcs.len()).min(MOST_ROUNDS) {
            let mut next = current.clone();
            for _ in 0..random.usize(1..=MOST_TAKEN).min(next.strips.len()) {
                next.remove(random.usize(..next.strips.len()));
            }
            self.complete(&mut next, random)?;
            let cost = self.cost(&next.counts);
            met.push((cost, next.counts.clone()));
            if cost <= level {
                level = cost;
                current = next;
            }
        }
        self.best_grid(met)
    }

    /// The cheapest counts may take many more quads before all corners can be told apart.
    fn best_grid(&self, mut met: Vec<(f64, Vec<u32>)>) -> Option<(Grid<'a>, f64)> {
        met.sort_by(|a, b| a.0.total_cmp(&b.0));
        met.dedup();
        let mut best: Option<(Grid, f64)> = None;
        for (least, counts) in met.into_iter().take(MOST_GRIDS) {
            let bound = best.as_ref().map_or(f64::INFINITY, |best| best.1);
            if least >= bound {
                break;
            }
            let Ok(grid) = Grid::new(self.cells, counts, bound as usize) else { continue };
            let cost = self.cost(&grid.counts) * (1.0 + MISFIT_COST * self.misfit(&grid));
            best = if cost < bound { Some((grid, cost)) } else { best };
        }
        best
    }

    /// The squared changes of the arcs' lengths, over the area: roughly the mean squared shear that a grid causes.
    fn misfit(&self, grid: &Grid) -> f64 {
        let changes = self.cells.arcs.iter().map(|arc| (grid.half_length(arc.forward) - arc.length()).powi(2));
        changes.sum::<f64>() / self.lengths.iter().map(|[width, height]| width * height).sum::<f64>()
    }

    fn size(&self, counts: &[u32], cell: usize, side: usize) -> u32 {
        self.cells.sides[cell][side % 4].clone().map(|half| counts[self.cells.halves[half].arc]).sum()
    }

    fn cost(&self, counts: &[u32]) -> f64 {
        let quads = |cell: usize| self.size(counts, cell, 0) * self.size(counts, cell, 1);
        let area = |cell: usize| self.lengths[cell][0] * self.lengths[cell][1];
        let all = 0..self.lengths.len();
        let lost =
            all.clone().filter(|&cell| quads(cell) == 0).map(area).sum::<f64>() / all.clone().map(area).sum::<f64>();
        f64::from(all.map(quads).sum::<u32>()) * (1.0 + LOST_AREA_COST * lost)
    }

    fn lost<'s>(&'s self, counts: &'s [u32]) -> impl Iterator<Item = &'s Vec<usize>> {
        self.stretches.iter().filter(|arcs| arcs.iter().all(|&arc| counts[arc] == 0))
    }

    /// Adds strips until no stretch is lost, and drops those that none needs any more.
    fn complete(&self, solution: &mut Solution, random: &mut Rng) -> Option<()> {
        loop {
            let lost: Vec<_> = self.lost(&solution.counts).collect();
            let Some(stretch) = random.choice(&lost) else { break };
            let mut rewards = vec![0.0; solution.counts.len()];
            let reward = MOST_REWARD * random.f64();
            lost.iter().flat_map(|arcs| arcs.iter()).for_each(|&arc| rewards[arc] += reward);
            let mut arcs = stretch.to_vec();
            random.shuffle(&mut arcs);
            let strip = arcs.into_iter().find_map(|arc| self.cheapest_across(arc, &solution.counts, &rewards))?;
            solution.add(strip);
        }
        random.shuffle(&mut solution.strips);
        for index in (0..solution.strips.len()).rev() {
            let strip = solution.remove(index);
            if self.lost(&solution.counts).next().is_some() {
                solution.add(strip);
            }
        }
        Some(())
    }

    /// By Dijkstra's search over the halves through which it enters a cell, and one more node for the outside. Rewards
    /// make costs negative, so the strip is only nearly the cheapest.
    fn cheapest_across(&self, arc: usize, counts: &[u32], rewards: &[f64]) -> Option<Strip> {
        let halves = &self.cells.halves;
        let outside = halves.len();
        let start = self.cells.arcs[arc].forward;
        // For each settled node, the one before it and the arc between the two.
        let mut steps: Vec<Option<(usize, usize)>> = vec![None; outside + 1];
        let mut queue = BinaryHeap::new();
        let (mut at, mut cost) = (start, 0);
        loop {
            let mut offer = |to: usize, half: usize, length: f64| {
                let more = ((length - rewards[halves[half].arc]) / RESOLUTION) as i64;
                if steps[to].is_none() {
                    queue.push(Reverse((cost + more, to, at, halves[half].arc)));
                }
            };
            match halves.get(at) {
                Some(half) => {
                    let length = self.lengths[half.cell][(half.side + 1) % 2];
                    let length = f64::from(self.size(counts, half.cell, half.side + 1)) + LENGTH_COST * length;
                    let exits = self.cells.sides[half.cell][(half.side + 2) % 4].clone();
                    exits.for_each(|exit| offer(halves[exit].twin.unwrap_or(outside), exit, length));
                }
                None => self.borders.iter().for_each(|&entry| offer(entry, entry, 0.0)),
            }
            let Reverse((total, to, from, arc)) =
                std::iter::from_fn(|| queue.pop()).find(|next| steps[next.0.1].is_none())?;
            steps[to] = Some((from, arc));
            if to == start {
                let back = |step: &(usize, usize)| steps[step.0].filter(|_| step.0 != start);
                return Some(std::iter::successors(steps[start], back).map(|step| step.1).collect());
            }
            (at, cost) = (to, total);
        }
    }
}

impl Solution {
    fn add(&mut self, strip: Strip) {
        strip.iter().for_each(|&arc| self.counts[arc] += 1);
        self.strips.push(strip);
    }

    fn remove(&mut self, index: usize) -> Strip {
        let strip = self.strips.swap_remove(index);
        strip.iter().for_each(|&arc| self.counts[arc] -= 1);
        strip
    }
}
