//! Spreads singularities that no quads could meet at, cancels those that the shape does not need, and moves them.

use std::collections::BTreeSet;

use bspline_core::{Observer, report};
use rayon::prelude::*;
use scan_mesh::HalfEdgeId;

use crate::angles::{Angles, Energy};
use crate::connection::Connection;
use crate::sectors::Sectors;
use crate::{BadOption, Error};

/// A singularity is spread over at least this many edges, if there is room.
const SPREAD: usize = 2;
/// Pairs this share of the diagonal apart are tried. Those within so many edges and the last share go untried.
const REACH: f64 = 0.2;
const SURE_EDGES: usize = 2;
const SURE_REACH: f64 = 0.02;
/// A singularity is tried with so many others at most.
const PARTNERS: usize = 2;
const MOST_SWEEPS: usize = 6;
/// With more pairs than this, a trial of each would take too long.
const MOST_TRIED: usize = 600;
/// Steps that relax the field after a change: to judge it, and to go on from it.
const TRIAL_STEPS: usize = 3;
const SETTLING_STEPS: usize = 12;

/// A change that takes one from the valence of the first sector and gives it to the second.
struct Shift {
    sectors: [usize; 2],
    path: Vec<HalfEdgeId>,
}

pub(crate) struct Editing<'a> {
    pub connection: &'a Connection<'a>,
    pub energy: Energy<'a>,
    pub angles: Angles,
    pub sectors: Sectors,
}

impl Editing<'_> {
    /// Moves each valence into its allowed range, at the cost of the nearest inner vertices that can bear it.
    pub fn spread(&mut self) {
        for sector in 0..self.sectors.all.len() {
            while let Some(shift) = self.relief(sector) {
                self.apply(&shift);
            }
        }
    }

    /// Cancels pairs of opposite sign as long as one costs less energy than `price`.
    pub fn cancel(&mut self, price: f64, observer: Option<&dyn Observer>) -> Result<(), Error> {
        for shift in self.pairs(SURE_REACH) {
            if shift.path.len() <= SURE_EDGES && self.is_current(&shift) {
                self.apply(&shift);
            }
        }
        let mut dear = BTreeSet::new();
        for sweep in 0..MOST_SWEEPS {
            report(observer, "field", sweep as f64 / MOST_SWEEPS as f64)?;
            let mut level = self.energy.lower(&mut self.angles, SETTLING_STEPS)?;
            let mut pairs = self.pairs(REACH);
            pairs.retain(|shift| !dear.contains(&shift.sectors));
            if pairs.len() > MOST_TRIED {
                return Ok(());
            }
            let cost = |shift: Shift| Ok((self.trial(&shift)?.0 - level, shift));
            let mut offers = pairs.into_par_iter().map(cost).collect::<Result<Vec<_>, Error>>()?;
            offers.sort_by(|a, b| a.0.total_cmp(&b.0));
            dear.extend(offers.iter().filter(|offer| offer.0 > 2.0 * price.abs() + 1.0).map(|offer| offer.1.sectors));
            offers.retain(|offer| offer.0 < price);
            if offers.is_empty() {
                return Ok(());
            }
            for (_, shift) in offers {
                // The earlier ones have changed the field.
                let trial = self.is_current(&shift).then(|| self.trial(&shift)).transpose()?;
                if let Some((after, angles)) = trial.filter(|trial| trial.0 - level < price) {
                    self.apply(&shift);
                    self.angles = angles;
                    level = after;
                }
            }
        }
        self.energy.lower(&mut self.angles, SETTLING_STEPS)?;
        Ok(())
    }

    /// Takes the singularity at the tail of each half-edge to its head.
    pub fn walk(&mut self, steps: &[HalfEdgeId]) -> Result<(), Error> {
        for &side in steps {
            let shift = self.step(side).ok_or(BadOption::Steps)?;
            let excess: i32 = shift.sectors.iter().map(|&sector| self.sectors.all[sector].excess()).sum();
            (0..excess.abs()).for_each(|_| self.apply(&shift));
        }
        self.energy.lower(&mut self.angles, TRIAL_STEPS)?;
        Ok(())
    }

    fn step(&self, side: HalfEdgeId) -> Option<Shift> {
        let from = self.sectors.inner_at(side)?;
        let back = self.connection.mesh.twin(side)?;
        let to = self.sectors.inner_at(back)?;
        match [from, to].map(|sector| self.sectors.all[sector].excess().signum()) {
            [1, 0] => Some(Shift { sectors: [from, to], path: vec![side] }),
            [-1, 0] => Some(Shift { sectors: [to, from], path: vec![back] }),
            _ => None,
        }
    }

    fn relief(&self, sector: usize) -> Option<Shift> {
        let all = &self.sectors.all;
        let own = &all[sector];
        let sign = (own.valence - own.valence.clamp(*own.allowed.start(), *own.allowed.end())).signum();
        let can_bear = |other: usize| all[other].is_inner && all[other].allowed.contains(&(all[other].valence + sign));
        let near = || self.sectors.around(self.connection, sector, f64::INFINITY).filter(|found| can_bear(found.0));
        let (other, path) =
            (sign != 0).then(|| near().find(|found| found.1.len() >= SPREAD).or_else(|| near().next()))??;
        if sign > 0 {
            return Some(Shift { sectors: [sector, other], path });
        }
        let back = path.iter().rev().filter_map(|&side| self.connection.mesh.twin(side));
        Some(Shift { sectors: [other, sector], path: back.collect() })
    }

    /// The shortest first.
    fn pairs(&self, reach: f64) -> Vec<Shift> {
        let all = &self.sectors.all;
        let from = |sector: usize| {
            let short = self.sectors.around(self.connection, sector, reach).filter(|found| all[found.0].excess() < 0);
            short.take(PARTNERS).map(move |(other, path)| Shift { sectors: [sector, other], path })
        };
        let crowded = (0..all.len()).into_par_iter().filter(|&sector| all[sector].excess() > 0);
        let mut pairs: Vec<_> = crowded.flat_map_iter(from).collect();
        pairs.sort_by_key(|shift| shift.path.len());
        pairs
    }

    fn is_current(&self, shift: &Shift) -> bool {
        let [from, to] = shift.sectors.map(|sector| self.sectors.all[sector].excess());
        from > 0 && to < 0
    }

    fn trial(&self, shift: &Shift) -> Result<(f64, Angles), Error> {
        let mut angles = self.angles.clone();
        angles.shift_along(self.connection, &shift.path);
        Ok((self.energy.lower(&mut angles, TRIAL_STEPS)?, angles))
    }

    fn apply(&mut self, shift: &Shift) {
        self.angles.shift_along(self.connection, &shift.path);
        self.sectors.all[shift.sectors[0]].valence -= 1;
        self.sectors.all[shift.sectors[1]].valence += 1;
    }
}
