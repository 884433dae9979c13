//! G1 by fixed gluing data, which makes the conditions linear: one sparse system fits all patches at once.

mod constraints;
mod data;
mod dissection;
mod elimination;
pub(crate) mod energy;
mod opening;
mod space;
mod trial;
mod weights;

use rayon::prelude::*;

use crate::Error;
use crate::fit::Builder;
use crate::fold::{Soundness, soundness};
use crate::lean::leaning;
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
}

impl Builder for Gluing {
    /// Moves only the patches in focus, so that late rounds are cheap.
    fn improve(&mut self, work: &mut Work) -> Result<(), Error> {
        if self.weights.is_empty() {
            return self.start(work);
        }
        let mut space = Space::new(work, &self.factors)?;
        let guards: Vec<_> = space.leaves.par_iter().map(|&leaf| soundness(&work.nets[leaf])).collect();
        for (&leaf, &guard) in space.leaves.iter().zip(&guards) {
            self.weights[leaf].begin_round(
                work.follows_layout,
                guard == Soundness::Sound,
                work.is_pleated(leaf) || leaning(work, leaf) > 1.0,
            );
        }
        self.factor(&mut space, work)?;
        let mut dampings = 0..DAMPINGS;
        for _ in 0..PASSES {
            let mut trial = self.trial(&space, work, &guards)?;
            while !trial.folded(&space).is_empty() && dampings.next().is_some() {
                trial.folded(&space).into_iter().for_each(|leaf| self.weights[leaf].damp());
                self.factor(&mut space, work)?;
                trial = self.trial(&space, work, &guards)?;
            }
            trial.hold_back(&space, work, &guards);
            trial.accept(&space, work);
        }
        Ok(())
    }

    fn inherit(&mut self, parents: &[usize]) {
        self.weights = parents.iter().map(|&parent| self.weights[parent]).collect();
    }
}

impl Gluing {
    /// Fits the layout's own map, and irons the result out wherever it folds.
    fn start(&mut self, work: &mut Work) -> Result<(), Error> {
        self.factors = data::corner_factors(work);
        // A single patch between two irregular corners would tie their curvatures together.
        work.split(&vec![true; work.nets.len()]);
        self.weights = vec![Weights::FIRST; work.nets.len()];
        for _ in 0..STARTS {
            let mut space = Space::new(work, &self.factors)?;
            self.factor(&mut space, work)?;
            let trial = self.trial(&space, work, &vec![Soundness::Sound; space.leaves.len()])?;
            let folded = trial.folded(&space);
            trial.accept(&space, work);
            if folded.is_empty() {
                break;
            }
            folded.iter().for_each(|&leaf| self.weights[leaf].iron());
            work.focus_on(&folded);
        }
        Ok(())
    }

    fn factor(&self, space: &mut Space, work: &Work) -> Result<(), Error> {
        let feet = work.feet_by_leaf();
        space.factor(|leaf| self.weights[leaf].form(work, leaf, &feet[leaf]))
    }

    fn trial(&self, space: &Space, work: &Work, guards: &[Soundness]) -> Result<Trial, Error> {
        let feet = work.feet_by_leaf();
        let step = space.solve(|leaf| self.weights[leaf].force(work, leaf, &feet[leaf]))?;
        Ok(Trial::new(space, work, step, guards))
    }
}
