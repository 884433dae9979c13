//! Ends the crossings of a mesh, by the gentlest means that works.

use bspline_core::crossing_triangles;

use super::contacts::{moved, outward_moves};
use super::{Cleaner, distinct};
use crate::{Error, Mesh};

/// Rounds of parting and uniting. Removing the slivers that a union leaves can make a few new crossings.
const MOST_UNIONS: usize = 3;
/// A mesh with more pairs of crossing triangles than this is beyond mending in good time.
const MOST_CROSSINGS: usize = 200_000;

pub(super) fn crossings(mesh: &Mesh) -> Vec<[u32; 2]> {
    crossing_triangles(&mesh.points, &mesh.triangles)
}

impl Cleaner {
    pub(super) fn untangle(&mut self) -> Result<(), Error> {
        let swollen = moved(&self.mesh.points, &outward_moves(&self.mesh, 0), self.swelling());
        let touching = crossing_triangles(&swollen, &self.mesh.triangles);
        let mut pairs = distinct(crossings(&self.mesh).into_iter().chain(touching));
        for round in 0..MOST_UNIONS {
            if pairs.is_empty() || pairs.len() > MOST_CROSSINGS {
                break;
            }
            if !self.part_contacts(&pairs) && self.unite()? {
                self.drop_scraps()?;
                if round + 1 < MOST_UNIONS {
                    self.tidy_triangles()?;
                }
            }
            pairs = crossings(&self.mesh);
        }
        self.report.crossings_left = self.excise(pairs)?;
        Ok(())
    }
}
