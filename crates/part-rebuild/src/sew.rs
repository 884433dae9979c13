//! From labels to a model. Where a face fails, only it is changed, and the rest is tried again.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use bspline_core::{Bounds, Observer, Surface, report};
use nalgebra::Point3;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use scan_mesh::{FaceId, Mesh};
use spline_brep::{Builder, EdgeCurve, Geometry, Model};

use crate::Error;
use crate::carrier::Carrier;
use crate::creases::Creases;
use crate::edges::{Tracer, Wireframe, is_kink};
use crate::freeform::FreeForm;
use crate::labels::{Labels, Shape, centre_of, spread};
use crate::precision::{Precision, Source};
use crate::split::Patch;
use crate::topology::{Chain, Face, Topology};

const MOST_ROUNDS: usize = 24;
/// A free-form face is held to this many points of an edge for each side of its chain, within these limits.
const POINTS_PER_SIDE: usize = 3;
const FEWEST_EDGE_POINTS: usize = 16;
const MOST_EDGE_POINTS: usize = 600;
/// This many triangles vote on which way a face looks.
const VOTERS: usize = 32;
/// A face of this many triangles is a scrap. It goes to a free-form neighbour unless another has this many times the border.
const SCRAP: usize = 4;
const FREE_FORM_FIRST: f64 = 4.0;
/// A cut along a crease must leave at least one triangle in this many on either side.
const LEAST_PART: usize = 200;
/// A free-form face waits for a neighbour to be changed, unless that has less than this share of its area.
const SMALL: f64 = 0.2;
/// A first surface reaches this many triangles beyond a cut, across edges that bend less than this.
const OVERLAP: usize = 4;
const SMOOTH: f64 = 15_f64.to_radians();
/// A face is cut along creases that are as long as this share of the part's size, before any fit is tried.
const LONG_CREASE: f64 = 0.06;
/// They lie no further apart than this share of the part's size.
const EDGE_STEP: f64 = 2e-3;

pub(crate) struct Sewing<'a> {
    mesh: &'a Mesh,
    precision: &'a Precision,
    pub labels: Labels,
    creases: Creases,
    /// By the hash of a face's triangles, and of those with its edges.
    first_surfaces: FxHashMap<u64, Option<FreeForm>>,
    last_surfaces: FxHashMap<u64, Option<Surface>>,
}

impl<'a> Sewing<'a> {
    pub fn new(mesh: &'a Mesh, precision: &'a Precision, labels: Labels) -> Self {
        let creases = if precision.source == Source::Export { Creases::of(mesh) } else { Creases::default() };
        Self {
            mesh,
            precision,
            labels,
            creases,
            first_surfaces: FxHashMap::default(),
            last_surfaces: FxHashMap::default(),
        }
    }

