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
            if std::env::var("FIT").is_ok() { eprintln!("  start leaves {} far {} unsound {}", work.nets.len(), far.len(), work.unsound().len()); } //DBG
            let mut plan = self.freed(work, &far);
            (0..work.nets.len()).filter(|_| round < EARLY_ROUNDS).for_each(|leaf| plan.halve_if_bent(work, leaf));
            if plan == self.plan || round >= MOST_APPROACHES || work.effort > most_effort {
                break;
            }
            self.adopt(work, plan);
        }
        self.first_plan = self.plan.clone();
        let show = |work: &Work, plan: &Plan| if std::env::var("UNS").is_ok() { for l in work.unsound() { let c = work.forest.leaves[l]; let spots = work.floors.spots_below(0.45, &work.nets[l]); eprintln!("  uns q{} low {:.3?} size {:.3?} m {:.2} at {:.2?} w {:.4?} ext {:.3?} f {:.1?} caps {:?}", c.quad, [c.low.x, c.low.y], [c.size.x, c.size.y], work.margins[l], spots.first().map(|s| [s.0.x, s.0.y]), work.nets[l].widths(), work.forest.layout.extent(c.quad), [0,1,2,3].map(|k| plan.factors(work.forest.layout, quad_layout::Side{quad:c.quad,k})[0]), plan.caps[c.quad]); } eprintln!("  --"); }; //DBG
        show(work, &self.plan); //DBG
        let r = //DBG
        self.gluing.make_sound(work, most_effort)
        ; show(work, &self.plan); r //DBG
    }

    fn prune(&mut self, work: &mut Work, errors: &[f64]) -> bool {
        let plan = self.plan.pruned(&self.first_plan, work, errors);
        let parents = self.adopt(work, plan);
        self.inherit(&parents);
        work.is_in_focus.fill(true);
        true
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
        let is_finer = plan != self.plan && work.nets.len() < 4 * options.most_patches;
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
        let parents = work.retile(Forest::of_knots(layout, knots));
        self.gluing.basis = Some(Arc::new(Basis::new(&work.forest, &plan)));
        self.gluing.is_loose |= !plan.tied.is_empty() || plan.caps != self.plan.caps || !plan.knots.is_superset(&self.plan.knots);
        self.plan = plan;
        parents
    }
}

/// The spline of each quad, in the mesh's coordinates; none if the patches are those of quadtrees.
pub(crate) fn faces(work: &Work) -> Result<Vec<Surface>, bspline_core::Error> {
    let face = |(first, spans): &(usize, [crate::spans::Spans; 2])| {
        let [rows, columns] = spans.each_ref().map(|own| (0..own.points()).map(|k| own.recovered(k)).collect::<Vec<_>>());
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
