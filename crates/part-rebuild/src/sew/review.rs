//! The faults of a scan's model that only show once it is built.

use spline_brep::{FaceFault, FlawKind, Model};

use super::Sewing;
use crate::axes::face_areas;
use crate::fault::Fault;
use crate::topology::Topology;

/// A face is inside out if it has this many times the area of its triangles, and this many squared steps more.
const SWOLLEN: f64 = 2.0;
const SWELLING: f64 = 60.0;
/// It has collapsed if it has less than this many.
const COLLAPSED: f64 = 0.7;

impl Sewing<'_> {
    /// At most one for each face.
    pub(super) fn review(&self, topology: &Topology, model: &Model) -> Vec<Fault> {
        let misshapen = self.misshapen(topology, model);
        if !misshapen.is_empty() {
            return misshapen.into_iter().map(Fault::Face).collect();
        }
        let mut flaws = model.flaws().unwrap_or_default();
        flaws.sort_by_key(|flaw| flaw.face);
        flaws.dedup_by_key(|flaw| flaw.face);
        let fault = |flaw: spline_brep::Flaw| match flaw.kind {
            FlawKind::Crossing => self.blame(topology, flaw.face, FaceFault::Crossing(flaw.point)),
            _ => Fault::Face(flaw.face),
        };
        flaws.into_iter().map(fault).collect()
    }

    /// Where the two sides of a narrow face have met, it has no area. Where they have passed each other, its loop
    /// bounds all the rest of a closed surface.
    fn misshapen(&self, topology: &Topology, model: &Model) -> Vec<usize> {
        let areas = face_areas(model);
        let square = self.precision.spacing.powi(2);
        let sound = |face: usize| COLLAPSED * square..SWOLLEN * topology.faces[face].area + SWELLING * square;
        (0..areas.len()).filter(|&face| !sound(face).contains(&areas[face])).collect()
    }
}
