//! Removes vertices in rounds, cheapest first.

use bspline_core::{Observer, Point3, report};
use rayon::prelude::*;

use super::flips::flip_edges;
use super::merging::{Detail, merge_close_vertices};
use super::quadric::Quadric;
use super::{Options, refine};
use crate::Error;
use crate::base::{Base, Flat, Star};

/// At a coarseness of 1, the root of the highest cost paid, as a share of the diagonal.
const COST_LIMIT: f64 = 0.023;
/// Weighs an edge's squared length against the squared distance from the input.
const LENGTH_WEIGHT: f64 = 0.02;
/// More stretch than this counts no more.
const MOST_STRETCH: f64 = 100.0;
/// Worse triangles than this count no more, so that slivers in the input can be removed.
const LEAST_QUALITY: f64 = 0.02;
/// Multiplies the cost of turning a triangle over in space, which only a crumpled input should need.
const TURNOVER_PENALTY: f64 = 1e3;
/// Multiplies the cost for each place nearby that needs smaller quads.
const FINER_PENALTY: f64 = 12.0;
/// The cost of an edge shorter than this many times the finest detail is multiplied by no more than the second.
const FREE_DETAIL: f64 = 3.0;
const DETAIL_PENALTY: f64 = 12.0;
/// With fewer vertices, rounds take smaller shares and edges are flipped between them.
const FEW_VERTICES: usize = 1500;
/// An intricate shape never has so few. The same then holds once the root of the cost has passed this.
const DEAR: f64 = 0.2 * COST_LIMIT;
/// Fewer vertices are not worth another thread.
const VERTICES_PER_TASK: usize = 64;
/// A round removes at most one in so many vertices: once they are few, and before.
const COARSE_ROUND: usize = 10;
const FINE_ROUND: usize = 2;
/// More places nearby than this make the quads no smaller.
const MOST_REFINEMENTS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Plan {
    Stale,
    Stay,
    Collapse { into: u32, cost: f64 },
}

pub(super) struct Decimation<'a> {
    pub base: Base<'a>,
    /// The planes of the part of the input that each vertex stands for.
    quadrics: Vec<Quadric>,
    finer_near: Vec<Point3<f64>>,
    detail: Detail,
}

impl<'a> Decimation<'a> {
    pub fn new(base: Base<'a>, options: &Options) -> Self {
        let quadrics = (0..base.points.len() as u32).into_par_iter().map(|vertex| Quadric::at(&base, vertex)).collect();
        let local = |places: &[Point3<f64>]| places.iter().map(|point| base.frame.to_local(point)).collect();
        let detail =
            Detail { finest: options.finest / base.frame.diagonal(), coarser_near: local(&options.coarser_near) };
        Self { finer_near: local(&options.finer_near), detail, base, quadrics }
    }

    /// Returns whether there were any.
    pub fn merge_close_vertices(&mut self) -> bool {
        let merged = merge_close_vertices(&mut self.base, &self.detail);
        if merged.is_empty() {
            return false;
        }
        for [from, into] in merged {
            let planes = self.quadrics[from as usize];
            self.quadrics[into as usize] += planes;
        }
        refine::split_ears(&mut self.base);
        let added = self.quadrics.len() as u32..self.base.points.len() as u32;
        self.quadrics.extend(added.map(|vertex| Quadric::at(&self.base, vertex)));
        true
    }

    pub fn triangles(&self) -> usize {
        self.base.faces().count()
    }

    /// Collapses edges until only `fewest` triangles are left, or all that could go cost too much for `coarseness`.
    pub fn run(&mut self, coarseness: f64, fewest: usize, observer: Option<&dyn Observer>) -> Result<(), Error> {
        let mut vertices: Vec<u32> = self.base.vertices().collect();
        let mut plans = vec![Plan::Stale; self.base.points.len()];
        let limit = (coarseness * COST_LIMIT).powi(2);
        let mut left = self.triangles();
        let start = vertices.len() as f64;
        // A run that goes on from another starts where that one ended.
        let mut is_dear = self.base.has_witnesses();
        while left > fewest {
            report(observer, "layout", 1.0 - vertices.len() as f64 / start)?;
            let is_coarse = vertices.len() < FEW_VERTICES || is_dear;
            if is_coarse {
                self.base.call_witnesses();
            }
            let plan = |&vertex: &u32| match plans[vertex as usize] {
                Plan::Stale => self.cheapest(vertex),
                plan => plan,
            };
            let fresh: Vec<_> = vertices.par_iter().with_min_len(VERTICES_PER_TASK).map(plan).collect();
            let mut queue = Vec::new();
            for (&vertex, plan) in vertices.iter().zip(fresh) {
                plans[vertex as usize] = plan;
                match plan {
                    Plan::Collapse { into, cost } if cost <= limit => queue.push((cost, vertex, into)),
                    _ => {}
                }
            }
            queue.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            queue.truncate(1 + vertices.len() / if is_coarse { COARSE_ROUND } else { FINE_ROUND });
            let Some(&(level, ..)) = queue.last() else { break };
            is_dear |= level > DEAR * DEAR;
            for (_, vertex, into) in queue {
                if left > fewest && plans[vertex as usize] != Plan::Stale {
                    left -= self.collapse(vertex, into, &mut plans);
                }
            }
            vertices.retain(|&vertex| self.base.has_vertex(vertex));
            if is_coarse {
                flip_edges(&mut self.base, &vertices, level);
                vertices.iter().for_each(|&vertex| plans[vertex as usize] = Plan::Stale);
            }
        }
        Ok(())
    }

