//! The faults of a scan's model that only show once it is built.

use nalgebra::Point3;
use rayon::prelude::*;
use scan_mesh::VertexId;
use spline_brep::{FaceFault, FlawKind, Locator, Model};

use super::Sewing;
use crate::axes::face_areas;
use crate::fault::Fault;
use crate::precision::MOST_MISSED;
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
        if flaws.is_empty() { self.misses(topology, model) } else { flaws.into_iter().map(fault).collect() }
    }

    /// The analytic faces that miss most points, if the model misses too many.
    fn misses(&self, topology: &Topology, model: &Model) -> Vec<Fault> {
        let mesh = self.mesh;
        let face_of =
            |vertex: VertexId| Some(topology.face_of_triangle[mesh.outgoing(vertex).next()?.face().index()] as usize);
        let surface_of = |face: usize| self.shape(&topology.faces[face]).primitive;
        let mut suspects: Vec<_> =
            self.measured.iter().filter_map(|&vertex| Some((face_of(vertex)?, mesh.point(vertex)))).collect();
        suspects.retain(|(face, _)| surface_of(*face).is_some());
        let locator = Locator::new(model);
        let reach = self.precision.missed;
        let is_missed = |(face, point): &(usize, Point3<f64>)| {
            surface_of(*face)
                .is_some_and(|it| locator.closest_from(point, *face, it.parameters_of(point), reach).distance > reach)
        };
        let mut missed: Vec<_> = suspects.into_par_iter().filter(is_missed).collect();
        let allowed = (MOST_MISSED * self.measured.len() as f64) as usize;
        if missed.len() <= allowed {
            return Vec::new();
        }
        missed.sort_by_key(|(face, _)| *face);
        let mut by_face: Vec<_> = missed.chunk_by(|a, b| a.0 == b.0).collect();
        by_face.sort_by_key(|points| points.len());
        let mut spared = 0;
        by_face.retain(|points| {
            spared += points.len();
            2 * spared > allowed
        });
        let fault = |own: &[(usize, Point3<f64>)]| Fault::Missed {
            face: own[0].0,
            points: own.iter().map(|it| it.1).collect(),
        };
        by_face.into_iter().map(fault).collect()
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

/// How bad the faults of a review are; lower is better. Any flaw is worse than missed points.
pub(super) fn badness(faults: &[Fault]) -> [usize; 2] {
    let missed =
        || faults.iter().filter_map(|it| if let Fault::Missed { points, .. } = it { Some(points.len()) } else { None });
    [faults.len() - missed().count(), missed().sum()]
}
