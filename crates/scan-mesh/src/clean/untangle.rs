//! Ends the crossings of a mesh, by the gentlest means that works.

use std::hash::BuildHasher;

use bspline_core::Bounds;
use bspline_core::crossing_triangles;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::contacts::{moved, outward_moves};
use super::fates::bits;
use super::{Cleaner, distinct};
use crate::boxes::Boxes;
use crate::{Error, FaceId, Mesh};

/// Rounds of parting and uniting. Removing the slivers that a union leaves can make a few new crossings.
const MOST_UNIONS: usize = 3;
/// A mesh with more pairs of crossing triangles than this is beyond mending in good time.
const MOST_CROSSINGS: usize = 300_000;

/// The triangles of a mesh that cross nothing. After a change, only the others need to be tested.
pub(super) struct Cleared(FxHashSet<u64>);

impl Cleared {
    /// Given all the pairs that cross.
    pub fn new(mesh: &Mesh, pairs: &[[u32; 2]]) -> Self {
        let mut cleared: FxHashSet<_> = mesh.faces().map(|face| fingerprint(mesh, face)).collect();
        pairs.iter().flatten().for_each(|&face| _ = cleared.remove(&fingerprint(mesh, FaceId(face))));
        Self(cleared)
    }

    /// The pairs that cross in the changed mesh.
    pub fn crossings(&self, mesh: &Mesh) -> Vec<[u32; 2]> {
        let of_face = |face: usize| Bounds::of(mesh.corner_points(FaceId(face as u32)));
        let suspects = mesh.faces().filter(|&face| !self.0.contains(&fingerprint(mesh, face)));
        let near =
            Boxes::new(suspects.map(|face| of_face(face.index())).collect()).select(mesh.triangles.len(), of_face);
        let triangles: Vec<_> = near.iter().map(|&face| mesh.triangles[face]).collect();
        let pairs = crossing_triangles(&mesh.points, &triangles);
        pairs.into_iter().map(|pair| pair.map(|k| near[k as usize] as u32)).collect()
    }
}

/// Tells triangles apart by where their corners are.
fn fingerprint(mesh: &Mesh, face: FaceId) -> u64 {
    FxBuildHasher.hash_one(mesh.corner_points(face).map(|corner| bits(&corner).map(|word| word ^ word >> 32)))
}

impl Cleaner {
    pub(super) fn untangle(&mut self) -> Result<(), Error> {
        let swollen = moved(&self.mesh.points, &outward_moves(&self.mesh, 0), self.swelling());
        let touching = crossing_triangles(&swollen, &self.mesh.triangles);
        let pairs = crossing_triangles(&self.mesh.points, &self.mesh.triangles);
        let contacts = distinct(pairs.iter().copied().chain(touching));
        self.part_or_unite(pairs, contacts)
    }

    /// Ends the crossings that a change has made to a mesh that had none.
    pub(super) fn untangle_since(&mut self, before: &Mesh) -> Result<(), Error> {
        let pairs = Cleared::new(before, &[]).crossings(&self.mesh);
        self.part_or_unite(pairs.clone(), pairs)
    }

    /// `contacts` are the `pairs` that cross, and those that touch.
    fn part_or_unite(&mut self, mut pairs: Vec<[u32; 2]>, mut contacts: Vec<[u32; 2]>) -> Result<(), Error> {
        for round in 0..MOST_UNIONS {
            if contacts.is_empty() || contacts.len() > MOST_CROSSINGS {
                break;
            }
            let cleared = Cleared::new(&self.mesh, &pairs);
            if !self.part_contacts(&contacts) && self.unite()? {
                if round == 0 {
                    // Where open pieces overlapped, the rim of each now lies just above the other.
                    self.sew_cracks()?;
                    self.close_holes()?;
                }
                self.drop_scraps()?;
                if round + 1 < MOST_UNIONS {
                    self.tidy_triangles()?;
                }
            }
            pairs = cleared.crossings(&self.mesh);
            if pairs == contacts {
                break;
            }
            contacts.clone_from(&pairs);
        }
        self.report.crossings_left = self.excise(pairs)?;
        Ok(())
    }
}
