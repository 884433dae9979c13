//! Gluing with one quintic spline for each face, C2 inside, that gets knots one at a time.

mod basis;
mod choice;
mod evening;
mod plan;
mod pruning;

use std::sync::Arc;

use bspline_core::{KnotVector, Surface, Vector3};

use crate::builder::Builder;
use crate::energy::Weights;
use crate::fit::approach::far_from_layout;
use crate::forest::Forest;
use crate::gluing::{Gluing, data};
use crate::work::Work;
use crate::{Error, Options};
pub(crate) use basis::Basis;
use plan::Plan;

/// Rounds in which the first surface gets knots until it is near the layout's map.
const MOST_APPROACHES: usize = 7;
/// The limit on patches allows so many pieces for each.
const PIECES_PER_PATCH: usize = 3;
/// In so many of them, patches that are bent or unsound get knots too.
const EARLY_ROUNDS: usize = 3;
/// A smooth map may be left this many times sooner than a rough one.
const LEEWAY: f64 = 3.0;

#[derive(Default, Clone)]
pub(crate) struct Splines {
    plan: Plan,
    /// Its knots are never removed.
    first_plan: Plan,
    gluing: Gluing,
}

impl Builder for Splines {
    fn start(&mut self, work: &mut Work, most_effort: usize) -> Result<(), Error> {
        let evening = evening::evening(work);
        work.records.iter_mut().for_each(|record| record.evening = evening);
        self.adopt(work, Plan::new(data::corner_factors(work)));
        for round in 0.. {
            self.gluing.fit_map(work, Weights::LIMBER)?;
            let mut far = far_from_layout(work, LEEWAY);
            far.extend(work.unsound().into_iter().filter(|_| round < EARLY_ROUNDS));
            let mut plan = self.freed(work, &far);
            (0..work.nets.len()).filter(|_| round < EARLY_ROUNDS).for_each(|leaf| plan.halve_if_bent(work, leaf));
            if plan == self.plan || round >= MOST_APPROACHES || work.effort > most_effort {
                break;
            }
            self.adopt(work, plan);
        }
        self.first_plan = self.plan.clone();
        self.gluing.make_sound(work, most_effort)
    }

    fn prune(&mut self, work: &mut Work, errors: &[f64]) {
        let plan = self.plan.pruned(&self.first_plan, work, errors);
        let parents = self.adopt(work, plan);
        self.inherit(&parents);
        work.is_in_focus.fill(true);
    }

    fn improve(&mut self, work: &mut Work) -> Result<(), Error> {
        self.gluing.improve(work)
    }

    fn inherit(&mut self, parents: &[usize]) {
        self.gluing.inherit(parents);
    }

    fn saved(&self) -> Box<dyn Builder> {
        Box::new(self.clone())
    }

    fn split(&mut self, work: &mut Work, wanted: Vec<usize>, options: &Options) -> bool {
        let plan = self.freed(work, &wanted);
        let is_finer = plan != self.plan && work.nets.len() < PIECES_PER_PATCH * options.most_patches;
        if is_finer {
            let parents = self.adopt(work, plan);
            self.inherit(&parents);
        }
        is_finer
    }
}

impl Splines {
    fn freed(&self, work: &Work, leaves: &[usize]) -> Plan {
        let mut plan = self.plan.clone();
        leaves.iter().for_each(|&leaf| plan.free(&self.plan, work, leaf));
        plan
    }

    /// Returns the old number of each patch.
    fn adopt(&mut self, work: &mut Work, mut plan: Plan) -> Vec<usize> {
        let layout = work.forest.layout;
        plan.balance(layout);
        let knots = (0..layout.quads().len()).map(|quad| [0, 1].map(|axis| plan.spans(quad, axis)));
        let forest = Forest::of_knots(layout, knots);
        let (basis, parents) = rayon::join(|| Basis::new(&forest, &plan), || work.retile(forest.clone()));
        self.gluing.basis = Some(Arc::new(basis));
        self.gluing.is_loose |=
            !plan.tied.is_empty() || plan.caps != self.plan.caps || !plan.knots.is_superset(&self.plan.knots);
        self.plan = plan;
        parents
    }
}

/// The spline of each quad, in the mesh's coordinates; none if the patches are those of quadtrees.
pub(crate) fn faces(work: &Work) -> Result<Vec<Surface>, bspline_core::Error> {
    let face = |(first, spans): &(usize, [crate::spans::Spans; 2])| {
        let [rows, columns] =
            spans.each_ref().map(|own| (0..own.points()).map(|k| own.recovered(k)).collect::<Vec<_>>());
        let point = |(i, along_u): &(usize, [f64; 6]), (j, along_v): &(usize, [f64; 6])| {
            let net = &work.nets[first + i * spans[1].len() + j].0;
            let offset: Vector3<f64> = (0..36).map(|k| (net[k] - net[0]) * (along_u[k / 6] * along_v[k % 6])).sum();
            work.target.frame.to_world(&(net[0] + offset).into())
        };
        let [u, v] = spans.each_ref().map(|own| KnotVector::new(5, own.knots.clone()));
        Surface::new(u?, v?, rows.iter().flat_map(|row| columns.iter().map(|column| point(row, column))).collect())
    };
    work.forest.grids.iter().map(face).collect()
}
