//! From labels to a model. Where a face fails, only it is changed, and the rest is tried again.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use bspline_core::{Observer, Surface, report};
use nalgebra::Point3;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use scan_mesh::Mesh;
use spline_brep::{Builder, EdgeCurve, Geometry, Model};

use crate::Error;
use crate::carrier::Carrier;
use crate::edges::{Tracer, Wireframe, is_kink};
use crate::freeform::FreeForm;
use crate::labels::{Labels, Shape, centre_of, spread};
use crate::precision::{Precision, Source};
use crate::split::half;
use crate::topology::{Face, Topology};

const MOST_ROUNDS: usize = 24;
/// A free-form face is held to this many points of an edge for each side of its chain, within these limits.
const POINTS_PER_SIDE: usize = 3;
const FEWEST_EDGE_POINTS: usize = 16;
const MOST_EDGE_POINTS: usize = 600;
/// This many triangles vote on which way a face looks.
const VOTERS: usize = 32;

pub(crate) struct Sewing<'a> {
    mesh: &'a Mesh,
    precision: &'a Precision,
    pub labels: Labels,
    /// By the hash of a face's triangles, and of those with its edges.
    first_surfaces: FxHashMap<u64, Option<FreeForm>>,
    last_surfaces: FxHashMap<u64, Option<Surface>>,
}

impl<'a> Sewing<'a> {
    pub fn new(mesh: &'a Mesh, precision: &'a Precision, labels: Labels) -> Self {
        Self { mesh, precision, labels, first_surfaces: FxHashMap::default(), last_surfaces: FxHashMap::default() }
    }

    pub fn topology(&self) -> Topology {
        Topology::of(self.mesh, &self.labels, |sides| {
            self.precision.source == Source::Export && is_kink(self.mesh, &self.labels, sides)
        })
    }

    /// The model, whose faces are those of the topology.
    pub fn finish(&mut self, observer: Option<&dyn Observer>) -> Result<(Model, Topology), Error> {
        let mut place = Point3::origin();
        for round in 0..MOST_ROUNDS {
            report(observer, "sew", round as f64 / MOST_ROUNDS as f64)?;
            let topology = self.topology();
            let faulty = match self.attempt(&topology)? {
                Ok(model) => return Ok((model, topology)),
                Err(faulty) => faulty,
            };
            if std::env::var_os("DBG").is_some() {
                eprintln!(
                    "round {round}: {} faces, faulty {:?}",
                    topology.faces.len(),
                    faulty
                        .iter()
                        .map(|&f| (
                            f,
                            self.shape(&topology.faces[f]).primitive.map(|p| p.kind()),
                            topology.faces[f].triangles.len()
                        ))
                        .collect::<Vec<_>>()
                );
            }
            place = centre_of(self.mesh, topology.faces[faulty[0]].triangles[0]);
            self.retreat(&topology, faulty);
        }
        Err(Error::Unsewn(place))
    }

    fn shape(&self, face: &Face) -> &Shape {
        &self.labels.shapes[face.label]
    }

