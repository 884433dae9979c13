//! Pairs triangles into quads by simulated annealing, leaving none single if it can.

use scan_mesh::HalfEdgeId;

use super::annealing::Annealing;
use super::shape::{Corner, quad_cost};
use crate::base::{Base, Mark};

/// Shapes count for less than valences, since relaxing mends them.
const SHAPE_WEIGHT: f64 = 0.3;
/// The least and the most sweeps over all triangles. Between them, their number gives so many moves.
const SWEEPS: [usize; 2] = [50, 200];
const MOST_MOVES: usize = 150_000;
const TEMPERATURES: [f64; 2] = [2.5, 0.2];
/// A move swaps pairs along a path of at most this many.
const LONGEST_CHAIN: usize = 6;
/// A single triangle has far to go to meet another, so it gets more tries.
const TRIES_WHEN_SINGLE: usize = 8;
/// Costs are about 1 for each corner, so a smaller gain is the rounding of their running sum.
const LEAST_GAIN: f64 = 1e-9;

/// An edge that could be a diagonal.
struct Link {
    side: HalfEdgeId,
    faces: [usize; 2],
    corners: [usize; 2],
    cost: f64,
}

struct Matching {
    links: Vec<Link>,
    /// For each corner, its number of diagonals, and its cost with any number.
    corners: Vec<(usize, Vec<f64>)>,
    /// The links of each triangle, and the one that is its diagonal.
    choices: Vec<Vec<usize>>,
    chosen: Vec<Option<usize>>,
    cost: f64,
}

/// Chooses the diagonals anew, and keeps the present ones unless it finds better.
pub(super) fn pair(base: &mut Base, seed: u64, single_cost: f64) {
    let sweeps = (MOST_MOVES / base.faces().count().max(1)).clamp(SWEEPS[0], SWEEPS[1]);
    let mut matching = Matching::of(base, single_cost);
    let mut annealing = Annealing::new(TEMPERATURES, sweeps, seed);
    let mut best = (matching.cost, matching.chosen.clone());
    let mut toggled = Vec::new();
    while annealing.cool() {
        for face in 0..matching.chosen.len() {
            let allowed = matching.cost + annealing.allowed_rise();
            for _ in 0..if matching.chosen[face].is_none() { TRIES_WHEN_SINGLE } else { 1 } {
                if matching.swap_chain(face, allowed, &mut annealing.random, &mut toggled) {
                    break;
                }
            }
        }
        if matching.cost < best.0 - LEAST_GAIN {
            best = (matching.cost, matching.chosen.clone());
        }
    }
    for (index, link) in matching.links.iter().enumerate() {
        base.set_mark(link.side, if best.1[link.faces[0]] == Some(index) { Mark::Diagonal } else { Mark::Plain });
    }
}

impl Matching {
    fn of(base: &Base, single_cost: f64) -> Self {
        let faces: Vec<_> = base.faces().collect();
        let sector = |side: HalfEdgeId| base.sector(side).min().unwrap_or(side);
        let sectors: Vec<_> =
            faces.iter().flat_map(|face| face.half_edges()).filter(|&side| sector(side) == side).collect();
        let mut links = Vec::new();
        let mut choices = vec![Vec::new(); faces.len()];
        let mut chosen = vec![None; faces.len()];
        for (side, twin) in
            base.edges().filter(|&side| !base.is_sharp(side)).filter_map(|side| Some((side, base.twin(side)?)))
        {
            let own = [side, twin].map(|side| faces.partition_point(|&face| face < side.face()));
            for face in own {
                choices[face].push(links.len());
                chosen[face] = chosen[face].or((base.mark(side) == Mark::Diagonal).then_some(links.len()));
            }
            let quad =
                [base.tail(side), base.apex(twin), base.head(side), base.apex(side)].map(|corner| base.point(corner));
            let corners = [side, twin].map(|side| sectors.partition_point(|&other| other < sector(side)));
            // A ridge should be a side, not run across a quad.
            let bend = base.normal(base.corners(side.face())).angle(&base.normal(base.corners(twin.face())));
            links.push(Link {
                side,
                faces: own,
                corners,
                cost: SHAPE_WEIGHT * quad_cost(quad) + bend * bend - 2.0 * single_cost,
            });
        }
        let costs = |&side: &HalfEdgeId| {
            let corner = Corner::at(base, side);
            let edges = base.sector(side).count();
            let now = edges - corner.valence;
            (now, (0..=edges).map(|diagonals| corner.cost(now as isize - diagonals as isize)).collect())
        };
        Self { links, corners: sectors.iter().map(costs).collect(), choices, chosen, cost: 0.0 }
    }

    /// Frees a triangle and pairs it with a random neighbour, then that one's old partner likewise, and so on, until
    /// the cost is `allowed`. If it never is, all is undone.
    fn swap_chain(
        &mut self,
        mut face: usize,
        allowed: f64,
        random: &mut fastrand::Rng,
        toggled: &mut Vec<usize>,
    ) -> bool {
        toggled.clear();
        let mut dropped = self.chosen[face];
        toggled.extend(dropped.inspect(|&link| self.toggle(link)));
        for _ in 0..LONGEST_CHAIN {
            let mut choices = self.choices[face].iter().copied().filter(|&link| Some(link) != dropped);
            let Some(link) = choices.nth(random.usize(..choices.clone().count().max(1))) else { break };
            let other = self.links[link].faces.iter().sum::<usize>() - face;
            dropped = self.chosen[other];
            for link in dropped.into_iter().chain([link]) {
                self.toggle(link);
                toggled.push(link);
            }
            if self.cost <= allowed {
                return true;
            }
            let Some(dropped) = dropped else { break };
            face = self.links[dropped].faces.iter().sum::<usize>() - other;
        }
        toggled.iter().rev().for_each(|&link| self.toggle(link));
        false
    }

    fn toggle(&mut self, index: usize) {
        let link = &self.links[index];
        let is_added = self.chosen[link.faces[0]] != Some(index);
        link.faces.iter().for_each(|&face| self.chosen[face] = is_added.then_some(index));
        self.cost += if is_added { link.cost } else { -link.cost };
        for index in link.corners {
            let (diagonals, costs) = &mut self.corners[index];
            self.cost -= costs[*diagonals];
            *diagonals = if is_added { *diagonals + 1 } else { *diagonals - 1 };
            self.cost += costs[*diagonals];
        }
    }
}
