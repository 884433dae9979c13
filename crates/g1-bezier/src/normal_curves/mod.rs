//! G1 by normal curves (Lin, Chen and Bao, 2007): patches that share a boundary curve and a field of normals along
//! it are tangent, so once those are fixed each patch is fitted alone.

mod curves;
mod goal;
mod graph;
mod joint;
mod linear;
mod patch;

use rayon::prelude::*;

use crate::Error;
use crate::fit::Builder;
use crate::fold::is_unfolded;
use crate::gluing::Gluing;
use crate::gluing::energy::Weights;
use crate::net::Net;
use crate::work::Work;
use curves::Curves;
use graph::Graph;
use patch::Enclosure;

const FREE_FAIRING: f64 = 1e-5;
const FAIRING: f64 = 1e-5;
/// A patch that folds is fitted again with each of these in turn.
const STIFFNESSES: [f64; 4] = [0.0, 1e-3, 1e-2, 1e-1];
const PASSES: usize = 2;
/// How often the curves are fitted in a round while patches fold, and how much firmer those get each time.
const ATTEMPTS: usize = 3;
const FIRMING: f64 = 10.0;
const MOST_FIRMNESS: f64 = 1e3;

#[derive(Default)]
pub(crate) struct NormalCurves {
    /// For each patch, 1 unless it has folded. Its sides are then held closer to a smoother shape.
    firmness: Vec<f64>,
}

impl Builder for NormalCurves {
    fn improve(&mut self, work: &mut Work) -> Result<(), Error> {
        if self.firmness.is_empty() {
            // A layout's edges wander; one round of gluing gives fair ones to start from.
            Gluing::default().improve(work)?;
            self.firmness = vec![1.0; work.nets.len()];
        }
        let graph = Graph::new(&work.forest);
        let mut best = None;
        for _ in 0..ATTEMPTS {
            let enclosures = self.fit_curves(work, &graph)?;
            let nets = fit_patches(work, &enclosures)?;
            let folded: Vec<_> = (0..nets.len()).into_par_iter().filter(|&leaf| !is_unfolded(&nets[leaf])).collect();
            folded.iter().for_each(|&leaf| self.firmness[leaf] = (FIRMING * self.firmness[leaf]).min(MOST_FIRMNESS));
            best = best.into_iter().chain([(folded.len(), enclosures, nets)]).min_by_key(|attempt| attempt.0);
            if folded.is_empty() {
                break;
            }
        }
        let (_, enclosures, nets) = best.ok_or(sparse_solve::Error::Singular)?;
        work.nets = nets;
        work.project();
        for _ in 0..PASSES {
            let nets = fit_patches(work, &enclosures)?;
            work.nets.par_iter_mut().zip(nets).filter(|(_, net)| is_unfolded(net)).for_each(|(old, net)| *old = net);
            work.project();
        }
        Ok(())
    }

    fn inherit(&mut self, parents: &[usize]) {
        self.firmness = parents.iter().map(|&parent| (self.firmness[parent] / FIRMING.sqrt()).max(1.0)).collect();
    }
}

impl NormalCurves {
    /// Steps 1 and 2 of the paper, for all edges, so that the sides of a split patch are refitted too.
    fn fit_curves(&self, work: &Work, graph: &Graph) -> Result<Vec<Enclosure>, Error> {
        let free = each_patch(work, |leaf, feet| {
            let stiffness = 1e-4 * (self.firmness[leaf] - 1.0);
            patch::fit_freely(work, leaf, feet, Weights { damping: 0.0, stiffness, fairing: FREE_FAIRING })
        })?;
        let goals = goal::goals(graph, &free, &self.firmness).ok_or(sparse_solve::Error::Singular)?;
        let mut curves = Curves::near(graph, &free);
        joint::fit_jointly(&mut curves, &goals)?;
        let fences = curves.fences();
        Ok((0..free.len()).map(|leaf| Enclosure::new(graph, &fences, leaf)).collect())
    }
}

/// Step 3: each patch within its curves, as stiff as it needs to be not to fold.
fn fit_patches(work: &Work, enclosures: &[Enclosure]) -> Result<Vec<Net>, Error> {
    each_patch(work, |leaf, feet| {
        let fit =
            |stiffness| enclosures[leaf].fit(work, leaf, feet, Weights { damping: 0.0, stiffness, fairing: FAIRING });
        STIFFNESSES.into_iter().filter_map(fit).find(is_unfolded).or_else(|| fit(STIFFNESSES[1]))
    })
}

fn each_patch(
    work: &Work,
    fit: impl Fn(usize, &[&crate::feet::Foot]) -> Option<Net> + Sync,
) -> Result<Vec<Net>, Error> {
    let nets: Option<_> = work.feet_by_leaf().par_iter().enumerate().map(|(leaf, feet)| fit(leaf, feet)).collect();
    Ok(nets.ok_or(sparse_solve::Error::Singular)?)
}
