//! Each point's Delaunay neighbours in its own tangent plane.

use nalgebra::{Vector2, Vector3};
use rayon::prelude::*;

use crate::samples::Samples;

/// Marks a direction in which a point has no neighbour.
const GAP: u32 = u32::MAX;
const MOST: usize = 14;
/// Fewer points are not worth another thread.
const POINTS_PER_TASK: usize = 256;
/// A nudge is up to 65,535 of these, in spacings: far above rounding, and far below any shape.
const NUDGE_STEP: f64 = 1e-8;

/// A point's neighbours in order round it.
#[derive(Clone, Copy)]
pub(super) struct Fan {
    ring: [u32; MOST],
    count: u32,
}

impl Fan {
    /// The other two corners of each of its triangles.
    pub fn sectors(&self) -> impl Iterator<Item = [u32; 2]> {
        let ring = &self.ring[..self.count as usize];
        let pairs = ring.iter().zip(ring.iter().skip(1).chain(ring.first()));
        pairs.map(|(&a, &b)| [a, b]).filter(|pair| !pair.contains(&GAP))
    }

    /// The third corners of its triangles that have this neighbour.
    pub fn beside(&self, neighbour: u32) -> impl Iterator<Item = u32> {
        self.sectors().filter(move |pair| pair.contains(&neighbour)).map(move |[a, b]| a ^ b ^ neighbour)
    }
}

/// A corner of a Voronoi cell, and the neighbour beyond the side that starts there.
type Corner = (Vector2<f64>, u32);

pub(super) fn of(samples: &Samples) -> Vec<Fan> {
    let indices = (0..samples.points.len()).into_par_iter().with_min_len(POINTS_PER_TASK);
    indices.map_init(Default::default, |(cell, spare), index| fan(samples, index, cell, spare)).collect()
}

/// A tiny fixed move of a point, in spacings, so that the corners of a grid's square agree on its diagonal.
fn nudge(index: u32) -> Vector3<f64> {
    let mixed = u64::from(index).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    Vector3::from_fn(|axis, _| f64::from((bits >> (16 * axis + 16)) as u16) * NUDGE_STEP)
}

/// The Voronoi cell starts as a square of the neighbourhood's size, so that no triangle is wider than that.
fn fan(samples: &Samples, index: usize, cell: &mut Vec<Corner>, spare: &mut Vec<Corner>) -> Fan {
    let [s, t] = pointcloud::tangents(&samples.tangents[index].normal);
    let reach = samples.reach(index);
    cell.clear();
    cell.extend([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].map(|at| (reach * Vector2::from(at), GAP)));
    for &neighbour in samples.graph.neighbours(index) {
        let offset = samples.tangents[index].unfolded(&samples.tangents[neighbour as usize])
            + (nudge(neighbour) - nudge(index as u32)) * samples.spacing;
        let site = Vector2::new(offset.dot(&s), offset.dot(&t));
        let beyond = |at: &Vector2<f64>| at.dot(&site) - 0.5 * site.norm_squared();
        if cell.iter().all(|(at, _)| beyond(at) <= 0.0) {
            continue;
        }
        spare.clear();
        for (&(from, side), (to, _)) in cell.iter().zip(cell[1..].iter().chain(cell.first())) {
            let here = beyond(&from);
            let there = beyond(to);
            if here <= 0.0 {
                spare.push((from, side));
            }
            if (here <= 0.0) != (there <= 0.0) {
                spare.push((from + (to - from) * (here / (here - there)), if here <= 0.0 { neighbour } else { side }));
            }
        }
        std::mem::swap(cell, spare);
    }
    let mut ring = [GAP; MOST];
    let kept = if cell.len() > MOST { MOST - 1 } else { MOST };
    ring.iter_mut().zip(cell.iter().take(kept)).for_each(|(slot, corner)| *slot = corner.1);
    Fan { ring, count: cell.len().min(MOST) as u32 }
}