    pub fn topology(&self) -> Topology {
        Topology::of(self.mesh, &self.labels, |sides| {
            self.precision.source == Source::Export && is_kink(self.mesh, &self.labels, &self.creases, sides)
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

    fn patch<'b>(&'b self, triangles: &'b [FaceId]) -> Patch<'b> {
        Patch { mesh: self.mesh, creases: &self.creases, triangles }
    }

    /// It also follows the free-form triangles just beyond a cut, so that the two sides agree there.
    fn first_surface(&self, face: &Face) -> Option<FreeForm> {
        if self.patch(&face.triangles).across_crease(LONG_CREASE * self.precision.size).is_some() {
            return None;
        }
        let mesh = self.mesh;
        let mut wider: BTreeSet<_> = face.triangles.iter().copied().collect();
        let mut front = face.triangles.clone();
        for _ in 0..OVERLAP {
            let sides = front.iter().flat_map(|triangle| triangle.half_edges()).filter(|&side| !self.creases.has(side));
            let beyond = sides
                .filter(|&side| mesh.dihedral_angle(side).is_some_and(|bend| bend < SMOOTH))
                .filter_map(|side| mesh.twin(side));
            let is_free =
                |other: &FaceId| self.labels.shapes[self.labels.of_triangle[other.index()]].primitive.is_none();
            front = beyond.map(|twin| twin.face()).filter(is_free).filter(|&other| wider.insert(other)).collect();
        }
        FreeForm::through(mesh, &face.triangles, &Vec::from_iter(wider), self.precision)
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
        let new: Vec<_> = new.map(|&face| (key(face), self.first_surface(&faces[face]))).collect();
        self.first_surfaces.extend(new);
        let first_surface = |face: usize| self.first_surfaces[&key(face)].as_ref();
        let carrier = |face: usize| match &self.labels.shapes[faces[face].label].primitive {
            Some(primitive) => Some(Carrier::Analytic(primitive)),
            None => first_surface(face).map(|it| Carrier::Spline(&it.projector)),
        };
        let Some(carriers) = (0..faces.len()).map(carrier).collect::<Option<Vec<_>>>() else {
            return Ok(Err(free.into_iter().filter(|&face| first_surface(face).is_none()).collect()));
        };
        let wireframe = Tracer {
            mesh: self.mesh,
            creases: &self.creases,
            topology,
            carriers: &carriers,
            precision: self.precision,
        }
        .wireframe();
        let lost = topology.chains.iter().zip(&wireframe.courses).filter(|(_, course)| course.is_none());
        let lost: Vec<_> = lost.flat_map(|(chain, _)| chain.faces()).collect();
        if !lost.is_empty() {
            return Ok(Err(lost));
        }

        let bounded = |&face: &usize| {
            let border = border_points(topology, &wireframe, face, self.precision.size);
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

    /// Splits a pinched or free-form face, makes any other free-form, and gives a scrap to a neighbour. Of faulty
    /// neighbours, only the smallest is changed.
    fn retreat(&mut self, topology: &Topology, mut faulty: Vec<usize>) {
        let mesh = self.mesh;
        faulty.sort_by(|&a, &b| topology.faces[a].area.total_cmp(&topology.faces[b].area));
        faulty.dedup();
        let mut spared = BTreeSet::new();
        let mut changed = BTreeSet::new();
        for index in faulty {
            let face = &topology.faces[index];
            let primitive = self.shape(face).primitive;
            let is_spared = !spared.insert(index);
            if let Some(pinch) = topology.pinch(mesh, index) {
                self.labels
                    .add(&self.patch(&face.triangles).half_between(pinch), Shape { primitive, support: Vec::new() });
            } else if is_spared
                && (primitive.is_some()
                    || topology
                        .neighbours(index)
                        .any(|other| changed.contains(&other) && topology.faces[other].area > SMALL * face.area))
            {
                continue;
            } else if primitive.is_some() {
                self.labels.add(&face.triangles, Shape::default());
            } else if let Some(host) = self.host_of_scrap(topology, index) {
                face.triangles.iter().for_each(|triangle| self.labels.of_triangle[triangle.index()] = host);
            } else {
                let is_fair = |part: &Vec<FaceId>| {
                    LEAST_PART * part.len().min(face.triangles.len() - part.len()) >= face.triangles.len()
                };
                let patch = self.patch(&face.triangles);
                let by_crease = patch.across_crease(0.0).map(|seeds| patch.half_between(seeds));
                let half = by_crease.filter(is_fair).unwrap_or_else(|| patch.half());
                self.labels.add(&half, Shape::default());
            }
            spared.extend(topology.neighbours(index));
            changed.insert(index);
        }
    }

    /// For a face too small to split, the label of the neighbour that it goes on from most smoothly.
    fn host_of_scrap(&self, topology: &Topology, index: usize) -> Option<usize> {
        let smoothness = |chain: &&Chain| {
            let is_free = chain.faces().all(|face| self.shape(&topology.faces[face]).primitive.is_none());
            let sides = chain
                .sides
                .iter()
                .map(|&side| self.mesh.length(side) * (1.0 + self.mesh.dihedral_angle(side).map_or(-1.0, f64::cos)));
            sides.sum::<f64>() * if is_free { FREE_FORM_FIRST } else { 1.0 }
        };
        let chains = topology.chains_of(index).map(|chain| &topology.chains[chain]);
        let best = chains.max_by(|a, b| smoothness(a).total_cmp(&smoothness(b)))?;
        let host = best.faces().find(|&other| other != index)?;
        (topology.faces[index].triangles.len() <= SCRAP).then_some(topology.faces[host].label)
    }
}

fn border_points(topology: &Topology, wireframe: &Wireframe, face: usize, size: f64) -> Vec<Point3<f64>> {
    let along = |chain: usize| {
        let course = wireframe.courses[chain].as_ref()?;
        let by_length = Bounds::of(course.points(FEWEST_EDGE_POINTS)).diagonal() / (EDGE_STEP * size);
        let count = (POINTS_PER_SIDE * topology.chains[chain].sides.len()).max(by_length as usize);
        Some(course.points(count.clamp(FEWEST_EDGE_POINTS, MOST_EDGE_POINTS)))
    };
    topology.chains_of(face).filter_map(along).flatten().collect()
}

fn is_reversed(mesh: &Mesh, face: &Face, carrier: &Carrier) -> bool {
    let vote =
        |triangle| mesh.area(triangle) * mesh.face_normal(triangle).dot(&carrier.at(&centre_of(mesh, triangle)).1);
    spread(&face.triangles, VOTERS).into_iter().map(vote).sum::<f64>() < 0.0
}

fn builder(topology: &Topology, wireframe: Wireframe, faces: impl Iterator<Item = (Geometry, bool)>) -> Builder {
    let mut builder = Builder::default();
    wireframe.corners.into_iter().for_each(|corner| _ = builder.add_vertex(corner));
    let lenses = topology.faces.iter().flat_map(|face| &face.loops).filter(|uses| uses.len() == 2);
    let in_lens: BTreeSet<_> = lenses.flatten().map(|used| used.0).collect();
    let mut edges = Vec::new();
    for (index, (chain, course)) in topology.chains.iter().zip(wireframe.courses.into_iter().flatten()).enumerate() {
        // A coarse mesh of a face between two edges has no area, and CAD systems fail to draw it.
        let halves = match &course.curve {
            EdgeCurve::Spline(curve) if in_lens.contains(&index) => {
                curve.split_at(course.range[0].midpoint(course.range[1])).ok()
            }
            _ => None,
        };
        edges.push(match (chain.ends, halves) {
            (Some([start, end]), Some([first, second])) => {
                let middle = builder.add_vertex(second.control_points()[0]);
                [(first, [start, middle]), (second, [middle, end])]
                    .map(|(half, ends)| builder.add_edge(EdgeCurve::Spline(half), ends))
                    .to_vec()
            }
            (Some(ends), None) => vec![builder.add_edge(course.curve, ends)],
            (None, _) => vec![builder.add_ring(course.curve)],
        });
    }
    let uses_of = |&(chain, forwards): &(usize, bool)| {
        let mut uses: Vec<_> = edges[chain].iter().map(|&edge| (edge, forwards)).collect();
        if !forwards {
            uses.reverse();
        }
        uses
    };
    for ((geometry, reversed), face) in faces.zip(&topology.faces) {
        let loops: Vec<_> = face.loops.iter().map(|uses| uses.iter().flat_map(uses_of).collect()).collect();
        builder.add_face(geometry, reversed, &loops);
    }
    builder
}
