//! From drafts that need no more seams to a checked model.

use std::f64::consts::TAU;

use bspline_core::Bounds;
use rayon::prelude::*;

use super::draft::{Draft, Geometry};
use super::{Builder, proxy, shells, trims};
use crate::edge::even_steps;
use crate::tessellate::tangled_faces;
use crate::trim::breaks;
use crate::{Boundary, EdgeUse, Error, Face, FaceFault, Model};

/// Trims follow their edges to this share of the model's size.
const FINENESS: f64 = 2e-7;
/// Loops are searched for crossings on chords within this share of it.
const CHORD: f64 = 5e-5;
/// The gap between an edge and a face is measured this often between the edge's steps.
const GAP_SAMPLES: usize = 5;
/// No arc is longer than this many radians. It is a little over a turn.
const LONGEST_ARC: f64 = 6.3;
/// No face winds round its axis more often than this, as the root of a long thread may.
const MOST_TURNS: f64 = 1000.0;

struct Built {
    face: Face,
    loops: Vec<Vec<EdgeUse>>,
    gap: f64,
}

impl Builder {
    /// Checks the numbers and the connections, so that nothing later can index out of range.
    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.faces.is_empty() {
            return Err(Error::NoFaces);
        }
        if let Some(vertex) = self.vertices.iter().position(|point| !point.coords.sum().is_finite()) {
            return Err(bspline_core::Error::NotFinite(vertex).into());
        }
        for (edge, number) in self.edges.iter().zip(0..) {
            let length = edge.range[1] - edge.range[0];
            let has_length =
                length.is_normal() && length > 0.0 && (edge.curve.conic().is_none() || length < LONGEST_ARC);
            if !(has_length && edge.curve.is_valid() && edge.ends.iter().all(|&end| end < self.vertices.len())) {
                return Err(Error::BadEdge(number));
            }
        }
        let faults: Vec<_> =
            self.faces.iter().enumerate().filter_map(|(k, face)| Some((k, self.fault_of(face)?))).collect();
        if !faults.is_empty() {
            return Err(Error::Faces(faults));
        }
        let mut ways = vec![Vec::new(); self.edges.len()];
        for face in &self.faces {
            face.loops.iter().flatten().for_each(|passage| ways[passage.edge].push(passage.forwards != face.reversed));
        }
        ways.iter().zip(0..).try_for_each(|(ways, edge)| match ways[..] {
            [first, second] if first == second => Err(Error::NotOrientable(edge)),
            [_] | [_, _] => Ok(()),
            _ => Err(Error::BadEdge(edge)),
        })
    }

    fn fault_of(&self, face: &Draft) -> Option<FaceFault> {
        if matches!(face.geometry, Geometry::Analytic(surface) if !surface.is_valid()) {
            return Some(FaceFault::Surface);
        }
        let is_closed = face.loops.iter().all(|passages| {
            let mut pairs = passages.iter().zip(passages.iter().cycle().skip(1));
            let exist = !passages.is_empty() && passages.iter().all(|passage| passage.edge < self.edges.len());
            exist && pairs.all(|(first, next)| first.ends(&self.edges)[1] == next.ends(&self.edges)[0])
        });
        (!is_closed).then_some(FaceFault::OpenLoop)
    }

    /// The diagonal of the box round the edges.
    pub(crate) fn size(&self) -> f64 {
        Bounds::of(self.edges.iter().flat_map(|edge| edge.steps(1).into_iter().map(|t| edge.curve.point_at(t))))
            .diagonal()
    }

    pub(crate) fn assemble(self, tolerance: f64, mut faults: Vec<(usize, FaceFault)>) -> Result<Model, Error> {
        let size = self.size();
        let built: Vec<_> = self.faces.par_iter().map(|draft| self.build(draft, tolerance, FINENESS * size)).collect();
        let mut numbers = Vec::new();
        let mut faces = Vec::new();
        let mut boundary = Boundary { vertices: self.vertices, edges: self.edges, loops: Vec::new() };
        let mut widest_gap = 0.0_f64;
        for (number, built) in built.into_iter().enumerate() {
            match built {
                Ok(Built { face, loops, gap }) => {
                    numbers.push(number);
                    faces.push(face);
                    boundary.loops.push(loops);
                    widest_gap = widest_gap.max(gap);
                }
                Err(fault) => faults.push((number, fault)),
            }
        }
        let tangled = tangled_faces(&faces, &boundary, (CHORD * size).max(widest_gap));
        faults.extend(tangled.into_iter().map(|(face, place)| (numbers[face], FaceFault::Crossing(place))));
        if !faults.is_empty() {
            faults.sort_by_key(|fault| fault.0);
            faults.dedup_by_key(|fault| fault.0);
            return Err(Error::Faces(faults));
        }
        let shells = shells::outwards(&mut faces, &boundary);
        Model::sewn_from(faces, boundary, shells, widest_gap)
    }

    fn build(&self, draft: &Draft, tolerance: f64, fineness: f64) -> Result<Built, FaceFault> {
        let loops = match &draft.geometry {
            Geometry::Analytic(surface) => trims::on_primitive(surface, &self.edges, &draft.loops, tolerance, fineness),
            Geometry::Spline(surface) => trims::on_spline(surface, &self.edges, &draft.loops, tolerance, fineness),
        }?;
        let face = bounded_face(draft, &loops).map_err(|_| FaceFault::Loops)?;
        let mut gap = 0.0_f64;
        for used in loops.iter().flatten() {
            let edge = &self.edges[used.edge];
            let off_face = |t: f64| (face.point_at(used.trim.point_at(t).xy()) - edge.curve.point_at(t)).norm();
            let off_vertex = |end: usize| (self.vertices[edge.ends[end]] - edge.curve.point_at(edge.range[end])).norm();
            let trim_steps = breaks(used.trim.knots());
            let between = trim_steps.windows(2).flat_map(|span| even_steps([span[0], span[1]], GAP_SAMPLES));
            gap = edge
                .steps(GAP_SAMPLES)
                .into_iter()
                .chain(between)
                .map(off_face)
                .chain([0, 1].map(off_vertex))
                .fold(gap, f64::max);
        }
        if gap <= tolerance { Ok(Built { face, loops, gap }) } else { Err(FaceFault::Gap(gap)) }
    }
}

fn bounded_face(draft: &Draft, loops: &[Vec<EdgeUse>]) -> Result<Face, Error> {
    let trims: Vec<_> = loops.iter().map(|uses| trims::closed_curve(uses)).collect::<Result<_, _>>()?;
    let (surface, primitive) = match &draft.geometry {
        Geometry::Spline(surface) => (surface.clone(), None),
        Geometry::Analytic(primitive) => {
            let domain =
                Bounds::of(loops.iter().flatten().flat_map(|used| used.trim.control_points()).map(|it| it.xy()));
            let is_wild = |axis: usize| primitive.has_angles()[axis] && domain.extent()[axis] > MOST_TURNS * TAU;
            if is_wild(0) || is_wild(1) {
                return Err(Error::Faces(Vec::new()));
            }
            (proxy::spline_over(primitive, domain)?, Some(*primitive))
        }
    };
    Face::sewn(surface, primitive, trims, draft.reversed)
}
