//! What is done about a fault: always something small, and at its place.

use std::collections::BTreeSet;

use scan_mesh::FaceId;

use super::Sewing;
use crate::fault::Fault;
use crate::intent::{Intent, Pin};
use crate::labels::{Shape, spread};
use crate::precision::Source;
use crate::scan::paint;
use crate::topology::{Chain, Topology};

/// A face of an export with this many triangles is a scrap.
const SCRAP: usize = 4;
/// A face of a scan is one if it is narrower than this many steps between points, or has less than this many squared.
const NARROW: f64 = 1.6;
const SMALL_AREA: f64 = 25.0;
/// A scrap goes to a free-form neighbour unless another has this many times the border with it.
const FREE_FORM_FIRST: f64 = 4.0;
/// A cut along a crease must leave at least one triangle in this many on either side.
const LEAST_PART: usize = 200;
/// Surfaces are pinned to a place within this many steps between points of them all, up to this often.
const FURTHEST_PIN: f64 = 0.8;
const MOST_PINNINGS: usize = 3;
const PINS_PER_EDGE: usize = 3;

impl Sewing<'_> {
    /// Changes the faces to blame, but none beside another in one round. Returns one of them.
    pub(super) fn retreat(&mut self, topology: &Topology, faults: Vec<Fault>, intent: &mut Intent) -> Option<usize> {
        let area = |face: usize| topology.faces[face].area;
        let smallest = |faces: &[usize]| faces.iter().copied().min_by(|&a, &b| area(a).total_cmp(&area(b)));
        let mut first = None;
        let mut blamed = Vec::new();
        let mut pins = Vec::new();
        let mut mended = BTreeSet::new();
        for fault in faults {
            let mut faces = match &fault {
                Fault::Face(face) => vec![*face],
                Fault::Between(faces) | Fault::Corner { faces, .. } => faces.clone(),
                Fault::Edge(chain) => topology.chains[*chain].faces().collect(),
            };
            if self.mend(topology, &fault, &faces, &mut pins) {
                first = smallest(&faces);
                mended.extend(faces);
                continue;
            }
            // A spline follows any corner, so only a primitive can be to blame for one.
            if matches!(fault, Fault::Corner { .. }) {
                faces.retain(|&face| self.shape(&topology.faces[face]).primitive.is_some());
            }
            blamed.extend(smallest(&faces).map(|face| (face, faces)));
        }
        if !pins.is_empty() {
            intent.pin(&mut self.labels, pins, self.precision.blur);
        }
        blamed.retain(|(face, _)| !mended.contains(face));
        blamed.sort_by(|a, b| area(a.0).total_cmp(&area(b.0)));
        let mut changed = BTreeSet::new();
        let mut scraps = Vec::new();
        for (index, involved) in blamed {
            let is_analytic = self.shape(&topology.faces[index]).primitive.is_some();
            let may_be_mended = is_analytic
                && topology.pinch(self.mesh, index).is_none()
                && topology.neighbours(index).any(|it| changed.contains(&it));
            if involved.iter().any(|face| changed.contains(face)) || (may_be_mended && !self.is_scrap(topology, index))
            {
                continue;
            }
            changed.insert(index);
            self.change(topology, index, &mut scraps);
        }
        if self.precision.source == Source::Scan {
            paint::absorb(self.mesh, &mut self.labels, &scraps, &self.precision);
            paint::tidy(self.mesh, &mut self.labels, &self.precision, false);
        }
        first.or(changed.first().copied())
    }

    /// Tries what changes no face of a scan: turning a short chain crosswise, or pinning surfaces together.
    fn mend(&mut self, topology: &Topology, fault: &Fault, faces: &[usize], pins: &mut Vec<Pin>) -> bool {
        let places = match *fault {
            _ if self.precision.source == Source::Export => return false,
            Fault::Corner { chain: Some(chain), .. } if self.turn(topology, &topology.chains[chain], faces) => {
                return true;
            }
            Fault::Corner { place, .. } => vec![place],
            Fault::Edge(chain) => {
                let vertices = spread(&topology.chains[chain].vertices(self.mesh), PINS_PER_EDGE);
                vertices.into_iter().map(|vertex| self.mesh.point(vertex)).collect()
            }
            _ => return false,
        };
        let labels: BTreeSet<_> = faces.iter().map(|&face| topology.faces[face].label).collect();
        let labels: Vec<_> =
            labels.into_iter().filter(|&label| self.labels.shapes[label].primitive.is_some()).collect();
        let surfaces = || labels.iter().filter_map(|&label| self.labels.shapes[label].primitive);
        let is_near = places
            .iter()
            .all(|place| surfaces().all(|it| it.distance(place).abs() < FURTHEST_PIN * self.precision.spacing));
        let tries = self.pinned.entry(labels.clone()).or_default();
        *tries += 1;
        let is_worth_it = is_near && labels.len() > 1 && *tries <= MOST_PINNINGS;
        pins.extend(places.into_iter().filter(|_| is_worth_it).map(|place| Pin { labels: labels.clone(), place }));
        is_worth_it
    }

    /// Splits a pinched or free-form face, gives up a scrap, and makes any other face free-form.
    fn change(&mut self, topology: &Topology, index: usize, scraps: &mut Vec<FaceId>) {
        let face = &topology.faces[index];
        let primitive = self.shape(face).primitive;
        let patch = self.patch(face);
        if let Some(pinch) = topology.pinch(self.mesh, index) {
            let half = patch.half_between(pinch);
            self.labels.add(&half, Shape { primitive, support: Vec::new() });
        } else if self.precision.source == Source::Scan && self.is_scrap(topology, index) {
            scraps.extend(&face.triangles);
        } else if primitive.is_some() {
            self.labels.add(&face.triangles, Shape::default());
        } else if let Some(host) = self.host(topology, index).filter(|_| self.is_scrap(topology, index)) {
            face.triangles.iter().for_each(|triangle| self.labels.of_triangle[triangle.index()] = host);
        } else {
            let is_fair = |part: &Vec<FaceId>| {
                LEAST_PART * part.len().min(face.triangles.len() - part.len()) >= face.triangles.len()
            };
            let by_crease = patch.across_crease(0.0).map(|seeds| patch.half_between(seeds));
            let half = by_crease.filter(is_fair).unwrap_or_else(|| patch.half());
            self.labels.add(&half, Shape::default());
        }
    }

    fn is_scrap(&self, topology: &Topology, index: usize) -> bool {
        let face = &topology.faces[index];
        let spacing = self.precision.spacing;
        let sides = topology.chains_of(index).flat_map(|chain| &topology.chains[chain].sides);
        let perimeter: f64 = sides.map(|&side| self.mesh.length(side)).sum();
        face.triangles.len() <= SCRAP
            || face.area < SMALL_AREA * spacing * spacing
            || 2.0 * face.area < NARROW * spacing * perimeter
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

    /// Lets the smaller face at a chain's ends reach along it to the other, unless that has been tried there.
    fn turn(&mut self, topology: &Topology, chain: &Chain, faces: &[usize]) -> bool {
        let vertices = chain.vertices(self.mesh);
        let at_ends = faces
            .iter()
            .map(|&face| (face, &topology.faces[face]))
            .filter(|(face, _)| !chain.faces().any(|it| it == *face));
        let Some((_, smaller)) = at_ends.min_by(|a, b| a.1.area.total_cmp(&b.1.area)) else { return false };
        if vertices.iter().any(|vertex| self.turned.contains(vertex)) {
            return false;
        }
        for side in vertices.iter().flat_map(|&vertex| self.mesh.outgoing(vertex)) {
            self.turned.extend(self.mesh.corners(side.face()));
            if chain.faces().any(|face| face == topology.face_of_triangle[side.face().index()] as usize) {
                self.labels.of_triangle[side.face().index()] = smaller.label;
            }
        }
        true
    }
}
