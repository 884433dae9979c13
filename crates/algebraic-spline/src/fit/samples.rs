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

/// Sorted by cell.
pub(super) fn samples(cloud: &Cloud, cell_size: f64) -> Vec<Sample> {
    let position = |index: usize| cloud.points[index].coords / cell_size;
    let group = |index: usize| {
        let (cell, place) = Key::locate(&position(index))?;
        let part = place.iter().fold(0, |part, t| part * PARTS as u16 + (t * PARTS).min(PARTS - 1.0) as u16);
        // The two sides of a thin wall stay apart.
        let normal = cloud.normals[index];
        let facing = 2 * normal.iamax() as u16 + u16::from(normal[normal.iamax()] < 0.0);
        Some((cell, 6 * part + facing, index as u32))
    };
    let mut order: Vec<_> =
        (0..cloud.points.len()).into_par_iter().with_min_len(POINTS_PER_TASK).filter_map(group).collect();
    order.par_sort_unstable();
    let merge = |group: &[(Key, u16, u32)]| {
        let cell = group[0].0;
        let members = group.iter().map(|member| member.2 as usize);
        let place = members.clone().map(|index| position(index) - cell.corner()).sum::<Vector3<f64>>();
        let normal = members.map(|index| cloud.normals[index]).sum::<Vector3<f64>>().normalize();
        Sample { cell, place: place / group.len() as f64, normal, weight: 1.0, count: group.len() }
    };
    order.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(merge).collect()
}
