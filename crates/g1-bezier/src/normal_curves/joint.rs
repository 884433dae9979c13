//! Fits all boundary curves, normal curves, corners and corner normals together (section 3).
//!
//! Gauss–Newton raises a penalty on the constraints. A few steps do for most of a network; the tight spots get many
//! small ones, each spot on its own.

use bspline_core::support::DisjointSets;
use nalgebra::Vector3;
use rayon::prelude::*;

use super::curves::Curves;
use super::linear::{Equations, Linear};
use super::terms::{Problem, Terms};
use crate::Error;

/// The penalty in each step for the whole network.
const QUICK: [f64; 3] = [1e-2, 0.3, 1e2];
/// In a tight spot it starts as low, and doubles this many times.
const DOUBLINGS: i32 = 20;
/// A violation above this after the quick steps makes a tight spot, which takes in this many rings of groups.
const TIGHT: f64 = 0.05;
const RINGS: usize = 2;
/// The penalty of the last steps, which only enforce the constraints.
const LAST_PENALTY: f64 = 1e9;
/// Until then it is this over the squared violation.
const BOLDNESS: f64 = 10.0;
const MOST_PROJECTIONS: usize = 20;
/// The violation, in radians or in edge lengths, that is aimed at, and the most that is accepted.
const EXACT: f64 = 1e-10;
const ACCEPTED: f64 = 1e-7;
const MOST_HALVINGS: usize = 5;
/// The least and the most damping of an unknown that needs any, and the factor by which it changes in a step.
const DAMPINGS: [f64; 2] = [1e-3, 1.0];
const DAMPING_FACTOR: f64 = 8.0;
/// Fewer groups are not worth another thread.
const GROUPS_PER_TASK: usize = 64;

pub(super) struct Joint<'a> {
    pub curves: Curves<'a>,
    /// The unknowns that each group of terms depends on.
    members: Vec<Vec<usize>>,
    whole: Solver,
}

impl<'a> Joint<'a> {
    /// Fits the curves. They are then ready to be [settled](Self::settle).
    pub fn fit(mut curves: Curves<'a>, problem: &Problem) -> Result<Self, Error> {
        let groups: Vec<_> = (0..problem.group_count()).collect();
        let mut whole = Solver::new((0..curves.values.len()).collect(), groups, &curves, problem);
        let members = whole.terms.iter().map(unknowns_of).collect();
        whole.follow_data(&mut curves, problem, QUICK)?;
        let tight = whole.violated(TIGHT);
        let mut joint = Self { curves, members, whole };
        joint.refit_around(&tight, problem)?;
        Ok(joint)
    }

    /// Fits the curves near these groups again, slowly, and leaves the rest.
    pub fn refit_around(&mut self, groups: &[usize], problem: &Problem) -> Result<(), Error> {
        let refit = |(unknowns, groups): (Vec<usize>, Vec<usize>)| {
            let mut curves = self.curves.clone();
            let mut solver = Solver::new(unknowns, groups, &curves, problem);
            solver.follow_data(&mut curves, problem, (0..=DOUBLINGS).map(|k| QUICK[0] * 2_f64.powi(k)))?;
            Ok(solver.unknowns.iter().map(|&unknown| (unknown, curves.values[unknown])).collect())
        };
        let spots = self.spots(groups);
        let changes: Vec<Vec<_>> = spots.into_par_iter().map(refit).collect::<Result<_, Error>>()?;
        changes.into_iter().flatten().for_each(|(unknown, value)| self.curves.values[unknown] = value);
        Ok(())
    }

    /// Makes the constraints hold by the least change, and returns the groups in which they still do not.
    pub fn settle(&mut self, problem: &Problem) -> Result<Vec<usize>, Error> {
        let solver = &mut self.whole;
        solver.terms = solver.evaluate(&self.curves, problem);
        for _ in 0..MOST_PROJECTIONS {
            // Far from a solution, nearly dependent constraints would ask for huge steps (Levenberg and Marquardt).
            let violation = solver.terms.iter().map(Terms::violation).fold(0.0, f64::max);
            let penalty = (BOLDNESS / violation.powi(2)).min(LAST_PENALTY);
            if violation <= EXACT {
                break;
            }
            solver.step(&mut self.curves, problem, 0.0, penalty)?;
        }
        Ok(solver.violated(ACCEPTED))
    }

    /// The unknowns near these groups, in sets that share no term, each with the groups that depend on it.
    fn spots(&self, groups: &[usize]) -> Vec<(Vec<usize>, Vec<usize>)> {
        let mut is_free = vec![false; self.curves.values.len()];
        let mut touched = groups.to_vec();
        for _ in 0..=RINGS {
            touched.iter().flat_map(|&group| &self.members[group]).for_each(|&unknown| is_free[unknown] = true);
            touched =
                (0..self.members.len()).filter(|&group| self.members[group].iter().any(|&k| is_free[k])).collect();
        }
        let free_in = |group: usize| self.members[group].iter().copied().filter(|&unknown| is_free[unknown]);
        let mut linked = DisjointSets::new(is_free.len());
        for (a, b) in touched.iter().flat_map(|&group| free_in(group).zip(free_in(group).skip(1))) {
            linked.join(a, b);
        }
        let (spot_of, count) = linked.into_labels();
        let mut spots = vec![(Vec::new(), Vec::new()); count];
        (0..is_free.len())
            .filter(|&unknown| is_free[unknown])
            .for_each(|unknown| spots[spot_of[unknown]].0.push(unknown));
        for &group in &touched {
            free_in(group).take(1).for_each(|unknown| spots[spot_of[unknown]].1.push(group));
        }
        spots.retain(|spot| !spot.0.is_empty());
        spots
    }
}

