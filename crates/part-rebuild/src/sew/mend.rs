//! What is tried at a scan's fault before any face gives way.

use std::collections::BTreeSet;

use nalgebra::Point3;

use super::Sewing;
use crate::fault::Fault;
use crate::intent::{Intent, Pin};
use crate::labels::spread;
use crate::topology::{Chain, Topology};

/// Surfaces are pinned to a place within this many steps between points of them all, up to this often.
const FURTHEST_PIN: f64 = 0.4;
const MOST_PINNINGS: usize = 2;
/// A pin moves every face a little, and may undo what carving has mended. There are none after this many notches.
const MOST_NOTCHES: usize = 4;
const PINS_PER_EDGE: usize = 3;
/// Mending may move a surface by as much as its edges are blunt, but by no more than this share of the tolerance.
const LEEWAY: f64 = 0.4;

impl Sewing<'_> {
    pub(super) fn leeway(&self) -> f64 {
        self.precision.blur.min(LEEWAY * self.precision.tolerance).max(self.precision.snug)
    }

    /// Tries what changes no face of a scan: turning a short chain crosswise, or making surfaces tangent or meet.
    pub(super) fn mend(
        &mut self,
        topology: &Topology,
        fault: &Fault,
        intent: &mut Intent,
        pins: &mut Vec<Pin>,
    ) -> bool {
        let faces = &fault.faces(topology);
        let leeway = self.leeway();
        if let (Fault::Edge(_), &[a, b]) = (fault, &faces[..])
            && self.notches.len() < MOST_NOTCHES
            && intent.make_tangent(&mut self.labels, [a, b].map(|face| topology.faces[face].label), leeway)
        {
            return true;
        }
        let places = match *fault {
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
        let miss = |place: &Point3<f64>| surfaces().map(|it| it.distance(place).abs()).fold(0.0, f64::max);
        let worst = places.iter().map(miss).fold(0.0, f64::max);
        let is_near = (self.precision.gap / 2.0..FURTHEST_PIN * self.precision.spacing).contains(&worst);
        let tries = self.pinned.entry(labels.clone()).or_default();
        *tries += 1;
        let is_worth_it = is_near && self.notches.len() < MOST_NOTCHES && labels.len() > 1 && *tries <= MOST_PINNINGS;
        pins.extend(places.into_iter().filter(|_| is_worth_it).map(|place| Pin { labels: labels.clone(), place }));
        is_worth_it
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
