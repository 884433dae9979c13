//! How the faces of a scan give way. A large one loses only a notch at the fault, which becomes free-form.

use std::collections::BTreeSet;

use nalgebra::Point3;
use scan_mesh::FaceId;

use super::Sewing;
use crate::fault::Fault;
use crate::intent::Intent;
use crate::labels::{Shape, centre_of, vertices_of};
use crate::scan::paint;
use crate::topology::Topology;

/// A notch reaches this many steps between points from the fault, and this many more for each earlier one near it.
const NOTCH: f64 = 3.0;
const DEEPER: f64 = 0.7;
/// A face that would lose more than this share of its triangles goes whole.
const LARGEST_NOTCH: f64 = 0.45;
/// A face is a scrap if it is narrower than this many steps between points, or has less than this many squared.
const NARROW: f64 = 1.6;
const SMALL_AREA: f64 = 25.0;
/// A free-form face of fewer triangles is too small to halve, and grows instead.
const FEWEST_TO_HALVE: usize = 70;
const MOST_SPARINGS: usize = 3;

impl Sewing<'_> {
    /// Mends or carves at each fault, but not twice at one place in a round. Returns whether anything changed.
    pub(super) fn give_way(&mut self, topology: &Topology, faults: &[Fault], intent: &mut Intent) -> bool {
        let apart = 2.0 * NOTCH * self.precision.spacing;
        let mut busy: Vec<Point3<f64>> = Vec::new();
        let mut replaced = BTreeSet::new();
        let mut pins = Vec::new();
        let mut scraps = Vec::new();
        for (index, fault) in self.culprits(topology, faults) {
            let faces = fault.faces(topology);
            let places = self.weakest_edge(topology, fault).as_ref().unwrap_or(fault).places(self.mesh, topology);
            let is_busy = places.iter().any(|place| busy.iter().any(|other| (other - place).norm() < apart));
            if (is_busy && !matches!(fault, Fault::Missed { .. })) || faces.iter().any(|face| replaced.contains(face)) {
                continue;
            }
            if !self.mend(topology, fault, intent, &mut pins) && self.carve(topology, index, &places, &mut scraps) {
                replaced.insert(index);
            }
            busy.extend(places);
        }
        if !pins.is_empty() {
            let leeway = self.leeway();
            intent.pin(&mut self.labels, pins, leeway);
        }
        paint::absorb(self.mesh, &mut self.labels, &scraps, &self.precision);
        paint::tidy(self.mesh, &mut self.labels, &self.precision, false);
        !busy.is_empty() || !replaced.is_empty()
    }

    /// An analytic face that cannot be bounded is carved along its shortest edge, a few times, before it goes whole.
    fn weakest_edge(&mut self, topology: &Topology, fault: &Fault) -> Option<Fault> {
        let Fault::Face(index) = *fault else { return None };
        self.shape(&topology.faces[index]).primitive?;
        let tries = self.spared.entry(topology.faces[index].label).or_default();
        *tries += 1;
        let shortest = topology.chains_of(index).min_by_key(|&chain| topology.chains[chain].sides.len());
        shortest.filter(|_| *tries <= MOST_SPARINGS).map(Fault::Edge)
    }

    /// Changes a face at these places, or as a whole if there are none. Returns whether all of it has changed.
    fn carve(&mut self, topology: &Topology, index: usize, places: &[Point3<f64>], scraps: &mut Vec<FaceId>) -> bool {
        if self.unpinch(topology, index) {
            return true;
        }
        let face = &topology.faces[index];
        let notch = self.near(&face.triangles, places);
        let is_whole = notch.is_empty() || notch.len() as f64 > LARGEST_NOTCH * face.triangles.len() as f64;
        let taken = if is_whole { &face.triangles } else { &notch };
        self.notches.extend(places.first());
        if self.shape(face).primitive.is_none() {
            if places.is_empty() && face.triangles.len() >= FEWEST_TO_HALVE {
                self.labels.add(&self.patch(face).half(), Shape::default());
            } else {
                self.grow(taken, face.label);
            }
        } else if self.is_scrap(topology, index) && self.absorbed.insert(face.label) {
            scraps.extend(&face.triangles);
            return true;
        } else {
            let label = self.notch_label(face.label);
            taken.iter().for_each(|triangle| self.labels.of_triangle[triangle.index()] = label);
        }
        is_whole
    }

    fn is_scrap(&self, topology: &Topology, index: usize) -> bool {
        let step = self.precision.spacing;
        topology.faces[index].area < SMALL_AREA * step * step || topology.width(self.mesh, index) < NARROW * step
    }

    /// Those of the triangles that a notch at these places takes.
    fn near(&self, triangles: &[FaceId], places: &[Point3<f64>]) -> Vec<FaceId> {
        let step = self.precision.spacing;
        let distance = |point: Point3<f64>| places.iter().map(|it| (it - point).norm()).fold(f64::INFINITY, f64::min);
        let earlier = self.notches.iter().filter(|&&notch| distance(notch) < 2.0 * NOTCH * step).count();
        let distances: Vec<_> = triangles.iter().map(|&triangle| distance(centre_of(self.mesh, triangle))).collect();
        let nearest = distances.iter().copied().fold(f64::INFINITY, f64::min);
        let reach = nearest + (NOTCH + DEEPER * earlier as f64) * step;
        triangles.iter().zip(distances).filter(|(_, distance)| *distance < reach).map(|(&it, _)| it).collect()
    }

    /// The notches of one surface share a label, so that those which touch are one face.
    fn notch_label(&mut self, label: usize) -> usize {
        *self.notch_labels.entry(label).or_insert_with(|| {
            self.labels.shapes.push(Shape::default());
            self.labels.shapes.len() - 1
        })
    }

    /// Gives a label the ring round these triangles.
    fn grow(&mut self, triangles: &[FaceId], label: usize) {
        for side in vertices_of(self.mesh, triangles).into_iter().flat_map(|corner| self.mesh.outgoing(corner)) {
            self.labels.of_triangle[side.face().index()] = label;
        }
    }
}
