//! Removes vertices in rounds, cheapest first.

use bspline_core::{Observer, Vector3, report};
use rayon::prelude::*;

use super::quadric::Quadric;
use crate::Error;
use crate::base::{Base, Star};

/// Weighs an edge's squared length against the squared distance from the input.
const LENGTH_WEIGHT: f64 = 0.02;
/// Worse triangles than this count no more, so that slivers in the input can be removed.
const LEAST_QUALITY: f64 = 0.02;
/// Multiplies the cost of turning a triangle over in space, which only a crumpled input should need.
const TURNOVER_PENALTY: f64 = 1e3;
/// With fewer vertices, rounds take smaller shares and edges are flipped between them.
const FEW_VERTICES: usize = 1500;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Plan {
    Stale,
    Stay,
    Collapse { into: u32, cost: f64 },
}

/// Collapses edges until `triangles` are left or none can go.
pub(super) fn decimate(base: &mut Base, triangles: usize, observer: Option<&dyn Observer>) -> Result<(), Error> {
    let mut vertices: Vec<u32> = base.vertices().collect();
    let mut quadrics: Vec<_> = vertices.par_iter().map(|&vertex| Quadric::at(base, vertex)).collect();
    let mut plans = vec![Plan::Stale; vertices.len()];
    let (mut left, start) = (base.faces().count(), vertices.len() as f64);
    while left > triangles {
        report(observer, "layout", 1.0 - vertices.len() as f64 / start)?;
        let is_coarse = vertices.len() < FEW_VERTICES;
        let plan = |&vertex: &u32| match plans[vertex as usize] {
            plan if plan == Plan::Stale || is_coarse => cheapest(base, &quadrics, vertex),
            plan => plan,
        };
        let fresh: Vec<_> = vertices.par_iter().with_min_len(256).map(plan).collect();
        let mut queue = Vec::new();
        for (&vertex, plan) in vertices.iter().zip(fresh) {
            plans[vertex as usize] = plan;
            if let Plan::Collapse { into, cost } = plan {
                queue.push((cost, vertex, into));
            }
        }
        queue.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        queue.truncate(1 + vertices.len() / if is_coarse { 10 } else { 2 });
        let Some(&(level, ..)) = queue.last() else { break };
        for (_, vertex, into) in queue {
            if left <= triangles || plans[vertex as usize] == Plan::Stale {
                continue;
            }
            plans[vertex as usize] = Plan::Stale;
            if let Some(star) = base.star(vertex).filter(|star| base.can_collapse(star, into)) {
                star.ring.iter().for_each(|&(neighbour, _)| plans[neighbour as usize] = Plan::Stale);
                left -= star.sides.len() - base.fan(&star, into).count();
                let merged = quadrics[vertex as usize];
                quadrics[into as usize] += merged;
                base.collapse(&star, into);
            }
        }
        vertices.retain(|&vertex| base.has_vertex(vertex));
        if is_coarse {
            flip_edges(base, &vertices, level);
        }
    }
    Ok(())
}

fn cheapest(base: &Base, quadrics: &[Quadric], vertex: u32) -> Plan {
    let Some(star) = base.star(vertex) else { return Plan::Stay };
    let mut options: Vec<_> = star.ring.iter().map(|&(into, _)| (cost(base, quadrics, &star, into), into)).collect();
    options.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let legal = options.into_iter().find(|&(_, into)| base.can_collapse(&star, into));
    legal.map_or(Plan::Stay, |(cost, into)| Plan::Collapse { into, cost })
}

fn cost(base: &Base, quadrics: &[Quadric], star: &Star, into: u32) -> f64 {
    let mut quadric = quadrics[star.centre as usize];
    quadric += quadrics[into as usize];
    let length = (base.point(into) - base.point(star.centre)).norm_squared();
    let (mut quality, mut penalty) = (1.0_f64, 1.0);
    for corners in base.fan(star, into) {
        quality = quality.min(base.quality(corners));
        if base.normal(corners).dot(&base.normal([star.centre, corners[1], corners[2]])) < 0.0 {
            penalty = TURNOVER_PENALTY;
        }
    }
    penalty * (quadric.mean_at(base.point(into)) + LENGTH_WEIGHT * length) / quality.max(LEAST_QUALITY).powi(2)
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
        if worst(new) > 1.05 * worst([[a, b, c], [b, a, d]]) && shift < 0.25 * level && is_flat {
            base.flip(side);
        }
    }
}
