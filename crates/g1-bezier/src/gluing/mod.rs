//! G1 by fixed gluing data, which makes the conditions linear: one sparse system fits all patches at once.

mod constraints;
pub(crate) mod data;
mod dissection;
mod holds;
mod slopes;
mod space;
mod trial;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use crate::Error;
use crate::builder::Builder;
use crate::energy::{Evening, Weights};
use crate::lean::leaning;
use crate::net::Net;
use crate::soundness::FOLDED;
use crate::splines::Basis;
use crate::work::Work;
use holds::{HELD_BELOW, Hold, holds};
use slopes::{Slope, slopes};
use space::Space;
use trial::Trial;

/// How often the first surface is fitted again where it is unsound, and how many times in a row without a gain.
const MOST_IRONINGS: usize = 30;
const VAIN_IRONINGS: usize = 4;
/// An ironing after the first takes so many steps. They have no guard, so the second many cost as much as a round.
const IRONING_PASSES: usize = 2;
const IRONINGS_PER_ROUND: usize = 2;
/// A round gains if it leaves less than this share of the unsound patches.
const IRONING_GAIN: f64 = 0.9;
/// What then remains is fitted afresh with each of these stiffnesses in turn.
const SHRINKINGS: [f64; 8] = [0.5, 1.5, 0.1, 5.0, 0.02, 0.5, 15.0, 0.1];
/// The same for quadtrees, which need less as they slide, and whose tries are so cheap that they get several turns.
const SLIDINGS: [f64; 8] = [0.015, 0.005, 0.05, 0.002, 0.15, 0.005, 0.5, 0.015];
const SLIDING_TURNS: usize = 6;
/// At first no patch counts as narrower than this many floors on the radius, or smoothing would shrink it to a point.
const LEAST_WIDTH: f64 = 6.0;
/// Steps that share one factorization.
const PASSES: usize = 3;
/// The same for so many pieces of splines, which are small and start near their places.
const FEWER_PASSES: usize = 2;
const MANY_PIECES: usize = 1500;
/// How often in a round the patches that were held back are solved for again.
const RETRIES: usize = 2;

#[derive(Default, Clone)]
pub(crate) struct Gluing {
    factors: Vec<[f64; 4]>,
    weights: Vec<Weights>,
    /// Those of each leaf, for the present round.
    holds: Vec<Vec<Hold>>,
    /// Those of each leaf, for the present factorization.
    slopes: Vec<Vec<Slope>>,
    /// The free points of the splines that the patches are pieces of, if they are.
    pub basis: Option<Arc<Basis>>,
    /// Whether the patches have yet to be brought into that basis.
    pub is_loose: bool,
}

impl Builder for Gluing {
    /// Fits the layout's own map, and irons the result out wherever it is unsound.
    fn start(&mut self, work: &mut Work, most_effort: usize) -> Result<(), Error> {
        self.factors = data::corner_factors(work);
        // A single patch between two irregular corners would tie their curvatures together.
        work.split(&vec![true; work.nets.len()]);
        self.fit_map(work, Weights::FIRST)?;
        self.make_sound(work, most_effort)
    }

    /// Moves only the patches in focus, so that late rounds are cheap.
    fn improve(&mut self, work: &mut Work) -> Result<(), Error> {
        let mut leaves = work.focus();
        for &leaf in &leaves {
            self.weights[leaf].begin_round(work.follows_layout, work.margins[leaf], work.is_pleated(leaf));
            if !work.follows_layout && leaning(work, leaf) > 1.0 {
                self.weights[leaf].brace();
            }
        }
        self.hold_weak_spots(work, &leaves);
        for _ in 0..=RETRIES {
            if leaves.is_empty() {
                break;
            }
            let harmed = self.advance(work, leaves)?;
            leaves = work.forest.surroundings(&harmed);
        }
        Ok(())
    }

    fn inherit(&mut self, parents: &[usize]) {
        self.weights = parents.iter().map(|&parent| self.weights[parent]).collect();
    }

