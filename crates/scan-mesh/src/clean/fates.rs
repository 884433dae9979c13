//! What became of the original's vertices.

use bspline_core::Bounds;
use nalgebra::Point3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Cleaner;
use crate::boxes::Boxes;
use crate::closest::on_triangle;
use crate::tasks::SEARCH;
use crate::{FaceIndex, Mesh};

/// What [`Mesh::clean`] did with a vertex.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// It is a vertex of the cleaned mesh, or lies within the tolerance of it.
    Kept,
    /// It lies inside the material, as where bodies overlapped.
    Buried,
    /// It belonged to a spike, flap or fringe, and lies further than the tolerance from the cleaned mesh.
    Dropped,
}

/// A position as a key.
pub(super) fn bits(point: &Point3<f64>) -> [u64; 3] {
    [point.x, point.y, point.z].map(f64::to_bits)
}

impl Cleaner {
    pub(super) fn fates(&self, original: &Mesh) -> Vec<Fate> {
        if self.report.is_clean() {
            return vec![Fate::Kept; original.points.len()];
        }
        let present: FxHashSet<_> = self.mesh.points.iter().map(bits).collect();
        let index = FaceIndex::new(&self.mesh);
        let buried = Boxes::new(self.buried.iter().map(Bounds::of).collect());
        let fate = |point: &Point3<f64>| {
            let distance = if present.contains(&bits(point)) { 0.0 } else { index.closest(point).distance };
            if distance <= self.fine {
                return Fate::Kept;
            }
            let reach = distance.min(self.tolerance);
            let is_buried =
                buried.near(point, reach).into_iter().any(|k| on_triangle(point, self.buried[k]).0 < reach * reach);
            match (is_buried, distance <= self.tolerance) {
                (true, _) => Fate::Buried,
                (false, true) => Fate::Kept,
                (false, false) => Fate::Dropped,
            }
        };
        original.points.par_iter().with_min_len(SEARCH).map(fate).collect()
    }
}
