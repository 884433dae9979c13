//! G1 by normal curves (Lin, Chen and Bao, 2007): patches that share a boundary curve and a field of normals along
//! it are tangent, so once those are fixed each patch is fitted alone.

mod curves;
mod goal;
mod graph;
mod joint;
mod linear;
mod patch;
mod terms;

use nalgebra::Vector3;
use rayon::prelude::*;

use crate::Error;
use crate::builder::Builder;
use crate::energy::Weights;
use crate::feet::Foot;
use crate::gluing::Gluing;
use crate::net::Net;
use crate::work::Work;
use curves::Curves;
use graph::Graph;
use joint::Joint;
use patch::Enclosure;
use terms::Problem;

/// With less, patches ripple where their curves cannot follow the mesh.
const FAIRING: f64 = 1e-5;
/// A free patch that is asked to move as far as its shortest side gets this damping, so that it keeps its shape.
const FREE_DAMPING: f64 = 0.3;
/// The stiffness of a free patch for each unit of firmness.
const FREE_STIFFNESS: f64 = 1e-3;
/// A patch that folds within its curves is fitted again with each of these stiffnesses and dampings in turn.
const REMEDIES: [[f64; 2]; 7] =
    [[0.0, 0.0], [1e-4, 0.0], [1e-3, 0.0], [1e-2, 0.0], [0.0, 0.1], [1e-2, 1.0], [1.0, 0.0]];
/// Fits of the patches within the same curves, each to new closest points.
const PASSES: usize = 2;
/// How often the curves round patches that still fold are fitted again, and how much firmer those get each time.
const RETRIES: usize = 4;
const FIRMING: f64 = 5.0;
const MOST_FIRMNESS: f64 = 1e3;
/// With more folds than this, the cause is the layout, and retries only cost time.
const FEW_FOLDS: usize = 12;

#[derive(Default, Clone)]
pub(crate) struct NormalCurves {
    /// Gives the initial values of section 3.3. A layout's own edges wander too much to be fitted one by one.
    start: Gluing,
    /// Whether the initial values have been replaced.
    has_patches: bool,
    /// For each patch, 1 unless it has folded or pleated. Its sides then follow a stiffer shape, and its corners are
    /// held open.
    firmness: Vec<f64>,
}

/// Patches that are G1, with their curves, and how many of them fold.
struct Attempt {
    enclosures: Vec<Enclosure>,
    nets: Vec<Net>,
    folded: usize,
}

impl Builder for NormalCurves {
    fn start(&mut self, work: &mut Work, most_effort: usize) -> Result<(), Error> {
        self.start.start(work, most_effort)
    }

    fn improve(&mut self, work: &mut Work) -> Result<(), Error> {
        if work.follows_layout {
            return self.start.improve(work);
        }
        self.firmness.resize(work.nets.len(), 1.0);
        (0..work.nets.len()).filter(|&leaf| work.is_pleated(leaf)).for_each(|leaf| self.firm_up(leaf));
        let Some(Attempt { enclosures, nets, .. }) = self.best_attempt(work)? else {
            // The last round's patches are still G1, and the caller will see that they have not improved.
            return if self.has_patches { Ok(()) } else { Err(sparse_solve::Error::Singular.into()) };
        };
        self.has_patches = true;
        work.replace(nets);
        for _ in 0..PASSES {
            let nets = fit_patches(work, &enclosures)?;
            let better = |(new, old): (Net, &Net)| if work.floors.is_sound(&new) { new } else { old.clone() };
            work.replace(nets.into_par_iter().zip(&work.nets).map(better).collect());
        }
        Ok(())
    }

    fn inherit(&mut self, parents: &[usize]) {
        if self.firmness.is_empty() {
            return self.start.inherit(parents);
        }
        self.firmness = parents.iter().map(|&parent| (self.firmness[parent] / FIRMING).max(1.0)).collect();
    }

    fn saved(&self) -> Box<dyn Builder> {
        Box::new(self.clone())
    }
}