    fn saved(&self) -> Box<dyn Builder> {
        Box::new(self.clone())
    }
}

impl Gluing {
    /// Fits all patches to the layout's map, with no guard.
    pub fn fit_map(&mut self, work: &mut Work, weights: Weights) -> Result<(), Error> {
        self.weights = vec![weights; work.nets.len()];
        self.iron_out(work, Vec::from_iter(0..work.nets.len()), 0)
    }

    /// Irons out the unsound patches. Quadtrees slide over the mesh meanwhile, as their layout's map may be what folds
    /// them.
    pub fn make_sound(&mut self, work: &mut Work, most_effort: usize) -> Result<(), Error> {
        work.follows_layout = self.basis.is_some();
        let unsound = work.unsound();
        if !unsound.is_empty() {
            unsound.iter().for_each(|&leaf| self.weights[leaf].iron(work.margins[leaf]));
            self.iron_out(work, work.forest.surroundings(&unsound), most_effort)?;
        }
        // What ironing leaves are pinch points. They come in pairs, which meet only if the surface between them
        // shrinks.
        let stiffnesses = if self.basis.is_some() { SHRINKINGS.to_vec() } else { SLIDINGS.repeat(SLIDING_TURNS) };
        for stiffness in stiffnesses {
            let unsound = work.unsound();
            if unsound.is_empty() || work.effort > most_effort {
                break;
            }
            let near = work.forest.surroundings(&unsound);
            near.iter().for_each(|&leaf| self.weights[leaf] = Weights::FIRST.with_stiffness(stiffness));
            self.iron_out(work, work.forest.surroundings(&near), most_effort)?;
        }
        work.follows_layout = true;
        Ok(())
    }

    /// Fits these leaves to their anchors, and again with more weight against folding wherever that is unsound.
    fn iron_out(&mut self, work: &mut Work, mut leaves: Vec<usize>, most_effort: usize) -> Result<(), Error> {
        // The least number of unsound patches so far, and the round that had it.
        let mut fewest = (usize::MAX, 0);
        for round in 0..=MOST_IRONINGS {
            for &leaf in &leaves {
                let widths = scaled(work, leaf, work.widths_on_mesh(leaf))
                    .map(|width| width.max(LEAST_WIDTH * work.floors.radius));
                self.weights[leaf].adapt(widths, 0.0, work);
            }
            self.hold_weak_spots(work, if round == 0 { &[] } else { &leaves });
            let space = self.factored(work, leaves)?;
            work.effort += space.effort().div_ceil(IRONINGS_PER_ROUND);
            for _ in 0..if round == 0 { 1 } else { IRONING_PASSES } {
                self.trial(&space, work)?.accept(&space, work);
            }
            let unsound = work.unsound();
            if (unsound.len() as f64) < IRONING_GAIN * fewest.0 as f64 {
                fewest = (unsound.len(), round);
            }
            if unsound.is_empty() || round >= fewest.1 + VAIN_IRONINGS || work.effort > most_effort {
                break;
            }
            unsound.iter().for_each(|&leaf| self.weights[leaf].iron(work.margins[leaf]));
            leaves = work.forest.surroundings(&unsound);
        }
        Ok(())
    }

    /// Takes a few steps with these leaves. Returns those that had to be held back, which are now better guarded.
    fn advance(&mut self, work: &mut Work, leaves: Vec<usize>) -> Result<Vec<usize>, Error> {
        self.adapt_weights(work, &leaves);
        let space = self.factored(work, leaves)?;
        work.effort += space.effort();
        let mut harmed = BTreeMap::new();
        for _ in 0..if space.leaves.len() > MANY_PIECES && self.basis.is_some() { FEWER_PASSES } else { PASSES } {
            let mut trial = self.trial(&space, work)?;
            let spots = |patch: usize| (space.leaves[patch], work.floors.spots_below(1.0, trial.net(patch)));
            harmed.par_extend(trial.harmed(&space, work).into_par_iter().map(spots));
            trial.hold_back(&space, work);
            trial.accept(&space, work);
        }
        let leaves: Vec<_> = harmed.keys().copied().collect();
        let firmer = |(leaf, spots): (usize, Vec<_>)| {
            holds(work, leaf, [spots, work.floors.spots_below(HELD_BELOW, &work.nets[leaf])].concat())
        };
        for (&leaf, holds) in leaves.iter().zip(harmed.into_par_iter().map(firmer).collect::<Vec<_>>()) {
            self.weights[leaf].damp();
            self.holds[leaf] = holds;
        }
        Ok(leaves)
    }

