//! The surfaces of the free-form faces, kept from one attempt to the next.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use bspline_core::{Bounds, Surface};
use nalgebra::Point3;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use scan_mesh::FaceId;

use super::Sewing;
use crate::edges::Wireframe;
use crate::freeform::FreeForm;
use crate::topology::{Face, Topology};

/// A face is cut along creases that are as long as this share of the part's size, before any fit is tried.
const LONG_CREASE: f64 = 0.06;
/// A first surface reaches this many triangles beyond a cut, across edges that bend less than this.
const OVERLAP: usize = 4;
const SMOOTH: f64 = 15_f64.to_radians();
/// A face is held to this many points of an edge for each side of its chain, no further apart than this share of the
/// part's size, and within these limits.
const POINTS_PER_SIDE: usize = 3;
const EDGE_STEP: f64 = 2e-3;
const FEWEST_EDGE_POINTS: usize = 16;
const MOST_EDGE_POINTS: usize = 600;

/// By the hash of a face's triangles, and of those with its edges.
#[derive(Default)]
pub(super) struct Splines {
    first: FxHashMap<u64, Option<FreeForm>>,
    last: FxHashMap<u64, Option<Surface>>,
}

fn key(face: &Face) -> u64 {
    FxBuildHasher.hash_one(&face.triangles)
}

impl Splines {
    pub fn fit_first(&mut self, sewing: &Sewing, topology: &Topology) {
        let is_new = |face: &&Face| sewing.shape(face).primitive.is_none() && !self.first.contains_key(&key(face));
        let new: Vec<_> =
            topology.faces.par_iter().filter(is_new).map(|face| (key(face), first_surface(sewing, face))).collect();
        self.first.extend(new);
    }

    pub fn first(&self, face: &Face) -> Option<&FreeForm> {
        self.first.get(&key(face))?.as_ref()
    }

    /// For each face that is free-form, the surface through its edges, if there is one.
    pub fn fit_last(&mut self, sewing: &Sewing, topology: &Topology, wireframe: &Wireframe) -> Vec<Option<Surface>> {
        let bounded = |(index, face): (usize, &Face)| {
            let first = sewing.shape(face).primitive.is_none().then(|| self.first(face))??;
            let border = border_points(topology, wireframe, index, sewing.precision.size);
            let bits: Vec<_> = border.iter().flat_map(|point| point.iter().map(|x| x.to_bits())).collect();
            let key = FxBuildHasher.hash_one((key(face), bits));
            Some((key, self.last.get(&key).cloned().unwrap_or_else(|| first.bounded(&border, &sewing.precision))))
        };
        let fitted: Vec<_> = topology.faces.par_iter().enumerate().map(bounded).collect();
        self.last.extend(fitted.iter().flatten().cloned());
        fitted.into_iter().map(|found| found?.1).collect()
    }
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

fn border_points(topology: &Topology, wireframe: &Wireframe, face: usize, size: f64) -> Vec<Point3<f64>> {
    let along = |chain: usize| {
        let course = wireframe.courses[chain].as_ref()?;
        let by_length = Bounds::of(course.points(FEWEST_EDGE_POINTS)).diagonal() / (EDGE_STEP * size);
        let count = (POINTS_PER_SIDE * topology.chains[chain].sides.len()).max(by_length as usize);
        Some(course.points(count.clamp(FEWEST_EDGE_POINTS, MOST_EDGE_POINTS)))
    };
    topology.chains_of(face).filter_map(along).flatten().collect()
}
