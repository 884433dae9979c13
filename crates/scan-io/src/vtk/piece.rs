//! The arrays that either VTK format gives, and the scan that they make.

use nalgebra::{Point3, Vector3};

use super::cells::{PIXEL, Surface, VOXEL};
use crate::builder::{Builder, vertex_index};
use crate::error::Fault;
use crate::limits;
use crate::words::whole;

#[derive(Default)]
pub(super) struct Piece {
    /// x, y and z of one point after another.
    pub points: Vec<f64>,
    pub normals: Vec<f64>,
    pub cells: Vec<(Cells, Kinds)>,
    /// The points along each direction, if they form a structured grid.
    pub grid: Option<[u64; 3]>,
}

#[derive(Default)]
pub(super) struct Cells {
    /// Where each cell ends in `corners`.
    pub ends: Vec<f64>,
    pub corners: Vec<f64>,
}

/// VTK's numbers for the types of the cells.
pub(super) enum Kinds {
    All(u8),
    Each(Vec<f64>),
}

impl Piece {
    pub fn add_to(self, builder: &mut Builder) -> Result<(), Fault> {
        let first = builder.points.len();
        let count = self.points.len() / 3;
        limits::check("points", (first + count) as u64, limits::POINTS)?;
        builder.points.extend(self.points.chunks_exact(3).map(Point3::from_slice));
        let normals = if self.normals.len() == self.points.len() { &self.normals[..] } else { &[] };
        builder.add_normals(first, normals.chunks_exact(3).map(Vector3::from_column_slice));
        let mut surface = Surface::new(builder);
        for (cells, kinds) in &self.cells {
            cells.add_to(&mut surface, kinds, first as u32, count as u64)?;
        }
        if let Some(grid) = self.grid {
            if grid.into_iter().fold(1, u64::saturating_mul) != count as u64 {
                return Err(Fault::malformed(format!("a grid of {grid:?} does not have {count} points")));
            }
            add_grid(&mut surface, grid.map(|size| size as u32), first as u32)?;
        }
        surface.finish()
    }
}

impl Cells {
    fn add_to(&self, surface: &mut Surface, kinds: &Kinds, first: u32, points: u64) -> Result<(), Fault> {
        let mismatch = || Fault::malformed("the offsets, types and corners of the cells do not match");
        if matches!(kinds, Kinds::Each(kinds) if kinds.len() != self.ends.len()) {
            return Err(mismatch());
        }
        let mut start = 0;
        let mut corners = Vec::new();
        for (cell, &end) in self.ends.iter().enumerate() {
            corners.clear();
            for &index in self.corners.get(start..end as usize).ok_or_else(mismatch)? {
                corners.push(first + vertex_index(whole(index).ok_or_else(mismatch)?, points)?);
            }
            start = end as usize;
            let kind = match kinds {
                Kinds::All(kind) => *kind,
                Kinds::Each(kinds) => kinds[cell] as u8,
            };
            surface.add(kind, &corners)?;
        }
        if start == self.corners.len() { Ok(()) } else { Err(mismatch()) }
    }
}

/// The first direction runs fastest. A direction with one point has no cells along it.
fn add_grid(surface: &mut Surface, sizes: [u32; 3], first: u32) -> Result<(), Fault> {
    if sizes.contains(&0) {
        return Ok(());
    }
    let strides = [1, sizes[0], sizes[0] * sizes[1]];
    let mut offsets = vec![0];
    let mut lowest_corners = vec![first];
    for (size, stride) in sizes.into_iter().zip(strides).filter(|&(size, _)| size > 1) {
        offsets = [0, stride].iter().flat_map(|step| offsets.iter().map(move |offset| offset + step)).collect();
        lowest_corners = (0..size - 1).flat_map(|k| lowest_corners.iter().map(move |low| low + k * stride)).collect();
    }
    let kind = match offsets.len() {
        4 => PIXEL,
        8 => VOXEL,
        _ => return Ok(()),
    };
    let corners = |lowest: u32| offsets.iter().map(|offset| lowest + offset).collect::<Vec<_>>();
    lowest_corners.into_iter().try_for_each(|lowest| surface.add(kind, &corners(lowest)))
}