    /// Returns how many triangles went: none if other collapses have made this one illegal.
    fn collapse(&mut self, vertex: u32, into: u32, plans: &mut [Plan]) -> usize {
        plans[vertex as usize] = Plan::Stale;
        let Some(star) = self.base.star(vertex).filter(|star| self.base.can_collapse(star, into)) else { return 0 };
        star.ring.iter().for_each(|&(neighbour, _)| plans[neighbour as usize] = Plan::Stale);
        let merged = self.quadrics[vertex as usize];
        let gone = star.sides.len() - self.base.fan(&star, into).count();
        self.quadrics[into as usize] += merged;
        self.base.collapse(&star, into);
        gone
    }

    fn cheapest(&self, vertex: u32) -> Plan {
        let base = &self.base;
        let mut fan = Vec::new();
        let mut best = (f64::INFINITY, vertex);
        let Some(star) = base.star(vertex) else { return Plan::Stay };
        let witnesses = base.witnesses_in(star.sides.iter().map(|side| side.face()), |corner| star.place(corner));
        let targets = star.ring.iter().filter(|at| star.line.is_none_or(|line| line.contains(&at.0)));
        let mut options: Vec<_> = targets.map(|&(into, place)| (self.error(vertex, into), into, place)).collect();
        options.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let local_penalty = self.local_penalty(&star);
        let detail = FREE_DETAIL * self.detail.at(base.point(vertex));
        // Each factor and term only adds to the cost, so most options fall out early.
        for (error, into, place) in options {
            if error >= best.0 {
                break;
            }
            fan.clear();
            fan.extend(base.flat_fan(&star, into, place));
            let is_detail = place.coords.norm() < detail;
            let penalty = self.penalty(&star, &fan) * local_penalty;
            let penalty = if is_detail { penalty.min(DETAIL_PENALTY) } else { penalty };
            if penalty * error < best.0 {
                let cost = penalty * (error + base.worst_witness(&witnesses, &fan));
                best = if cost < best.0 && base.can_collapse(&star, into) { (cost, into) } else { best };
            }
        }
        if best.1 == vertex { Plan::Stay } else { Plan::Collapse { into: best.1, cost: best.0 } }
    }

    /// A squared length: how far a collapse is from the input's planes, and how long its edge is.
    fn error(&self, vertex: u32, into: u32) -> f64 {
        let mut quadric = self.quadrics[vertex as usize];
        let point = self.base.point(into);
        quadric += self.quadrics[into as usize];
        quadric.mean_at(point) + LENGTH_WEIGHT * (point - self.base.point(vertex)).norm_squared()
    }

    /// A factor of at least 1, for triangles that are thin, stretch the map or turn over.
    fn penalty(&self, star: &Star, fan: &[Flat]) -> f64 {
        let base = &self.base;
        let mut quality = 1.0_f64;
        let mut stretch = 1.0_f64;
        let mut turnover = 1.0;
        for &(corners, flat) in fan {
            quality = quality.min(base.quality(corners));
            stretch = stretch.max(base.stretch(corners, flat));
            if base.normal(corners).dot(&base.normal([star.centre, corners[1], corners[2]])) < 0.0 {
                turnover = TURNOVER_PENALTY;
            }
        }
        turnover * (stretch.min(MOST_STRETCH) / quality.max(LEAST_QUALITY)).powi(2)
    }

    fn local_penalty(&self, star: &Star) -> f64 {
        let reach = star.ring.iter().fold(0.0, |reach, at| at.1.coords.norm_squared().max(reach));
        let near =
            self.finer_near.iter().filter(|&place| (place - self.base.point(star.centre)).norm_squared() < reach);
        FINER_PENALTY.powi(near.take(MOST_REFINEMENTS).count() as i32)
    }
}
