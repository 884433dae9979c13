//! G1 by fixed gluing data, which makes the conditions linear: one sparse system fits all patches at once.

mod constraints;
mod data;
mod elimination;
pub(crate) mod energy;
mod opening;
mod space;
mod trial;
mod weights;

use bspline_core::Vector3;
use rayon::prelude::*;

use crate::Error;
use crate::fit::Builder;
use crate::fold::is_unfolded;
use crate::work::Work;
use space::Space;
use trial::Trial;
use weights::Weights;

/// How often the first surface is fitted again where it folds.
const STARTS: usize = 12;
/// Steps in a round. They share one factorization, unless one would fold a patch and has to be damped.
const PASSES: usize = 3;
const DAMPINGS: usize = 2;

#[derive(Default)]
pub(crate) struct Gluing {
    factors: Vec<[f64; 4]>,
    weights: Vec<Weights>,
    /// `None` once the forest has changed.
    space: Option<Space>,
}

impl Builder for Gluing {
    fn improve(&mut self, work: &mut Work) -> Result<(), Error> {
        let mut space = match self.space.take() {
            Some(space) => space,
            None if self.weights.is_empty() => self.start(work)?,
            None => Space::new(&work.forest, &self.factors)?,
        };
        let is_guarded: Vec<_> = work.nets.par_iter().map(is_unfolded).collect();
        for (leaf, weights) in self.weights.iter_mut().enumerate() {
            weights.begin_round(work.follows_layout, is_guarded[leaf], work.is_pleated(leaf));
        }
        self.factor(&mut space, work)?;
        let mut dampings = 0..DAMPINGS;
        // While the targets stay put, one step reaches them.
        for _ in 0..if work.follows_layout { 1 } else { PASSES } {
            let mut trial = Trial::new(&space, work, self.step(&space, work)?, &is_guarded);
            while !trial.folded.is_empty() && dampings.next().is_some() {
                trial.folded.iter().for_each(|&leaf| self.weights[leaf].damp());
                self.factor(&mut space, work)?;
                trial = Trial::new(&space, work, self.step(&space, work)?, &is_guarded);
            }
            work.nets = trial.held_back(&space, work, &is_guarded);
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
    /// Fits the layout's own map, and irons the result out wherever it folds.
    fn start(&mut self, work: &mut Work) -> Result<Space, Error> {
        self.factors = data::corner_factors(work);
        // A single patch between two irregular corners would tie their curvatures together.
        work.split(&vec![true; work.nets.len()]);
        self.weights = vec![Weights::FIRST; work.nets.len()];
        let (mut space, everywhere) = (Space::new(&work.forest, &self.factors)?, vec![true; work.nets.len()]);
        for _ in 0..STARTS {
            self.factor(&mut space, work)?;
            let Trial { nets, folded, .. } = Trial::new(&space, work, self.step(&space, work)?, &everywhere);
            folded.iter().for_each(|&leaf| self.weights[leaf].iron());
            work.nets = nets;
            work.project();
            if folded.is_empty() {
                break;
            }
        }
        Ok(space)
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
