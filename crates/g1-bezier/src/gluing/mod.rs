//! G1 by fixed gluing data, which makes the conditions linear: one sparse system fits all patches at once.

mod constraints;
mod data;
mod elimination;
pub(crate) mod energy;
mod space;

use bspline_core::Vector3;
use rayon::prelude::*;

use crate::Error;
use crate::fit::Builder;
use crate::fold::is_unfolded;
use crate::net::Net;
use crate::work::Work;
use energy::Weights;
use space::Space;

/// The fairing starts strong, which evens out the layout's parameters, and falls by a factor each round.
const FIRST_FAIRING: f64 = 1e-3;
const LAST_FAIRING: f64 = 1e-6;
const FAIRING_FALL: f64 = 0.1;
const FIRST_STIFFNESS: f64 = 1e-3;
const FIRST_DAMPING: f64 = 0.02;
/// How often the first surface is stiffened where it folds, and a round damped where it would.
const STIFFENINGS: usize = 8;
const DAMPINGS: usize = 2;
const PASSES: usize = 3;
/// A step that still folds a patch is halved there this often, and then dropped.
const HALVINGS: usize = 3;

#[derive(Default)]
pub(crate) struct Gluing {
    factors: Vec<[f64; 4]>,
    weights: Vec<Weights>,
    /// `None` once the forest has changed.
    space: Option<Space>,
}

impl Builder for Gluing {
    fn improve(&mut self, work: &mut Work) -> Result<(), Error> {
        let is_first = self.weights.is_empty();
        if is_first {
            self.factors = data::corner_factors(work);
            self.weights = vec![Weights { damping: 0.0, stiffness: 0.0, fairing: FIRST_FAIRING }; work.nets.len()];
        }
        let mut space = self.space.take().map_or_else(|| Space::new(&work.forest, &self.factors), Ok)?;
        if is_first {
            self.start(&mut space, work)?;
        }
        let is_guarded: Vec<_> = work.nets.par_iter().map(is_unfolded).collect();
        for (weights, &is_guarded) in self.weights.iter_mut().zip(&is_guarded) {
            weights.fairing = (FAIRING_FALL * weights.fairing).max(LAST_FAIRING);
            weights.stiffness =
                if is_guarded { 0.1 * weights.stiffness } else { (4.0 * weights.stiffness).max(FIRST_STIFFNESS) };
            weights.damping *= 0.1;
        }
        self.factor(&mut space, work)?;
        let mut dampings = 0..DAMPINGS;
        for _ in 0..PASSES {
            let mut step = self.step(&space, work)?;
            let mut trial = Trial::new(&space, work, &step, &is_guarded);
            while !trial.folded.is_empty() && dampings.next().is_some() {
                for &leaf in &trial.folded {
                    self.weights[leaf].damping = (10.0 * self.weights[leaf].damping).max(FIRST_DAMPING);
                }
                self.factor(&mut space, work)?;
                step = self.step(&space, work)?;
                trial = Trial::new(&space, work, &step, &is_guarded);
            }
            work.nets = trial.held_back(&space, work, step, &is_guarded);
            work.project();
        }
        self.space = Some(space);
        Ok(())
    }

    fn inherit(&mut self, parents: &[usize]) {
        (self.weights, self.space) = (parents.iter().map(|&parent| self.weights[parent]).collect(), None);
    }
}

impl Gluing {
    /// Fits the layout's own map, more stiffly wherever that folds.
    fn start(&mut self, space: &mut Space, work: &mut Work) -> Result<(), Error> {
        let (mut best, everywhere) = (None::<Trial>, vec![true; work.nets.len()]);
        for _ in 0..STIFFENINGS {
            self.factor(space, work)?;
            let trial = Trial::new(space, work, &self.step(space, work)?, &everywhere);
            for &leaf in &trial.folded {
                self.weights[leaf].stiffness = (4.0 * self.weights[leaf].stiffness).max(FIRST_STIFFNESS);
            }
            let is_done = trial.folded.is_empty();
            best = best.into_iter().chain([trial]).min_by_key(|trial| trial.folded.len());
            if is_done {
                break;
            }
        }
        work.nets = best.map(|best| best.nets).unwrap_or_default();
        work.project();
        Ok(())
    }

    fn factor(&self, space: &mut Space, work: &Work) -> Result<(), Error> {
        let feet = work.feet_by_leaf();
        space.factor(|leaf| self.weights[leaf].form(work, leaf, &feet[leaf]))
    }

    fn step(&self, space: &Space, work: &Work) -> Result<Vec<Vector3<f64>>, Error> {
        let feet = work.feet_by_leaf();
        let forces = feet.par_iter().enumerate().map(|(leaf, feet)| self.weights[leaf].force(work, leaf, feet));
        space.solve(&forces.collect::<Vec<_>>())
    }
}

/// The patches after a step, and those of the guarded ones that it folds.
struct Trial {
    nets: Vec<Net>,
    folded: Vec<usize>,
}

impl Trial {
    fn new(space: &Space, work: &Work, step: &[Vector3<f64>], is_guarded: &[bool]) -> Self {
        let nets: Vec<_> = work.nets.par_iter().enumerate().map(|(leaf, net)| space.moved(leaf, net, step)).collect();
        let folded = (0..nets.len()).into_par_iter().filter(|&leaf| is_guarded[leaf] && !is_unfolded(&nets[leaf]));
        Self { folded: folded.collect(), nets }
    }

    /// Shortens the step around folded patches until there are none. It ends, as each turn stops more points.
    fn held_back(mut self, space: &Space, work: &Work, mut step: Vec<Vector3<f64>>, is_guarded: &[bool]) -> Vec<Net> {
        let mut halvings = vec![0; step.len()];
        while !self.folded.is_empty() {
            let mut is_held = vec![false; step.len()];
            for &free in self.folded.iter().flat_map(|&leaf| space.free_points(leaf)) {
                if halvings[free] <= HALVINGS && !std::mem::replace(&mut is_held[free], true) {
                    halvings[free] += 1;
                    step[free] *= if halvings[free] > HALVINGS { 0.0 } else { 0.5 };
                }
            }
            self.folded.clear();
            for leaf in (0..self.nets.len()).filter(|&leaf| space.free_points(leaf).iter().any(|&free| is_held[free])) {
                self.nets[leaf] = space.moved(leaf, &work.nets[leaf], &step);
                self.folded.extend((is_guarded[leaf] && !is_unfolded(&self.nets[leaf])).then_some(leaf));
            }
        }
        self.nets
    }
}
