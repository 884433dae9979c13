//! The surfaces of the free-form faces, kept from one attempt to the next.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use bspline_core::{Bounds, Surface};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use scan_mesh::{FaceId, VertexId};

use super::Sewing;
use super::builder::is_reversed;
use crate::carrier::Carrier;
use crate::edges::Wireframe;
use crate::freeform::{FreeForm, Outline, lid};
use crate::labels::vertices_of;
use crate::precision::Source;
use crate::topology::{Face, Topology};

/// A face is cut along creases that are as long as this share of the part's size, before any fit is tried.
const LONG_CREASE: f64 = 0.06;
/// A first surface reaches this many triangles beyond a cut, across edges that bend less than this.
const OVERLAP: usize = 4;
const SMOOTH: f64 = 15_f64.to_radians();
/// A face is held to this many points of an edge for each side of its chain, no further apart than this share of the
/// part's size, and within these limits.
const POINTS_PER_SIDE: usize = 3;
/// Corners bend a surface most, so the steps there are halved this often.
const END_HALVINGS: usize = 3;
const EDGE_STEP: f64 = 2e-3;
const FEWEST_EDGE_POINTS: usize = 16;
const MOST_EDGE_POINTS: usize = 600;
/// A scanned face gets a first surface if it is this many steps between points wide.
const NARROWEST: f64 = 4.0;
/// One of fewer triangles than this may leave its points, if it can be closed in no other way.
const LARGEST_PLUG: usize = 140;

type Last = (Surface, bool);

/// By the hash of a face's triangles, and of those with its edges.
#[derive(Default)]
pub(super) struct Splines {
    first: FxHashMap<u64, Option<FreeForm>>,
    last: FxHashMap<u64, Option<Last>>,
}

fn key(face: &Face) -> u64 {
    FxBuildHasher.hash_one(&face.triangles)
}

impl Splines {
    pub fn fit_first(&mut self, sewing: &Sewing, topology: &Topology) {
        let is_new = |(index, face): &(usize, &Face)| {
            sewing.shape(face).primitive.is_none()
                && !is_loose(sewing, topology, *index)
                && !self.first.contains_key(&key(face))
        };
        let new = topology.faces.par_iter().enumerate().filter(is_new);
        let new: Vec<_> = new.map(|(_, face)| (key(face), first_surface(sewing, face))).collect();
        self.first.extend(new);
    }

    /// What guides the edges of a free-form face. `None` if it should have a first surface, and has none.
    pub fn carrier(&self, face: &Face) -> Option<Carrier<'_>> {
        self.first
            .get(&key(face))
            .map_or(Some(Carrier::Loose), |first| Some(Carrier::Spline(&first.as_ref()?.projector)))
    }

    /// For each face that is free-form, the surface through its edges, if there is one, and whether it faces inwards.
    pub fn fit_last(&mut self, sewing: &Sewing, topology: &Topology, wireframe: &Wireframe) -> Vec<Option<Last>> {
        let bounded = |(index, face): (usize, &Face)| {
            sewing.shape(face).primitive.is_none().then_some(())?;
            let outlines = outlines(topology, wireframe, index, sewing.precision.size);
            let border = outlines.concat().concat();
            let bits: Vec<_> = border.iter().flat_map(|point| point.iter().map(|x| x.to_bits())).collect();
            let key = FxBuildHasher.hash_one((key(face), bits));
            Some((key, self.last.get(&key).cloned().unwrap_or_else(|| self.last_surface(sewing, face, &outlines))))
        };
        let fitted: Vec<_> = topology.faces.par_iter().enumerate().map(bounded).collect();
        self.last.extend(fitted.iter().flatten().cloned());
        fitted.into_iter().map(|found| found?.1).collect()
    }

    fn last_surface(&self, sewing: &Sewing, face: &Face, outlines: &[Outline]) -> Option<Last> {
        let Sewing { mesh, precision, .. } = sewing;
        let first = self.first.get(&key(face)).and_then(Option::as_ref);
        let from_first = first.and_then(|first| {
            let surface = first.bounded(&outlines.concat().concat(), precision)?;
            Some((surface, is_reversed(mesh, face, &Carrier::Spline(&first.projector))))
        });
        if from_first.is_some() || precision.source == Source::Export {
            return from_first;
        }
        let is_inner =
            |&vertex: &VertexId| mesh.outgoing(vertex).all(|side| face.triangles.binary_search(&side.face()).is_ok());
        let inner = vertices_of(mesh, &face.triangles).into_iter().filter(is_inner);
        let points: Vec<_> = inner.map(|vertex| mesh.point(vertex)).collect();
        let following = lid(outlines, &points, true, precision);
        let is_plug = face.triangles.len() < LARGEST_PLUG;
        following.or_else(|| is_plug.then(|| lid(outlines, &points, false, precision))?).map(|surface| (surface, false))
    }
}

/// Whether a scanned face has too few points clear of its blunt edges to show a surface.
fn is_loose(sewing: &Sewing, topology: &Topology, index: usize) -> bool {
    topology.width(sewing.mesh, index) < NARROWEST * sewing.precision.spacing
}

/// It also follows the free-form triangles just beyond a cut, so that the two sides agree there.
fn first_surface(sewing: &Sewing, face: &Face) -> Option<FreeForm> {
    if sewing.patch(face).across_crease(LONG_CREASE * sewing.precision.size).is_some() {
        return None;
    }
    let Sewing { mesh, labels, creases, .. } = sewing;
    let mut wider: BTreeSet<_> = face.triangles.iter().copied().collect();
    let mut front = face.triangles.clone();
    for _ in 0..OVERLAP {
        let sides = front.iter().flat_map(|triangle| triangle.half_edges()).filter(|&side| !creases.has(side));
        let beyond = sides
            .filter(|&side| mesh.dihedral_angle(side).is_some_and(|bend| bend < SMOOTH))
            .filter_map(|side| mesh.twin(side));
        let is_free = |other: &FaceId| labels.shapes[labels.of_triangle[other.index()]].primitive.is_none();
        front = beyond.map(|twin| twin.face()).filter(is_free).filter(|&other| wider.insert(other)).collect();
    }
    FreeForm::through(mesh, &face.triangles, &Vec::from_iter(wider), &sewing.precision)
}

fn outlines(topology: &Topology, wireframe: &Wireframe, face: usize, size: f64) -> Vec<Outline> {
    let along = |&(chain, forwards): &(usize, bool)| {
        let course = wireframe.courses[chain].as_ref()?;
        let by_length = Bounds::of(course.points(FEWEST_EDGE_POINTS)).diagonal() / (EDGE_STEP * size);
        let count = (POINTS_PER_SIDE * topology.chains[chain].sides.len()).max(by_length as usize);
        let mut points = course.points(count.clamp(FEWEST_EDGE_POINTS, MOST_EDGE_POINTS));
        for _ in 0..END_HALVINGS {
            points.insert(1, points[0].lerp(&points[1], 0.5));
            points.insert(points.len() - 1, points[points.len() - 1].lerp(&points[points.len() - 2], 0.5));
        }
        if !forwards {
            points.reverse();
        }
        Some(points)
    };
    let loops = topology.faces[face].loops.iter().map(|uses| uses.iter().filter_map(along).collect::<Outline>());
    loops.filter(|outline| !outline.is_empty()).collect()
}
