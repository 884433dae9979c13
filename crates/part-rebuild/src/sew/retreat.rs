//! What is done about a fault of an export: always something small, and at its place.

use std::collections::BTreeSet;

use scan_mesh::FaceId;

use super::Sewing;
use crate::fault::Fault;
use crate::labels::Shape;
use crate::topology::{Chain, Topology};

/// A face with this many triangles is a scrap.
const SCRAP: usize = 4;
/// A scrap goes to a free-form neighbour unless another has this many times the border with it.
const FREE_FORM_FIRST: f64 = 4.0;
/// A cut along a crease must leave at least one triangle in this many on either side.
const LEAST_PART: usize = 200;

impl Sewing<'_> {
    /// Changes the faces to blame, but none beside another in one round. Returns whether there was one.
    pub(super) fn retreat(&mut self, topology: &Topology, faults: &[Fault]) -> bool {
        let mut changed = BTreeSet::new();
        for (index, fault) in self.culprits(topology, faults) {
            let face = &topology.faces[index];
            let may_be_mended = self.shape(face).primitive.is_some()
                && face.triangles.len() > SCRAP
                && topology.pinch(self.mesh, index).is_none()
                && topology.neighbours(index).any(|it| changed.contains(&it));
            if !may_be_mended && !fault.faces(topology).iter().any(|face| changed.contains(face)) {
                changed.insert(index);
                self.change(topology, index);
            }
        }
        !changed.is_empty()
    }

    /// Each fault with the face to blame, the smallest first.
    pub(super) fn culprits<'f>(&self, topology: &Topology, faults: &'f [Fault]) -> Vec<(usize, &'f Fault)> {
        let by_area = |a: &usize, b: &usize| topology.faces[*a].area.total_cmp(&topology.faces[*b].area);
        let is_analytic = |face: &usize| self.shape(&topology.faces[*face]).primitive.is_some();
        let culprit = |fault: &'f Fault| {
            let mut faces = fault.faces(topology);
            // A spline follows any corner, so only a primitive can be to blame for one.
            if matches!(fault, Fault::Corner { .. }) && faces.iter().any(is_analytic) {
                faces.retain(is_analytic);
            }
            Some((faces.into_iter().min_by(by_area)?, fault))
        };
        let mut culprits: Vec<_> = faults.iter().filter_map(culprit).collect();
        culprits.sort_by(|a, b| by_area(&a.0, &b.0));
        culprits
    }

    /// Cuts a face in two if it touches itself, and returns whether it did.
    pub(super) fn unpinch(&mut self, topology: &Topology, index: usize) -> bool {
        let face = &topology.faces[index];
        let Some(pinch) = topology.pinch(self.mesh, index) else { return false };
        let half = self.patch(face).half_between(pinch);
        self.labels.add(&half, Shape { primitive: self.shape(face).primitive, support: Vec::new() });
        true
    }

    /// Makes an analytic face free-form, gives up a free-form scrap, and splits any other.
    fn change(&mut self, topology: &Topology, index: usize) {
        if self.unpinch(topology, index) {
            return;
        }
        let face = &topology.faces[index];
        if self.shape(face).primitive.is_some() {
            self.labels.add(&face.triangles, Shape::default());
        } else if let Some(host) = self.host(topology, index).filter(|_| face.triangles.len() <= SCRAP) {
            face.triangles.iter().for_each(|triangle| self.labels.of_triangle[triangle.index()] = host);
        } else {
            let patch = self.patch(face);
            let is_fair = |part: &Vec<FaceId>| {
                LEAST_PART * part.len().min(face.triangles.len() - part.len()) >= face.triangles.len()
            };
            let by_crease = patch.across_crease(0.0).map(|seeds| patch.half_between(seeds));
            let half = by_crease.filter(is_fair).unwrap_or_else(|| patch.half());
            self.labels.add(&half, Shape::default());
        }
    }

    /// The label of the neighbour that a face goes on from most smoothly.
    fn host(&self, topology: &Topology, index: usize) -> Option<usize> {
        let smoothness = |chain: &&Chain| {
            let is_free = chain.faces().all(|face| self.shape(&topology.faces[face]).primitive.is_none());
            let along = |&side| self.mesh.length(side) * (1.0 + self.mesh.dihedral_angle(side).map_or(-1.0, f64::cos));
            chain.sides.iter().map(along).sum::<f64>() * if is_free { FREE_FORM_FIRST } else { 1.0 }
        };
        let chains = topology.chains_of(index).map(|chain| &topology.chains[chain]);
        let best = chains.max_by(|a, b| smoothness(a).total_cmp(&smoothness(b)))?;
        best.faces().find(|&other| other != index).map(|host| topology.faces[host].label)
    }
}