    /// The model, or the faces to blame.
    fn attempt(&mut self, topology: &Topology) -> Result<Result<Model, Vec<usize>>, Error> {
        let faces = &topology.faces;
        let pinched: Vec<_> = (0..faces.len()).filter(|&face| topology.pinch(self.mesh, face).is_some()).collect();
        if !pinched.is_empty() {
            return Ok(Err(pinched));
        }
        let free: Vec<_> = (0..faces.len()).filter(|&face| self.shape(&faces[face]).primitive.is_none()).collect();
        let key = |face: usize| FxBuildHasher.hash_one(&faces[face].triangles);
        let new = free.par_iter().filter(|&&face| !self.first_surfaces.contains_key(&key(face)));
        let new: Vec<_> = new
            .map(|&face| (key(face), FreeForm::through(self.mesh, &faces[face].triangles, self.precision)))
            .collect();
        self.first_surfaces.extend(new);
        let first_surface = |face: usize| self.first_surfaces[&key(face)].as_ref();
        let carrier = |face: usize| match &self.labels.shapes[faces[face].label].primitive {
            Some(primitive) => Some(Carrier::Analytic(primitive)),
            None => first_surface(face).map(|it| Carrier::Spline(&it.projector)),
        };
        let Some(carriers) = (0..faces.len()).map(carrier).collect::<Option<Vec<_>>>() else {
            return Ok(Err(free.into_iter().filter(|&face| first_surface(face).is_none()).collect()));
        };
        let wireframe =
            Tracer { mesh: self.mesh, topology, carriers: &carriers, precision: self.precision }.wireframe();
        let lost = topology.chains.iter().zip(&wireframe.courses).filter(|(_, course)| course.is_none());
        let lost: Vec<_> = lost.flat_map(|(chain, _)| chain.faces()).collect();
        if !lost.is_empty() {
            return Ok(Err(lost));
        }

        let bounded = |&face: &usize| {
            let border = border_points(topology, &wireframe, face);
            let bits: Vec<_> = border.iter().flat_map(|point| point.iter().map(|x| x.to_bits())).collect();
            let key = FxBuildHasher.hash_one((key(face), bits));
            let known = self.last_surfaces.get(&key).cloned();
            (key, known.unwrap_or_else(|| first_surface(face)?.bounded(&border, self.precision)))
        };
        let splines: Vec<_> = free.par_iter().map(bounded).collect();
        let geometry = |face: usize| match carriers[face].primitive() {
            Some(primitive) => Some(Geometry::Analytic(*primitive)),
            None => splines[free.partition_point(|&other| other < face)].1.clone().map(Geometry::Spline),
        };
        let geometries: Vec<_> = (0..faces.len()).map(geometry).collect();
        let reversed: Vec<_> =
            faces.iter().zip(&carriers).map(|(face, carrier)| is_reversed(self.mesh, face, carrier)).collect();
        self.last_surfaces.extend(splines);
        let unfitted: Vec<_> = (0..faces.len()).filter(|&face| geometries[face].is_none()).collect();
        if !unfitted.is_empty() {
            return Ok(Err(unfitted));
        }
        match builder(topology, wireframe, geometries.into_iter().flatten().zip(reversed)).finish(self.precision.gap) {
            Err(spline_brep::Error::Faces(faults)) => {
                if std::env::var_os("DBG").is_some() {
                    eprintln!("{faults:?} gap {}", self.precision.gap);
                }
                Ok(Err(faults.into_iter().map(|fault| fault.0).collect()))
            }
            other => Ok(Ok(other?)),
        }
    }

    /// Splits a pinched or free-form face, and makes any other free-form. Of neighbours, only the smallest is changed.
    fn retreat(&mut self, topology: &Topology, mut faulty: Vec<usize>) {
        faulty.sort_by(|&a, &b| topology.faces[a].area.total_cmp(&topology.faces[b].area));
        let mut spared = BTreeSet::new();
        for index in faulty {
            let face = &topology.faces[index];
            let primitive = self.shape(face).primitive;
            let pinch = topology.pinch(self.mesh, index);
            if pinch.is_none() && primitive.is_some() {
                if spared.insert(index) {
                    self.labels.add(&face.triangles, Shape::default());
                }
            } else {
                self.labels.add(&half(self.mesh, &face.triangles, pinch), Shape { primitive, support: Vec::new() });
            }
            spared.extend(topology.neighbours(index));
        }
    }
}

fn border_points(topology: &Topology, wireframe: &Wireframe, face: usize) -> Vec<Point3<f64>> {
    let count = |chain: usize| {
        (POINTS_PER_SIDE * topology.chains[chain].sides.len()).clamp(FEWEST_EDGE_POINTS, MOST_EDGE_POINTS)
    };
    let courses =
        topology.chains_of(face).filter_map(|chain| Some(wireframe.courses[chain].as_ref()?.points(count(chain))));
    courses.flatten().collect()
}

fn is_reversed(mesh: &Mesh, face: &Face, carrier: &Carrier) -> bool {
    let vote =
        |triangle| mesh.area(triangle) * mesh.face_normal(triangle).dot(&carrier.at(&centre_of(mesh, triangle)).1);
    spread(&face.triangles, VOTERS).into_iter().map(vote).sum::<f64>() < 0.0
}

fn builder(topology: &Topology, wireframe: Wireframe, faces: impl Iterator<Item = (Geometry, bool)>) -> Builder {
    let mut builder = Builder::default();
    wireframe.corners.into_iter().for_each(|corner| _ = builder.add_vertex(corner));
    for (chain, course) in topology.chains.iter().zip(wireframe.courses.into_iter().flatten()) {
        let curve: EdgeCurve = course.curve;
        match chain.ends {
            Some(ends) => builder.add_edge(curve, ends),
            None => builder.add_ring(curve),
        };
    }
    faces
        .zip(&topology.faces)
        .for_each(|((geometry, reversed), face)| _ = builder.add_face(geometry, reversed, &face.loops));
    builder
}
