//! The triangles of VTK's cells. Of solid cells, only the faces that no other cell shares are kept.

use nalgebra::Vector3;

use crate::builder::{Builder, strip};
use crate::error::Fault;

pub(super) const VERTEX: u8 = 1;
pub(super) const LINE: u8 = 3;
pub(super) const STRIP: u8 = 6;
pub(super) const POLYGON: u8 = 7;
pub(super) const PIXEL: u8 = 8;
pub(super) const VOXEL: u8 = 11;
/// Empty cells, vertices and lines. Their points stay in the scan.
const WITHOUT_AREA: [u8; 7] = [0, VERTEX, 2, LINE, 4, 21, 35];

struct Shape {
    /// VTK's number for it, then those of its quadratic forms.
    kinds: &'static [u8],
    corners: usize,
    faces: &'static [&'static [usize]],
    /// In the order of the nodes that a quadratic cell has at their middles, after its corners.
    edges: &'static [[usize; 2]],
}

#[rustfmt::skip]
const SHAPES: [Shape; 8] = [
    Shape { kinds: &[5, 22, 34], corners: 3, faces: &[&[0, 1, 2]], edges: &[[0, 1], [1, 2], [2, 0]] },
    Shape { kinds: &[9, 23, 28], corners: 4, faces: &[&[0, 1, 2, 3]], edges: &[[0, 1], [1, 2], [2, 3], [3, 0]] },
    Shape { kinds: &[PIXEL], corners: 4, faces: &[&[0, 1, 3, 2]], edges: &[] },
    Shape {
        kinds: &[10, 24], corners: 4,
        faces: &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
        edges: &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
    },
    Shape {
        kinds: &[VOXEL], corners: 8,
        faces: &[&[0, 2, 3, 1], &[4, 5, 7, 6], &[0, 1, 5, 4], &[1, 3, 7, 5], &[3, 2, 6, 7], &[2, 0, 4, 6]],
        edges: &[],
    },
    Shape {
        kinds: &[12, 25, 29], corners: 8,
        faces: &[&[0, 3, 2, 1], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]],
        edges: &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]],
    },
    Shape {
        kinds: &[13, 26, 32], corners: 6,
        faces: &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
        edges: &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
    },
    Shape {
        kinds: &[14, 27], corners: 5,
        faces: &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        edges: &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]],
    },
];

/// Marks the fourth corner of a triangle, and the middles of a linear face.
const NONE: u32 = u32::MAX;

struct Face {
    corners: [u32; 4],
    /// The node on the side that follows each corner.
    middles: [u32; 4],
    is_reversed: bool,
}

pub(super) struct Surface<'a> {
    builder: &'a mut Builder,
    /// The faces of solid cells, after their sorted corners.
    of_solids: Vec<([u32; 4], Face)>,
}

impl<'a> Surface<'a> {
    pub fn new(builder: &'a mut Builder) -> Self {
        Self { builder, of_solids: Vec::new() }
    }

    pub fn add(&mut self, kind: u8, nodes: &[u32]) -> Result<(), Fault> {
        match kind {
            POLYGON => self.builder.add_face(nodes),
            STRIP => strip(nodes).try_for_each(|triangle| self.builder.add_face(&triangle)),
            _ if WITHOUT_AREA.contains(&kind) => Ok(()),
            _ => self.add_shape(kind, nodes),
        }
    }

    fn add_shape(&mut self, kind: u8, nodes: &[u32]) -> Result<(), Fault> {
        let unknown =
            || Fault::malformed(format!("VTK cells of type {kind} cannot be read; extract the surface first"));
        let shape = SHAPES.iter().find(|shape| shape.kinds.contains(&kind)).ok_or_else(unknown)?;
        let edges = if kind == shape.kinds[0] { &[] } else { shape.edges };
        if nodes.len() < shape.corners + edges.len() {
            return Err(Fault::malformed(format!("a cell of type {kind} has only {} points", nodes.len())));
        }
        for ring in shape.faces {
            let mut face = Face { corners: [NONE; 4], middles: [NONE; 4], is_reversed: false };
            for (k, &from) in ring.iter().enumerate() {
                let to = ring[(k + 1) % ring.len()];
                let edge = edges.iter().position(|&edge| edge == [from, to] || edge == [to, from]);
                face.corners[k] = nodes[from];
                face.middles[k] = edge.map_or(NONE, |edge| nodes[shape.corners + edge]);
            }
            if shape.faces.len() == 1 {
                return face.add_to(self.builder);
            }
            face.is_reversed = self.faces_inwards(&face.corners[..ring.len()], &nodes[..shape.corners]);
            let mut key = face.corners;
            key.sort_unstable();
            self.of_solids.push((key, face));
        }
        Ok(())
    }

    /// Writers disagree on which way round a solid cell's corners run.
    fn faces_inwards(&self, face: &[u32], cell: &[u32]) -> bool {
        let at = |node: u32| self.builder.points[node as usize];
        let normal = (at(face[2]) - at(face[0])).cross(&(at(face[face.len() - 1]) - at(face[1])));
        let mean =
            |nodes: &[u32]| nodes.iter().map(|&it| at(it) - at(face[0])).sum::<Vector3<f64>>() / nodes.len() as f64;
        normal.dot(&(mean(cell) - mean(face))) > 0.0
    }

    pub fn finish(mut self) -> Result<(), Fault> {
        self.of_solids.sort_unstable_by_key(|(key, _)| *key);
        let mut lone = self.of_solids.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() == 1);
        lone.try_for_each(|same| same[0].1.add_to(self.builder))
    }
}

impl Face {
    /// A quadratic face is a triangle at each corner, and the polygon of its middles.
    fn add_to(&self, builder: &mut Builder) -> Result<(), Fault> {
        let count = if self.corners[3] == NONE { 3 } else { 4 };
        let mut add = |ring: &[u32]| match self.is_reversed {
            true => builder.add_face(&ring.iter().rev().copied().collect::<Vec<_>>()),
            false => builder.add_face(ring),
        };
        if self.middles[0] == NONE {
            return add(&self.corners[..count]);
        }
        (0..count).try_for_each(|k| add(&[self.corners[k], self.middles[k], self.middles[(k + count - 1) % count]]))?;
        add(&self.middles[..count])
    }
}