    fn adapt_weights(&mut self, work: &Work, leaves: &[usize]) {
        let feet = work.feet_by_leaf();
        let is_wanted = work.forest.flags(leaves);
        self.weights.par_iter_mut().enumerate().filter(|(leaf, _)| is_wanted[*leaf]).for_each(|(leaf, weights)| {
            let gaps = work.sample_gaps(leaf).chain(feet[leaf].iter().map(|foot| foot.gap));
            let pull = gaps.map(|gap| gap.norm()).fold(0.0, f64::max);
            let widths = scaled(work, leaf, work.nets[leaf].widths());
            weights.adapt(widths, pull, work);
            weights.even_by(
                if work.margins[leaf] < 1.0 { Evening::default() } else { work.records[leaf].evening },
                widths,
            );
        });
    }

    fn hold_weak_spots(&mut self, work: &Work, leaves: &[usize]) {
        let is_wanted = work.forest.flags(leaves);
        let of_leaf = |leaf: usize| {
            let net = &work.nets[leaf];
            let is_held = is_wanted[leaf] && work.margins[leaf] > FOLDED;
            if is_held { holds(work, leaf, work.floors.spots_below(HELD_BELOW, net)) } else { Vec::new() }
        };
        self.holds = (0..work.nets.len()).into_par_iter().map(of_leaf).collect();
    }

    /// The moves of these leaves, ready to be solved for.
    fn factored(&mut self, work: &mut Work, leaves: Vec<usize>) -> Result<Space, Error> {
        let mut space = match &self.basis {
            Some(basis) if self.is_loose => Space::of_splines(basis, &Vec::from_iter(0..work.nets.len())),
            Some(basis) => Space::of_splines(basis, &leaves),
            None => Space::new(work, leaves, &self.factors),
        };
        self.slopes =
            (0..work.nets.len()).into_par_iter().map(|leaf| slopes(work, leaf, self.weights[leaf].bracing)).collect();
        let feet = work.feet_by_leaf();
        let form = |leaf: usize| {
            let mut form = self.weights[leaf].form(work, leaf, &feet[leaf]);
            self.holds[leaf].iter().for_each(|hold| hold.add_form(self.weights[leaf].firmness, &mut form));
            self.slopes[leaf].iter().for_each(|slope| slope.add_form(&mut form));
            form
        };
        space.factor(work, form)?;
        if self.is_loose {
            let nearest = space.solve(|leaf| {
                Net(form(leaf).map(|row| row.iter().zip(&work.nets[leaf].0).map(|(entry, point)| point * *entry).sum()))
            })?;
            work.replace(
                (0..work.nets.len()).into_par_iter().map(|leaf| space.moved(leaf, &Net::ZERO, &nearest)).collect(),
            );
            self.is_loose = false;
        }
        Ok(space)
    }

    fn trial(&self, space: &Space, work: &Work) -> Result<Trial, Error> {
        let feet = work.feet_by_leaf();
        let step = space.solve(|leaf| {
            let mut force = self.weights[leaf].force(work, leaf, &feet[leaf]);
            for hold in &self.holds[leaf] {
                hold.add_force(self.weights[leaf].firmness, &work.nets[leaf], &mut force);
            }
            self.slopes[leaf].iter().for_each(|slope| slope.add_force(&work.nets[leaf], &mut force));
            force
        })?;
        Ok(Trial::new(space, work, step))
    }
}

fn scaled(work: &Work, leaf: usize, widths: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|axis| widths[axis] * work.forest.leaves[leaf].scale[axis])
}
