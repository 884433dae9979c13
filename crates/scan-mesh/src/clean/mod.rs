//! Cleans a mesh's topology for a tolerance, and leaves its shape alone.

mod borders;
mod contacts;
mod excise;
mod fates;
mod handles;
mod holes;
mod joints;
mod needles;
mod nudge;
mod report;
mod scraps;
mod sew;
mod slits;
mod spikes;
mod tidy;
mod union;
mod untangle;

use bspline_core::support::quantile;
use nalgebra::Point3;

use crate::repair::facing::wrongly_facing;
use crate::repair::manifold;
use crate::{Error, FaceId, Mesh, VertexId};
pub use fates::Fate;
pub use report::CleanReport;

/// Detail below this many tolerances is of no account,
const FINE: f64 = 0.1;
/// unless it is above this share of the median edge.
const FINE_OF_EDGE: f64 = 0.25;
/// However loose the tolerance, no vertex moves further than this many times the spacing of the vertices.
const REACH_OF_SPACING: f64 = 1.5;

/// A cleaned mesh, and how it relates to the one that it came from.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cleaned {
    /// The mesh. Where nothing was wrong it has the same vertices and triangles, but not their numbers.
    pub mesh: Mesh,
    /// What was changed.
    pub report: CleanReport,
    /// What became of each vertex of the original.
    pub fates: Vec<Fate>,
}

/// A mesh on its way through the steps, each of which is a file.
struct Cleaner {
    mesh: Mesh,
    tolerance: f64,
    /// How far a vertex may move: the tolerance, unless that would carry it past its neighbours.
    reach: f64,
    /// A length that is of no account.
    fine: f64,
    report: CleanReport,
    /// The area of patches that lies far from the original.
    invented: f64,
    /// The triangles that were removed because they lay inside the material.
    buried: Vec<[Point3<f64>; 3]>,
}

impl Mesh {
    /// Removes what would keep a surface within `tolerance` of the mesh, in its units, from being simple and sound.
    ///
    /// It sews cracks, closes small holes, cuts small handles, tidies ragged borders, removes spikes, flaps and
    /// slivers, unites bodies that overlap, and mends the mesh where it cuts through itself. Closed pieces stay
    /// closed. It takes nearly linear time, and [`CleanReport::crossings_left`] counts what it could not mend.
    ///
    /// # Errors
    /// [`Error::Tolerance`] if the tolerance is not positive and finite.
    pub fn clean(&self, tolerance: f64) -> Result<Cleaned, Error> {
        if !(tolerance > 0.0 && tolerance.is_finite()) {
            return Err(Error::Tolerance);
        }
        let median_edge = median(self.edges().map(|side| self.length(side)).collect());
        let fine = (FINE * tolerance).min(FINE_OF_EDGE * median_edge);
        let area: f64 = self.faces().map(|face| self.area(face)).sum();
        let spacing = (area / self.points.len() as f64).sqrt().max(median_edge);
        let reach = tolerance.min(REACH_OF_SPACING * spacing);
        let mut cleaner = Cleaner {
            mesh: self.clone(),
            tolerance,
            reach,
            fine,
            report: CleanReport::default(),
            invented: 0.0,
            buried: Vec::new(),
        };
        cleaner.sew_cracks()?;
        cleaner.open_pinches()?;
        cleaner.close_holes()?;
        cleaner.widen_needles()?;
        cleaner.drop_scraps()?;
        cleaner.tidy_borders()?;
        cleaner.remove_spikes();
        cleaner.tidy_triangles()?;
        if !cleaner.report.is_clean() {
            let wrong = wrongly_facing(&cleaner.mesh);
            cleaner.mesh = cleaner.mesh.turned_over(&wrong)?;
        }
        cleaner.close_slits();
        cleaner.untangle()?;
        cleaner.cut_handles()?;
        cleaner.drop_buried_bodies()?;
        let fates = cleaner.fates(self);
        Ok(Cleaned { mesh: cleaner.mesh, report: cleaner.report, fates })
    }
}

impl Cleaner {
    /// Takes other triangles on the same vertices, unless none of them has an area. Returns whether it did.
    fn rebuild(&mut self, triangles: Vec<[u32; 3]>) -> Result<bool, Error> {
        match manifold(&self.mesh.points, triangles) {
            Ok((mesh, _)) => self.mesh = mesh,
            Err(Error::NoTriangles) => return Ok(false),
            Err(error) => return Err(error),
        }
        Ok(true)
    }

    /// Removes triangles, unless they are none or all. Returns whether it did.
    fn remove(&mut self, faces: &[FaceId]) -> Result<bool, Error> {
        Ok(!faces.is_empty() && self.rebuild(triangles_without(&self.mesh, faces))?)
    }
}

fn triangles_without(mesh: &Mesh, faces: &[FaceId]) -> Vec<[u32; 3]> {
    let mut is_kept = vec![true; mesh.triangles.len()];
    faces.iter().for_each(|face| is_kept[face.index()] = false);
    mesh.triangles.iter().zip(is_kept).filter(|(_, is_kept)| *is_kept).map(|(triangle, _)| *triangle).collect()
}

/// The corners of some triangles, each once, rising.
fn vertices_of(mesh: &Mesh, faces: &[FaceId]) -> Vec<VertexId> {
    distinct(faces.iter().flat_map(|&face| mesh.corners(face)))
}

/// The triangles at some vertices, each once, rising.
fn faces_at(mesh: &Mesh, vertices: &[VertexId]) -> Vec<FaceId> {
    distinct(vertices.iter().flat_map(|&vertex| mesh.outgoing(vertex)).map(|side| side.face()))
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// The lower median of at least one number.
fn median(mut values: Vec<f64>) -> f64 {
    quantile(&mut values, 0.5)
}
