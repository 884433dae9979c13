//! From labels to a model. Where a face fails, only it is changed, and the rest is tried again.

mod builder;
mod pieces;
mod retreat;
mod splines;

use std::collections::{BTreeMap, BTreeSet};

use bspline_core::{Observer, report};
use nalgebra::Point3;
use scan_mesh::{Mesh, VertexId};
use spline_brep::{FaceFault, Geometry, Model};

use crate::Error;
use crate::carrier::Carrier;
use crate::creases::Creases;
use crate::edges::{Tracer, is_kink};
use crate::fault::Fault;
use crate::intent::Intent;
use crate::labels::{Labels, Shape, centre_of};
use crate::precision::{Precision, Source};
use crate::split::Patch;
use crate::topology::{Face, Topology};
use splines::Splines;

const MOST_ROUNDS: usize = 30;
/// After this many, the allowed gap doubles every other round.
const STRICT_ROUNDS: usize = 16;
/// An export that is still at fault after this many rounds, with this many free-form faces, is becoming a quilt.
const EXPORT_ROUNDS: usize = 5;
const QUILT: usize = 48;
/// A face's loops cross because of the edges within this many steps between a scan's points, or this share of the size.
const NEAR_STEPS: f64 = 3.0;
const NEAR_SHARE: f64 = 5e-3;
/// A chain of this many sides is short.
const SHORT_CHAIN: usize = 16;

pub(crate) struct Sewing<'a> {
    mesh: &'a Mesh,
    precision: Precision,
    pub labels: Labels,
    creases: Creases,
    /// The vertices at which a chain has been turned crosswise, which is not tried twice.
    turned: BTreeSet<VertexId>,
    /// How often each set of labels has been pinned together.
    pinned: BTreeMap<Vec<usize>, usize>,
}

impl<'a> Sewing<'a> {
    pub fn new(mesh: &'a Mesh, precision: Precision, labels: Labels) -> Self {
        let creases = if precision.source == Source::Export { Creases::of(mesh, &labels) } else { Creases::default() };
        Self { mesh, precision, labels, creases, turned: BTreeSet::new(), pinned: BTreeMap::new() }
    }

    pub fn topology(&self) -> Topology {
        Topology::of(self.mesh, &self.labels, |sides| {
            self.precision.source == Source::Export && is_kink(self.mesh, &self.labels, &self.creases, sides)
        })
    }

    /// The model, whose faces are those of the topology.
    pub fn finish(&mut self, intent: &mut Intent, observer: Option<&dyn Observer>) -> Result<(Model, Topology), Error> {
        let mut splines = Splines::default();
        let mut place = Point3::origin();
        for round in 0..MOST_ROUNDS {
            report(observer, "sew", round as f64 / MOST_ROUNDS as f64)?;
            // Edges that miss their faces by more than CAD likes are better than no solid. The model states its gap.
            if round >= STRICT_ROUNDS && round % 2 == 0 {
                self.precision.gap = (2.0 * self.precision.gap).min(self.precision.tolerance).max(self.precision.gap);
            }
            let topology = self.topology();
            let faults = match self.attempt(&topology, &mut splines) {
                Ok(model) => return Ok((model, topology)),
                Err(faults) => faults,
            };
            let free_form = topology.faces.iter().filter(|face| self.shape(face).primitive.is_none()).count();
            if self.precision.source == Source::Export && round >= EXPORT_ROUNDS && free_form > QUILT {
                break;
            }
            let Some(changed) = self.retreat(&topology, faults, intent) else { break };
            place = centre_of(self.mesh, topology.faces[changed].triangles[0]);
        }
        Err(Error::Unsewn(place))
    }

    fn shape(&self, face: &Face) -> &Shape {
        &self.labels.shapes[face.label]
    }

    fn patch<'b>(&'b self, face: &'b Face) -> Patch<'b> {
        Patch { mesh: self.mesh, creases: &self.creases, triangles: &face.triangles }
    }

