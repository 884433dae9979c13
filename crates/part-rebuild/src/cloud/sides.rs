//! Which tetrahedra lie inside the part (after Amenta, Choi and Kolluri, 2001).
//!
//! Empty balls on one side of a surface overlap deeply, and those on its two sides barely touch. Starting from the far
//! tetrahedra, the one with the clearest votes takes its side, and then votes on those that it meets.

use std::collections::BinaryHeap;

use nalgebra::Point3;
use rayon::prelude::*;

use super::delaunay::{Delaunay, NONE};

/// A facet that is longer than this many steps between points may span what the scanner did not see. It votes so weakly
/// that the inside is known before the outside can pour in.
const LONG_FACET: f64 = 6.0;
const ACROSS_LONG_FACET: f64 = 0.3;
/// A small ball may be a sliver's, on either side. It has little say on a larger one, up to this many steps in radius.
const LARGE_BALL: f64 = 12.0;
/// Votes are ranked in steps of one over this.
const GRADES: f32 = 64.0;

struct Balls<'a> {
    delaunay: &'a Delaunay,
    centres: Vec<Point3<f64>>,
}

impl Balls<'_> {
    /// The cosine of the angle at which two balls through a point cross: 1 if they are the same, and -1 if they touch.
    fn overlap(&self, pair: [u32; 2], point: u32) -> f64 {
        let [a, b] = pair.map(|ball| self.centres[ball as usize] - self.delaunay.points[point as usize]);
        a.dot(&b) / (a.norm() * b.norm())
    }

    /// Each point's poles: its largest ball, and the largest on the other side of it.
    fn poles(&self) -> Vec<[u32; 2]> {
        let points = &self.delaunay.points;
        let mut poles = vec![[NONE; 2]; points.len()];
        for pole in 0..2 {
            let mut reaches = vec![0.0; points.len()];
            for (ball, tetrahedron) in (0..).zip(&self.delaunay.tetrahedra) {
                for corner in tetrahedron.corners.map(|corner| corner as usize) {
                    let out = self.centres[ball as usize] - points[corner];
                    let first = self.centres.get(poles[corner][0] as usize).filter(|_| pole == 1);
                    let reach = first.map_or(out.norm_squared(), |first| out.dot(&(points[corner] - first)));
                    if reach > reaches[corner] {
                        reaches[corner] = reach;
                        poles[corner][pole] = ball;
                    }
                }
            }
        }
        poles
    }
}

/// Whether each tetrahedron is inside.
pub(super) fn insides(delaunay: &Delaunay, spacing: f64) -> Vec<bool> {
    let count = delaunay.tetrahedra.len() as u32;
    let balls = Balls { delaunay, centres: (0..count).into_par_iter().map(|it| delaunay.centre(it)).collect() };
    let poles = balls.poles();
    let size = |ball: u32| {
        let corner = delaunay.tetrahedra[ball as usize].corners[0];
        (balls.centres[ball as usize] - delaunay.points[corner as usize]).norm().min(LARGE_BALL * spacing)
    };
    let mut sides: Vec<Option<bool>> = (0..count).map(|it| delaunay.is_far(it).then_some(false)).collect();
    let mut votes = vec![0.0_f32; count as usize];
    let grade = |votes: f32| (votes.abs() * GRADES) as u32;
    let mut queue: BinaryHeap<_> = (0..count).filter(|&it| delaunay.is_far(it)).map(|it| (u32::MAX, it)).collect();
    while let Some((rank, voter)) = queue.pop() {
        let index = voter as usize;
        if rank != u32::MAX && (sides[index].is_some() || rank != grade(votes[index])) {
            continue;
        }
        let is_inside = *sides[index].get_or_insert(votes[index] > 0.0);
        let tetrahedron = &delaunay.tetrahedra[index];
        for (facet, corner) in tetrahedron.corners.into_iter().enumerate() {
            let is_open = |other: &u32| sides.get(*other as usize) == Some(&None);
            let beside = Some(tetrahedron.neighbours[facet]).filter(is_open).map(|other| {
                let corners = tetrahedron.facet(facet);
                let [a, b, c] = corners.map(|corner| delaunay.points[corner as usize]);
                let is_long = [b - a, c - b, a - c].iter().any(|side| side.norm() > LONG_FACET * spacing);
                let overlap = balls.overlap([voter, other], corners[0]);
                (other, if is_long { ACROSS_LONG_FACET * overlap.max(0.0) } else { overlap })
            });
            let pair = poles[corner as usize];
            let opposite = (0..2).find(|&k| pair[k] == voter).map(|k| pair[1 - k]).filter(is_open);
            let opposite = opposite.map(|other| (other, balls.overlap(pair, corner).powi(3)));
            for (other, agreement) in beside.into_iter().chain(opposite) {
                let weight = agreement * (size(voter) / size(other)).min(1.0);
                votes[other as usize] += if is_inside { weight } else { -weight } as f32;
                queue.push((grade(votes[other as usize]), other));
            }
        }
    }
    sides.into_iter().map(|side| side == Some(true)).collect()
}
