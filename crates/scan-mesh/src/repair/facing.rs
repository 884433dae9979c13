//! Which way closed pieces face: out of the material, and so into a cavity.

use std::cell::OnceCell;

use bspline_core::Bounds;
use rayon::prelude::*;

use crate::boxes::Boxes;
use crate::tasks::HEAVY;
use crate::winding::Winding;
use crate::{Component, Error, FaceId, Mesh};

/// At most this many points of a piece are asked whether they lie inside another.
const SAMPLES: usize = 4096;
/// A piece that is wound against another is its cavity if this share of it lies inside: the wall may be pierced.
const MOSTLY: f64 = 0.9;
/// One that is wound like the other is a body lost inside it if it is below this share of its volume.
const LOST: f64 = 0.01;
/// A piece must clear another's surface by this share of its size, which is above the rounding of a file.
const CLEARANCE: f64 = 1e-5;
/// Corners are drawn this share of the way to the middles of their triangles.
const INSET: f64 = 0.05;
/// The winding number above which a point is inside a piece, which may leak.
const INSIDE: f64 = 0.85;

/// A piece.
struct Body<'a> {
    mesh: &'a Mesh,
    faces: Vec<FaceId>,
    is_closed: bool,
    /// Negative if it faces inwards.
    volume: f64,
    bounds: Bounds,
    winding: OnceCell<Winding>,
}

/// The triangles to turn over.
///
/// A closed piece inside another is a cavity whichever way it was wound, and one inside a cavity is a body again.
/// The exception is a piece that is wound like the one around it, and is tiny or cuts through a third: that is part of
/// an assembly. An open piece is turned only if it holds a cavity, or along with the piece around it.
pub(crate) fn wrongly_facing(mesh: &Mesh) -> Vec<FaceId> {
    let pieces = mesh.components();
    if pieces.iter().all(|piece| piece.borders > 0) {
        return Vec::new();
    }
    let mut bodies: Vec<_> = pieces.into_iter().map(|piece| Body::new(mesh, piece)).collect();
    bodies.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
    let near = neighbours(bodies.iter().map(|body| body.bounds).collect());
    let mut is_cavity = vec![false; bodies.len()];
    let mut has_inside: Vec<_> = bodies.iter().map(|body| body.is_closed).collect();
    for (index, body) in bodies.iter().enumerate().filter(|(_, body)| body.is_closed) {
        let smallest_first = near[index].iter().copied().rev().filter(|&other| other < index);
        let mut around = smallest_first.filter(|&other| body.lies_inside(&bodies[other]));
        if let Some(outer) = around.next().filter(|&outer| !is_cavity[outer]) {
            let is_tiny = body.volume.abs() < LOST * bodies[outer].volume.abs();
            let is_assembled =
                || near[index].iter().any(|&other| body.cuts(&bodies[other]) || bodies[other].cuts(body));
            is_cavity[index] = body.is_wound_against(&bodies[outer]) || !(is_tiny || is_assembled());
            has_inside[outer] |= is_cavity[index];
        }
    }
    let is_wrong = |k: usize| has_inside[k] && (bodies[k].volume < 0.0) != is_cavity[k];
    let goes_along = |k: usize| {
        !has_inside[k]
            && near[k].iter().any(|&outer| outer < k && is_wrong(outer) && bodies[k].lies_inside(&bodies[outer]))
    };
    let wrong = (0..bodies.len()).filter(|&k| is_wrong(k) || goes_along(k));
    wrong.flat_map(|k| bodies[k].faces.iter().copied()).collect()
}

impl Mesh {
    /// The mesh with whole pieces turned over.
    pub(crate) fn turned_over(mut self, faces: &[FaceId]) -> Result<Self, Error> {
        faces.iter().for_each(|face| self.triangles[face.index()].swap(1, 2));
        if faces.is_empty() { Ok(self) } else { Self::new(self.points, self.triangles) }
    }
}

/// For each box, those that it overlaps, rising.
fn neighbours(boxes: Vec<Bounds>) -> Vec<Vec<usize>> {
    let count = boxes.len();
    let boxes = Boxes::new(boxes);
    let of_box = |own: usize| {
        let mut found = boxes.overlapping(boxes.get(own));
        found.retain(|&other| other != own);
        found
    };
    (0..count).map(of_box).collect()
}

impl<'a> Body<'a> {
    fn new(mesh: &'a Mesh, Component { faces, borders, .. }: Component) -> Self {
        let bounds = Bounds::of(faces.iter().flat_map(|&face| mesh.corner_points(face)));
        Self { mesh, volume: mesh.volume_of(&faces), faces, is_closed: borders == 0, bounds, winding: OnceCell::new() }
    }

    fn is_wound_against(&self, other: &Self) -> bool {
        (self.volume < 0.0) != (other.volume < 0.0)
    }

    fn lies_inside(&self, other: &Self) -> bool {
        let is_boxed_in = other.bounds.low <= self.bounds.low && self.bounds.high <= other.bounds.high;
        if self.is_wound_against(other) {
            self.share_inside(other) >= MOSTLY
        } else {
            is_boxed_in && self.share_inside(other) == 1.0
        }
    }

    fn cuts(&self, other: &Self) -> bool {
        let share = self.share_inside(other);
        0.0 < share && share < 1.0
    }

    /// The share of this body's corners that lie inside another; by area, if they are wound against each other.
    fn share_inside(&self, other: &Self) -> f64 {
        let Bounds { low, high } = other.bounds;
        let sampled = self.faces.iter().step_by((3 * self.faces.len()).div_ceil(SAMPLES));
        let clearance = CLEARANCE * (high - low).norm() * self.volume.signum();
        let lifted = |&face: &FaceId| {
            let middle = self.mesh.point_at(face, [1.0 / 3.0; 3]);
            let lift = self.mesh.face_normal(face) * clearance;
            // The corners of a bore's wall lie right on the surface where it starts, but the wall does not.
            let (inset, weight) = if self.is_wound_against(other) { (INSET, self.mesh.area(face)) } else { (0.0, 1.0) };
            self.mesh.corner_points(face).map(|corner| (corner.lerp(&middle, inset) + lift, weight))
        };
        let mut samples: Vec<_> = sampled.flat_map(lifted).collect();
        let whole: f64 = samples.iter().map(|sample| sample.1).sum();
        samples.retain(|&(point, _)| low < point && point < high);
        if samples.is_empty() || whole == 0.0 {
            return 0.0;
        }
        let winding =
            other.winding.get_or_init(|| Winding::new(other.faces.iter().map(|&face| other.mesh.corner_points(face))));
        let inside = samples.par_iter().with_min_len(HEAVY).filter(|sample| winding.at(&sample.0).abs() > INSIDE);
        inside.map(|sample| sample.1).collect::<Vec<_>>().iter().sum::<f64>() / whole
    }
}