    fn attempt(&self, topology: &Topology, splines: &mut Splines) -> Result<Model, Vec<Fault>> {
        let faces = &topology.faces;
        let all = || 0..faces.len();
        let pinched: Vec<_> =
            all().filter(|&face| topology.pinch(self.mesh, face).is_some()).map(Fault::Face).collect();
        if !pinched.is_empty() {
            return Err(pinched);
        }
        splines.fit_first(self, topology);
        let carrier = |face: usize| match &self.shape(&faces[face]).primitive {
            Some(primitive) => Some(Carrier::Analytic(primitive)),
            None => splines.first(&faces[face]).map(|first| Carrier::Spline(&first.projector)),
        };
        let carriers = all_or_faults(all().map(carrier).collect())?;
        let tracer = Tracer {
            mesh: self.mesh,
            creases: &self.creases,
            turned: &self.turned,
            topology,
            carriers: &carriers,
            precision: &self.precision,
        };
        let wireframe = tracer.wireframe()?;
        let reversed: Vec<_> =
            faces.iter().zip(&carriers).map(|(face, it)| builder::is_reversed(self.mesh, face, it)).collect();
        let mut last = splines.fit_last(self, topology, &wireframe);
        let geometry = |face: usize| {
            self.shape(&faces[face])
                .primitive
                .map(Geometry::Analytic)
                .or_else(|| last[face].take().map(Geometry::Spline))
        };
        let geometries = all_or_faults(all().map(geometry).collect())?;
        let built = builder::of(topology, wireframe, geometries.into_iter().zip(reversed)).finish(self.precision.gap);
        built.map_err(|error| match error {
            spline_brep::Error::Faces(faults) => {
                faults.into_iter().map(|(face, fault)| self.blame(topology, face, fault)).collect()
            }
            _ => Vec::new(),
        })
    }

    /// Loops that cross are the fault of the face, or of a neighbour at that place.
    fn blame(&self, topology: &Topology, face: usize, fault: FaceFault) -> Fault {
        let FaceFault::Crossing(place) = fault else { return Fault::Between(vec![face]) };
        let distance = |chain: usize| {
            let vertices = topology.chains[chain].vertices(self.mesh);
            vertices.into_iter().map(|vertex| (self.mesh.point(vertex) - place).norm()).fold(f64::INFINITY, f64::min)
        };
        let nearest = topology.chains_of(face).map(distance).fold(f64::INFINITY, f64::min);
        let reach = nearest + (NEAR_STEPS * self.precision.spacing).max(NEAR_SHARE * self.precision.size);
        let near = topology.chains_of(face).filter(|&chain| distance(chain) <= reach);
        // On a scan, a short edge there is likely to be a split corner.
        let length = |chain: usize| topology.chains[chain].sides.len();
        let shortest = near.clone().min_by_key(|&chain| length(chain)).filter(|&chain| length(chain) <= SHORT_CHAIN);
        match shortest.filter(|_| self.precision.source == Source::Scan) {
            Some(chain) => {
                let stars = topology.chains[chain]
                    .vertices(self.mesh)
                    .into_iter()
                    .flat_map(|vertex| self.mesh.outgoing(vertex));
                let faces = stars.map(|side| topology.face_of_triangle[side.face().index()] as usize).collect();
                Fault::Corner { faces, place, chain: Some(chain) }
            }
            None => Fault::Between(near.flat_map(|chain| topology.chains[chain].faces()).collect()),
        }
    }
}

/// One value for each face, or the faces that have none.
fn all_or_faults<T>(values: Vec<Option<T>>) -> Result<Vec<T>, Vec<Fault>> {
    let faults: Vec<_> = (0..values.len()).filter(|&face| values[face].is_none()).map(Fault::Face).collect();
    if faults.is_empty() { Ok(values.into_iter().flatten().collect()) } else { Err(faults) }
}
