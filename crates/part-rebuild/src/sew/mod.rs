//! From labels to a model. Where a face fails, only it is changed, and the rest is tried again.

mod builder;
mod carve;
mod mend;
mod pieces;
mod retreat;
mod review;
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
use crate::labels::{Labels, Shape};
use crate::precision::{Precision, Source};
use crate::split::Patch;
use crate::topology::{Face, Topology};
use splines::Splines;

/// After so many rounds on an export and on a scan, the allowed gap doubles every other round, for so many more.
const EXPORT_STRICT_ROUNDS: usize = 16;
const SCAN_STRICT_ROUNDS: usize = 50;
const LAX_ROUNDS: usize = 14;
/// An export that is still at fault after this many rounds, with this many free-form faces, is becoming a quilt.
const EXPORT_ROUNDS: usize = 5;
const QUILT: usize = 48;
/// A scan is given up with this many.
const SCAN_QUILT: usize = 400;
/// No more models of it are searched for flaws.
const MOST_REVIEWS: usize = 8;
/// A face's loops cross because of the edges within this many steps between a scan's points, or this share of the size.
const NEAR_STEPS: f64 = 3.0;
const NEAR_SHARE: f64 = 5e-3;
/// A chain of this many sides is short.
const SHORT_CHAIN: usize = 16;

pub(crate) struct Sewing<'a> {
    mesh: &'a Mesh,
    /// The vertices at which the tolerance is kept.
    measured: &'a [VertexId],
    precision: Precision,
    pub labels: Labels,
    creases: Creases,
    /// The vertices at which a chain has been turned crosswise, which is not tried twice.
    turned: BTreeSet<VertexId>,
    /// How often each set of labels has been pinned together.
    pinned: BTreeMap<Vec<usize>, usize>,
    /// The labels of which a scrap has gone to its neighbours, which is not tried twice either.
    absorbed: BTreeSet<usize>,
    /// How often each label has been carved in place of going whole.
    spared: BTreeMap<usize, usize>,
    /// Where faces have been carved, and the label that each surface's notches have.
    notches: Vec<Point3<f64>>,
    notch_labels: BTreeMap<usize, usize>,
}

impl<'a> Sewing<'a> {
    pub fn new(mesh: &'a Mesh, measured: &'a [VertexId], precision: Precision, labels: Labels) -> Self {
        let creases = if precision.source == Source::Export { Creases::of(mesh, &labels) } else { Creases::default() };
        Self {
            mesh,
            measured,
            precision,
            labels,
            creases,
            turned: BTreeSet::new(),
            pinned: BTreeMap::new(),
            absorbed: BTreeSet::new(),
            spared: BTreeMap::new(),
            notches: Vec::new(),
            notch_labels: BTreeMap::new(),
        }
    }

    pub fn topology(&self) -> Topology {
        Topology::of(self.mesh, &self.labels, |sides| {
            self.precision.source == Source::Export && is_kink(self.mesh, &self.labels, &self.creases, sides)
        })
    }

    /// The model, whose faces are those of the topology. A scan's is the one with the fewest flaws.
    pub fn finish(&mut self, intent: &mut Intent, observer: Option<&dyn Observer>) -> Result<(Model, Topology), Error> {
        let mut splines = Splines::default();
        let mut place = Point3::origin();
        let mut best = None;
        let mut reviews = 0;
        let mut least_bad = [usize::MAX; 2];
        let strict = if self.precision.source == Source::Export { EXPORT_STRICT_ROUNDS } else { SCAN_STRICT_ROUNDS };
        for round in 0..strict + LAX_ROUNDS {
            report(observer, "sew", round as f64 / (strict + LAX_ROUNDS) as f64)?;
            // Edges that miss their faces by more than CAD likes are better than no solid. The model states its gap.
            if round >= strict && round % 2 == 0 {
                self.precision.gap = (2.0 * self.precision.gap).min(self.precision.tolerance).max(self.precision.gap);
            }
            let topology = self.topology();
            let (model, faults) = match self.attempt(&topology, &mut splines) {
                Ok(model) if self.precision.source == Source::Export => return Ok((model, topology)),
                Ok(model) => {
                    reviews += 1;
                    let faults = self.review(&topology, &model);
                    (Some(model), faults)
                }
                Err(faults) => (None, faults),
            };
            place = faults.first().and_then(|fault| fault.place(self.mesh, &topology)).unwrap_or(place);
            let free_form = topology.faces.iter().filter(|face| self.shape(face).primitive.is_none()).count();
            let labels = model.as_ref().map(|_| self.labels.clone());
            let goes_on = match self.precision.source {
                _ if faults.is_empty() => false,
                Source::Export => (round < EXPORT_ROUNDS || free_form <= QUILT) && self.retreat(&topology, &faults),
                Source::Scan => free_form <= SCAN_QUILT && self.give_way(&topology, &faults, intent),
            };
            if let Some((model, labels)) = model.zip(labels).filter(|_| review::badness(&faults) < least_bad) {
                least_bad = review::badness(&faults);
                best = Some((model, topology, labels));
            }
            // A wider gap is no price to pay for fewer flaws.
            if !goes_on || (best.is_some() && round + 1 >= strict) || reviews >= MOST_REVIEWS {
                break;
            }
        }
        let (model, topology, labels) = best.ok_or(Error::Unsewn(place))?;
        self.labels = labels;
        Ok((model, topology))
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
            None => splines.carrier(&faces[face]),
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
        let mut last = splines.fit_last(self, topology, &wireframe);
        let geometry = |face: usize| match self.shape(&faces[face]).primitive {
            Some(it) => {
                Some((Geometry::Analytic(it), builder::is_reversed(self.mesh, &faces[face], &Carrier::Analytic(&it))))
            }
            None => last[face].take().map(|(surface, is_reversed)| (Geometry::Spline(surface), is_reversed)),
        };
        let geometries = all_or_faults(all().map(geometry).collect())?;
        let pieces = pieces::of_chains(topology, &wireframe, &self.labels, &self.precision);
        let built = builder::of(topology, wireframe, pieces, geometries.into_iter()).finish(self.precision.gap);
        built.map_err(|error| match error {
            spline_brep::Error::Faces(faults) => {
                faults.into_iter().map(|(face, fault)| self.blame(topology, face, fault)).collect()
            }
            _ => Vec::new(),
        })
    }

    /// Loops that cross are the fault of the face, or of a neighbour at that place.
    fn blame(&self, topology: &Topology, face: usize, fault: FaceFault) -> Fault {
        let FaceFault::Crossing(place) = fault else { return Fault::Face(face) };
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
            None => Fault::Crossing { faces: near.flat_map(|chain| topology.chains[chain].faces()).collect(), place },
        }
    }
}

/// One value for each face, or the faces that have none.
fn all_or_faults<T>(values: Vec<Option<T>>) -> Result<Vec<T>, Vec<Fault>> {
    let faults: Vec<_> = (0..values.len()).filter(|&face| values[face].is_none()).map(Fault::Face).collect();
    if faults.is_empty() { Ok(values.into_iter().flatten().collect()) } else { Err(faults) }
}
