//! The result: patches, how they meet, and the CAD faces that they form.

use bspline_core::Surface;
use quad_layout::Side;
use rayon::prelude::*;
use spline_brep::{Leaf, Model, Quad, merge_leaves};

use crate::work::Work;
use crate::{Seam, splines};

/// One bi-quintic Bézier patch.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Patch {
    /// Over the unit square. Its normal points to the mesh's front.
    pub surface: Surface,
    /// The layout quad that it belongs to.
    pub quad: usize,
    /// Its first and last u in that quad.
    pub u: [f64; 2],
    /// Its first and last v in that quad.
    pub v: [f64; 2],
}

/// Patches that meet with common tangent planes everywhere but on creases.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    patches: Vec<Patch>,
    seams: Vec<Seam>,
    quads: Vec<Quad>,
    /// The spline of each quad, if the patches are its pieces.
    faces: Vec<Surface>,
}

impl Network {
    pub(crate) fn of(work: &Work) -> Result<Self, bspline_core::Error> {
        let patches = work.forest.leaves.iter().zip(&work.nets).map(|(cell, net)| {
            let points = net.0.iter().map(|&point| work.target.frame.to_world(&point.into())).collect();
            let [u, v] = [0, 1].map(|axis| [cell.low[axis], cell.low[axis] + cell.size[axis]]);
            Ok(Patch { surface: Surface::bezier([5, 5], points)?, quad: cell.quad, u, v })
        });
        let layout = work.forest.layout;
        let edge = |side: Side| {
            let first = layout.across(side).map_or(side, |other| other.min(side));
            (4 * first.quad + first.k) as u32
        };
        let quads = layout
            .quads()
            .iter()
            .enumerate()
            .map(|(quad, own)| Quad { corners: own.corners, edges: [0, 1, 2, 3].map(|k| edge(Side { quad, k })) });
        let patches = patches.collect::<Result<_, bspline_core::Error>>()?;
        Ok(Self { patches, seams: work.forest.seams().to_vec(), quads: quads.collect(), faces: splines::faces(work)? })
    }

    /// The patches, in the order of their quads.
    pub fn patches(&self) -> &[Patch] {
        &self.patches
    }

    /// Every seam between two patches, once.
    pub fn seams(&self) -> &[Seam] {
        &self.seams
    }

    /// The distance between a seam's two patches and the angle between their normals, in radians, at a share `t` of
    /// its length. Both are rounding errors, but for the angle on a crease. Both are infinite for a seam that names
    /// a patch which this network lacks.
    pub fn seam_mismatch(&self, seam: &Seam, t: f64) -> (f64, f64) {
        if seam.patches.iter().any(|&patch| patch >= self.patches.len()) {
            return (f64::INFINITY, f64::INFINITY);
        }
        let along = [t, seam.range[0] + t * (seam.range[1] - seam.range[0])];
        let [first, second] = [0, 1].map(|which| {
            let uv = Side { quad: 0, k: seam.sides[which] }.site(along[which], 0.0).uv;
            self.patches[seam.patches[which]].surface.derivatives_at(uv.x, uv.y)
        });
        let [m, n] = [&first, &second].map(|at| at.du.cross(&at.dv));
        ((first.point - second.point).norm(), m.cross(&n).norm().atan2(m.dot(&n)))
    }

    /// The same surface with one B-spline face for each layout quad, in their order and over their parameters.
    ///
    /// # Errors
    ///
    /// If rounding has left the patches of a quad, or the faces on an edge, too far apart to be joined.
    pub fn model(&self) -> Result<Model, spline_brep::Error> {
        let groups: Vec<_> = self.patches.chunk_by(|a, b| a.quad == b.quad).collect();
        let face = |quad: usize| {
            if let Some(face) = self.faces.get(quad) {
                return Ok((face.clone(), self.quads[quad]));
            }
            let leaf = |patch: &Patch| Leaf { patch: patch.surface.clone(), u: patch.u, v: patch.v };
            Ok((merge_leaves(&groups[quad].iter().map(leaf).collect::<Vec<_>>())?, self.quads[quad]))
        };
        let faces: Vec<Result<_, spline_brep::Error>> = (0..self.quads.len()).into_par_iter().map(face).collect();
        Model::connected(faces.into_iter().collect::<Result<_, _>>()?)
    }
}
