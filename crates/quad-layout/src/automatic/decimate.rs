//! Removes vertices in rounds, cheapest first.

use bspline_core::{Observer, Point3, Vector3, report};
use rayon::prelude::*;

use super::quadric::Quadric;
use crate::Error;
use crate::base::{Base, Star};

/// At a coarseness of 1, the root of the highest cost paid, as a share of the diagonal.
const COST_LIMIT: f64 = 0.017;
/// Weighs an edge's squared length against the squared distance from the input.
const LENGTH_WEIGHT: f64 = 0.02;
/// Stretching the map is what makes patches fold, so its cost rises steeply.
const STRETCH_POWER: i32 = 6;
const MOST_STRETCH: f64 = 100.0;
const MOST_FLIP_STRETCH: f64 = 1.2;
/// Worse triangles than this count no more, so that slivers in the input can be removed.
const LEAST_QUALITY: f64 = 0.02;
/// Multiplies the cost of turning a triangle over in space, which only a crumpled input should need.
const TURNOVER_PENALTY: f64 = 1e3;
/// Multiplies the cost for each place nearby that needs smaller quads.
const FINER_PENALTY: f64 = 12.0;
/// With fewer vertices, rounds take smaller shares and edges are flipped between them.
const FEW_VERTICES: usize = 1500;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Plan {
    Stale,
    Stay,
    Collapse { into: u32, cost: f64 },
}

#[derive(Clone)]
pub(super) struct Decimation<'a> {
    pub base: Base<'a>,
    /// The planes of the part of the input that each vertex stands for.
    pub quadrics: Vec<Quadric>,
    finer_near: Vec<Point3<f64>>,
}

impl<'a> Decimation<'a> {
    pub fn new(base: Base<'a>, finer_near: &[Point3<f64>]) -> Self {
        let quadrics = (0..base.points.len() as u32).into_par_iter().map(|vertex| Quadric::at(&base, vertex)).collect();
        Self { finer_near: finer_near.iter().map(|point| base.frame.to_local(point)).collect(), base, quadrics }
    }

    pub fn triangles(&self) -> usize {
        self.base.faces().count()
    }

    /// Collapses edges until only `fewest` triangles are left, or all that could go cost too much for `coarseness`.
    pub fn run(&mut self, coarseness: f64, fewest: usize, observer: Option<&dyn Observer>) -> Result<(), Error> {
        let mut vertices: Vec<u32> = self.base.vertices().collect();
        let (mut plans, limit) = (vec![Plan::Stale; self.base.points.len()], (coarseness * COST_LIMIT).powi(2));
        let (mut left, start) = (self.triangles(), vertices.len() as f64);
        while left > fewest {
            report(observer, "layout", 1.0 - vertices.len() as f64 / start)?;
            let is_coarse = vertices.len() < FEW_VERTICES;
            let plan = |&vertex: &u32| match plans[vertex as usize] {
                Plan::Stale => self.cheapest(vertex),
                plan => plan,
            };
            let fresh: Vec<_> = vertices.par_iter().with_min_len(64).map(plan).collect();
            let mut queue = Vec::new();
            for (&vertex, plan) in vertices.iter().zip(fresh) {
                plans[vertex as usize] = plan;
                match plan {
                    Plan::Collapse { into, cost } if cost <= limit => queue.push((cost, vertex, into)),
                    _ => {}
                }
            }
            queue.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            queue.truncate(1 + vertices.len() / if is_coarse { 10 } else { 2 });
            let Some(&(level, ..)) = queue.last() else { break };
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
        let (merged, gone) = (self.quadrics[vertex as usize], star.sides.len() - self.base.fan(&star, into).count());
        self.quadrics[into as usize] += merged;
        self.base.collapse(&star, into);
        gone
    }

    fn cheapest(&self, vertex: u32) -> Plan {
        let Some(star) = self.base.star(vertex) else { return Plan::Stay };
        let mut options: Vec<_> = star.ring.iter().map(|&(into, _)| (self.cost(&star, into), into)).collect();
        options.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let legal = options.into_iter().find(|&(_, into)| self.base.can_collapse(&star, into));
        legal.map_or(Plan::Stay, |(cost, into)| Plan::Collapse { into, cost: cost * self.local_penalty(&star) })
    }

    fn cost(&self, star: &Star, into: u32) -> f64 {
        let (base, mut quadric) = (&self.base, self.quadrics[star.centre as usize]);
        quadric += self.quadrics[into as usize];
        let length = (base.point(into) - base.point(star.centre)).norm_squared();
        let (mut quality, mut stretch, mut penalty) = (1.0_f64, 1.0_f64, 1.0);
        for corners in base.fan(star, into) {
            quality = quality.min(base.quality(corners));
            stretch = stretch.max(base.stretch(corners, corners.map(|corner| star.place(corner))));
            if base.normal(corners).dot(&base.normal([star.centre, corners[1], corners[2]])) < 0.0 {
                penalty = TURNOVER_PENALTY;
            }
        }
        penalty *= stretch.min(MOST_STRETCH).powi(STRETCH_POWER) / quality.max(LEAST_QUALITY).powi(2);
        penalty * (quadric.mean_at(base.point(into)) + LENGTH_WEIGHT * length)
    }

    fn local_penalty(&self, star: &Star) -> f64 {
        let reach = star.ring.iter().fold(0.0, |reach, at| at.1.coords.norm_squared().max(reach));
        let near =
            self.finer_near.iter().filter(|&place| (place - self.base.point(star.centre)).norm_squared() < reach);
        FINER_PENALTY.powi(near.take(3).count() as i32)
    }
}

/// Flips the edges whose triangles gain by it, if that moves the surface little beside collapses of cost `level`.
fn flip_edges(base: &mut Base, vertices: &[u32], level: f64) {
    let sides: Vec<_> = vertices.iter().flat_map(|&vertex| base.outgoing(vertex)).collect();
    for side in sides {
        let is_current = base.atlas.is_alive(side.face().0);
        let Some(twin) = base.twin(side).filter(|&twin| is_current && side < twin) else { continue };
        let [a, b, c, d] = [base.tail(side), base.head(side), base.apex(side), base.apex(twin)];
        let worst = |pair: [[u32; 3]; 2]| base.quality(pair[0]).min(base.quality(pair[1]));
        let new = [[c, a, d], [d, b, c]];
        let across: Vector3<f64> = base.vector(side).cross(&(base.point(d) - base.point(c)));
        let shift = (base.point(c) - base.point(a)).dot(&across).powi(2) / across.norm_squared();
        let is_flat = base.normal(new[0]).dot(&base.normal(new[1])) > 0.0;
        if worst(new) > 1.05 * worst([[a, b, c], [b, a, d]])
            && shift < 0.25 * level
            && is_flat
            && base.flip_stretch(side).is_some_and(|s| s < MOST_FLIP_STRETCH)
        {
            base.flip(side);
        }
    }
}