fn unknowns_of(terms: &Terms) -> Vec<usize> {
    let slopes = terms.data.iter().chain(&terms.constraints).flat_map(|term| &term.slopes);
    let mut unknowns: Vec<_> = slopes.map(|slope| slope.0).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    unknowns
}

/// Gauss–Newton on some of the unknowns.
struct Solver {
    unknowns: Vec<usize>,
    /// The place of each of all the unknowns among those.
    places: Vec<Option<usize>>,
    groups: Vec<usize>,
    /// For each group, with derivatives by places.
    terms: Vec<Terms>,
    /// For each unknown. It rises where steps go further than the terms are linear.
    dampings: Vec<f64>,
    equations: Option<Equations>,
}

/// Each term with its weight.
fn weighted(terms: &[Terms], data: f64, penalty: f64) -> impl Iterator<Item = (&Linear, f64)> {
    terms.iter().flat_map(move |terms| {
        terms.data.iter().map(move |term| (term, data)).chain(terms.constraints.iter().map(move |term| (term, penalty)))
    })
}

fn merit(terms: &[Terms], data: f64, penalty: f64) -> f64 {
    weighted(terms, data, penalty).map(|(term, weight)| weight * term.value.norm_squared()).sum()
}

impl Solver {
    fn new(unknowns: Vec<usize>, groups: Vec<usize>, curves: &Curves, problem: &Problem) -> Self {
        let mut places = vec![None; curves.values.len()];
        unknowns.iter().enumerate().for_each(|(place, &unknown)| places[unknown] = Some(place));
        let mut solver =
            Self { dampings: vec![0.0; unknowns.len()], unknowns, places, groups, terms: Vec::new(), equations: None };
        solver.terms = solver.evaluate(curves, problem);
        solver
    }

    fn evaluate(&self, curves: &Curves, problem: &Problem) -> Vec<Terms> {
        let of_group = |&group: &usize| {
            let mut terms = problem.terms(curves, group);
            for term in terms.data.iter_mut().chain(&mut terms.constraints) {
                term.slopes.retain_mut(|(unknown, _)| self.places[*unknown].map(|place| *unknown = place).is_some());
            }
            terms
        };
        self.groups.par_iter().with_min_len(GROUPS_PER_TASK).map(of_group).collect()
    }

    fn violated(&self, limit: f64) -> Vec<usize> {
        self.groups.iter().zip(&self.terms).filter(|(_, terms)| terms.violation() > limit).map(|pair| *pair.0).collect()
    }

    fn follow_data(
        &mut self,
        curves: &mut Curves,
        problem: &Problem,
        penalties: impl IntoIterator<Item = f64>,
    ) -> Result<(), Error> {
        penalties.into_iter().try_for_each(|penalty| self.step(curves, problem, 1.0, penalty))
    }

    /// One step, halved as often as it needs to lower the merit.
    ///
    /// If the `data` have no weight, they still say which of the steps that meet the constraints is the least.
    fn step(&mut self, curves: &mut Curves, problem: &Problem, data: f64, penalty: f64) -> Result<(), Error> {
        let equations = match &mut self.equations {
            Some(equations) => equations,
            none => {
                none.insert(Equations::new(self.unknowns.len(), weighted(&self.terms, 1.0, 1.0).map(|term| term.0))?)
            }
        };
        equations.factor(weighted(&self.terms, 1.0, penalty), &self.dampings)?;
        let step = equations.step(weighted(&self.terms, data, penalty))?;
        let start: Vec<Vector3<f64>> = self.unknowns.iter().map(|&unknown| curves.values[unknown]).collect();
        let before = merit(&self.terms, data, penalty);
        for halvings in 0..MOST_HALVINGS {
            self.place(curves, |k| start[k] + step[k] / f64::from(1 << halvings));
            let terms = self.evaluate(curves, problem);
            if halvings == 0 {
                self.adapt_dampings(&step, &terms, data, penalty);
            }
            if merit(&terms, data, penalty) < before {
                self.terms = terms;
                return Ok(());
            }
        }
        self.place(curves, |k| start[k]);
        Ok(())
    }

    fn place(&self, curves: &mut Curves, value: impl Fn(usize) -> Vector3<f64>) {
        self.unknowns.iter().enumerate().for_each(|(place, &unknown)| curves.values[unknown] = value(place));
    }

    /// Damps the unknowns of the groups whose terms `after` a step are far from their forecast, and eases the rest.
    fn adapt_dampings(&mut self, step: &[Vector3<f64>], after: &[Terms], data: f64, penalty: f64) {
        let usual = merit(&self.terms, data, penalty) / self.terms.len() as f64;
        let old = self.dampings.clone();
        self.dampings.iter_mut().for_each(|damping| *damping /= DAMPING_FACTOR);
        for (before, after) in self.terms.chunks(1).zip(after.chunks(1)) {
            let pairs = weighted(before, data, penalty).zip(weighted(after, data, penalty));
            let surprise: f64 =
                pairs.map(|((old, weight), (new, _))| weight * (new.value - old.after(step)).norm_squared()).sum();
            if surprise > merit(before, data, penalty) + usual {
                for place in unknowns_of(&before[0]) {
                    self.dampings[place] = (DAMPING_FACTOR * old[place]).clamp(DAMPINGS[0], DAMPINGS[1]);
                }
            }
        }
    }
}