impl NormalCurves {
    /// Steps 1 to 3 of the paper, for all edges, so that the sides of a split patch are refitted too.
    /// `None` if the constraints could not be met.
    fn best_attempt(&mut self, work: &Work) -> Result<Option<Attempt>, Error> {
        let graph = Graph::new(&work.forest);
        let curves = Curves::near(&graph, &work.nets);
        let first_normals: Vec<_> = (0..graph.fans.len()).map(|fan| curves.fan_normal(fan).value).collect();
        let mut problem = self.problem(work, &graph, first_normals)?;
        let mut joint = Joint::fit(curves, &problem)?;
        let mut best = None::<Attempt>;
        for retries_left in (0..=RETRIES).rev() {
            let mut trouble = joint.settle(&problem)?;
            // Curves that will not settle rarely do later, so they are only pursued when there is nothing else.
            if !trouble.is_empty() && (self.has_patches || best.is_some()) {
                break;
            }
            let fences = joint.curves.clone().fences();
            let enclosures: Vec<_> = (0..work.nets.len()).map(|leaf| Enclosure::new(&graph, &fences, leaf)).collect();
            let nets = fit_patches(work, &enclosures)?;
            let folded: Vec<_> =
                (0..nets.len()).into_par_iter().filter(|&leaf| !work.floors.is_sound(&nets[leaf])).collect();
            if trouble.is_empty() && best.as_ref().is_none_or(|best| folded.len() < best.folded) {
                best = Some(Attempt { enclosures, nets, folded: folded.len() });
            }
            if folded.len() > FEW_FOLDS && best.is_some() {
                break;
            }
            for &leaf in &folded {
                self.firm_up(leaf);
                trouble.extend(&graph.fan_of[4 * leaf..4 * leaf + 4]);
            }
            if trouble.is_empty() || retries_left == 0 {
                break;
            }
            problem = self.problem(work, &graph, problem.first_normals)?;
            joint.refit_around(&trouble, &problem)?;
        }
        Ok(best)
    }

    fn firm_up(&mut self, leaf: usize) {
        self.firmness[leaf] = (FIRMING * self.firmness[leaf]).min(MOST_FIRMNESS);
    }

    fn problem<'a>(
        &self,
        work: &Work,
        graph: &'a Graph,
        first_normals: Vec<Vector3<f64>>,
    ) -> Result<Problem<'a>, Error> {
        let free = each_patch(work, |leaf, feet| {
            let stiffness = FREE_STIFFNESS * (self.firmness[leaf] - 1.0);
            let damping = FREE_DAMPING * patch::upheaval(work, leaf, feet).powi(2);
            patch::fit_freely(work, leaf, feet, Weights::new(damping, stiffness, FAIRING))
        })?;
        let goals = goal::goals(graph, &free).ok_or(sparse_solve::Error::Singular)?;
        Ok(Problem { graph, goals, firmness: self.firmness.clone(), first_normals })
    }
}

/// Each patch within its curves, as stiff as it needs to be not to fold.
fn fit_patches(work: &Work, enclosures: &[Enclosure]) -> Result<Vec<Net>, Error> {
    each_patch(work, |leaf, feet| {
        let fit = |[stiffness, damping]: [f64; 2]| {
            enclosures[leaf].fit(work, leaf, feet, Weights::new(damping, stiffness, FAIRING))
        };
        REMEDIES.into_iter().filter_map(fit).find(|net| work.floors.is_sound(net)).or_else(|| fit(REMEDIES[2]))
    })
}

fn each_patch(work: &Work, fit: impl Fn(usize, &[&Foot]) -> Option<Net> + Sync) -> Result<Vec<Net>, Error> {
    let nets: Option<_> = work.feet_by_leaf().par_iter().enumerate().map(|(leaf, feet)| fit(leaf, feet)).collect();
    Ok(nets.ok_or(sparse_solve::Error::Singular)?)
}
