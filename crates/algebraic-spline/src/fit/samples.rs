//! The points of each cell, merged where they are much closer together than the spline can resolve.
//!
//! This bounds the work for a cell, and keeps dense areas from outweighing the tension.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::cloud::Cloud;
use crate::lattice::Key;

/// Points merge within one of this many parts of a cell, each way.
const PARTS: f64 = 4.0;
/// Fewer are not worth handing to a thread.
const POINTS_PER_TASK: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub cell: Key,
    pub place: Vector3<f64>,
    pub normal: Vector3<f64>,
    /// The factor on its squared value.
    pub weight: f64,
    /// The number of points merged into it.
    pub count: usize,
}

/// A point's cell, the group within that which it is merged with, and its index, in one word that sorts quickly.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u128);

impl Entry {
    fn new(cell: Key, group: u32, index: usize) -> Self {
        Self(u128::from(cell.rank()) << u64::BITS | u128::from(group) << u32::BITS | index as u128)
    }

    fn cell(self) -> Key {
        Key::of_rank((self.0 >> u64::BITS) as u64)
    }

    fn index(self) -> usize {
        self.0 as u32 as usize
    }

    fn merges_with(&self, other: &Self) -> bool {
        self.0 >> u32::BITS == other.0 >> u32::BITS
    }
}

/// Sorted by cell.
pub(super) fn samples(cloud: &Cloud, cell_size: f64) -> Vec<Sample> {
    let position = |index: usize| cloud.points[index].coords / cell_size;
    let entry = |index: usize| {
        let (cell, place) = Key::locate(&position(index))?;
        let part = place.iter().fold(0, |part, t| part * PARTS as u32 + (t * PARTS).min(PARTS - 1.0) as u32);
        // The two sides of a thin wall stay apart.
        let normal = cloud.normals[index];
        let facing = 2 * normal.iamax() as u32 + u32::from(normal[normal.iamax()] < 0.0);
        Some(Entry::new(cell, 6 * part + facing, index))
    };
    let mut order: Vec<_> =
        (0..cloud.points.len()).into_par_iter().with_min_len(POINTS_PER_TASK).filter_map(entry).collect();
    order.par_sort_unstable();
    let merge = |group: &[Entry]| {
        let cell = group[0].cell();
        let members = group.iter().map(|member| member.index());
        let place = members.clone().map(|index| position(index) - cell.corner()).sum::<Vector3<f64>>();
        let normal = members.map(|index| cloud.normals[index]).sum::<Vector3<f64>>().normalize();
        Sample { cell, place: place / group.len() as f64, normal, weight: 1.0, count: group.len() }
    };
    let groups: Vec<_> = order.chunk_by(Entry::merges_with).collect();
    groups.into_par_iter().with_min_len(POINTS_PER_TASK).map(merge).collect()
}
