//! Tidies ragged borders, by adding triangles rather than by losing the scan's points.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::TAU;

use nalgebra::Vector3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fates::bits;
use super::{Cleaner, distinct};
use crate::geometry::{angle, normal};
use crate::{Error, HalfEdgeId, Mesh, VertexId};

/// The kind of a border with more edges than this can be told.
const TELLING_EDGES: usize = 12;
/// Beyond the one turn that closes it, a ragged border turns by more than this at its mean vertex,
const RAGGED_TURN: f64 = 15_f64.to_radians();
/// and one that somebody drew by less than this.
const DRAWN_TURN: f64 = 2_f64.to_radians();
/// A notch is bridged if it is sharper than this, and the bridge is at most this many tolerances long.
const NOTCH: f64 = 130_f64.to_radians();
const BRIDGE: f64 = 8.0;
/// The least cosine between a new triangle and those beside it.
const FLUSH: f64 = 0.3;
/// A border triangle is folded back if it makes a larger angle with its neighbour.
const FOLDED: f64 = 150_f64.to_radians();
/// A triangle on a ragged border dangles if its free corner is sharper than this.
const DANGLING: f64 = 50_f64.to_radians();
/// At most this share of the vertices goes with dangling triangles.
const LOST_SHARE: f64 = 0.002;

impl Cleaner {
    pub(super) fn tidy_borders(&mut self) -> Result<(), Error> {
        self.bridge_notches()?;
        self.trim()
    }

    /// Where two fans met in a point and were parted, joins them by a triangle.
    pub(super) fn open_pinches(&mut self) -> Result<(), Error> {
        let mesh = &self.mesh;
        let mut arrivals: FxHashMap<_, HalfEdgeId> = FxHashMap::default();
        let mut is_used = vec![false; mesh.points.len()];
        let mut merged: Vec<u32> = (0..mesh.points.len() as u32).collect();
        let mut bridges = Vec::new();
        for arrival in mesh.half_edges().filter(|&side| mesh.twin(side).is_none()) {
            let Some(other) = arrivals.insert(bits(&mesh.point(mesh.head(arrival))), arrival) else { continue };
            let bridge = |(arrival, other): (HalfEdgeId, HalfEdgeId)| {
                let departure = mesh.border_from(mesh.head(other))?;
                let corners = [mesh.head(arrival), mesh.tail(arrival), mesh.head(departure)];
                let beside = [arrival, departure].map(|side| mesh.face_normal(side.face()));
                let is_free = corners.iter().chain([&mesh.head(other)]).all(|corner| !is_used[corner.index()]);
                let length = self.bridge_length(corners, beside).filter(|_| is_free)?;
                Some((length, corners, mesh.head(other)))
            };
            let both_ways = [(arrival, other), (other, arrival)].into_iter().filter_map(bridge);
            if let Some((_, corners, copy)) = both_ways.min_by(|a, b| a.0.total_cmp(&b.0)) {
                merged[copy.index()] = corners[0].0;
                is_used[copy.index()] = true;
                is_used[corners[0].index()] = true;
                bridges.push(corners.map(|corner| corner.0));
            }
        }
        self.add_triangles(&bridges, |corner| merged[corner as usize])
    }

    /// The length of the third side of a triangle that would fill a gap at its first corner, if it fits there.
    fn bridge_length(&self, corners: [VertexId; 3], beside: [Vector3<f64>; 2]) -> Option<f64> {
        let points = corners.map(|corner| self.mesh.point(corner));
        let length = (points[2] - points[1]).norm();
        let is_flush = beside.iter().all(|other| other.dot(&normal(points)) > FLUSH);
        (is_flush && length <= BRIDGE * self.reach && !self.mesh.are_joined(corners[1], corners[2])).then_some(length)
    }

    fn add_triangles(&mut self, added: &[[u32; 3]], merged: impl Fn(u32) -> u32) -> Result<(), Error> {
        if !added.is_empty() {
            self.report.border_triangles += added.len();
            self.rebuild(self.mesh.triangles.iter().chain(added).map(|triangle| triangle.map(&merged)).collect())?;
        }
        Ok(())
    }

    /// Fills the notches of ragged borders, the sharpest first.
    fn bridge_notches(&mut self) -> Result<(), Error> {
        let mesh = &self.mesh;
        let mut added = Vec::new();
        let mut chords = FxHashSet::default();
        for border in ragged_borders(mesh) {
            let count = border.len();
            let mut previous: Vec<_> = (0..count).map(|k| (k + count - 1) % count).collect();
            let mut next: Vec<_> = (0..count).map(|k| (k + 1) % count).collect();
            // Of the triangle on the edge that leaves each vertex.
            let mut normals: Vec<_> = border.iter().map(|side| mesh.face_normal(side.face())).collect();
            let vertices = |corners: [usize; 3]| corners.map(|k| mesh.tail(border[k]));
            let entry = |corners: [usize; 3]| {
                let [tip, a, b] = vertices(corners).map(|vertex| mesh.point(vertex));
                Reverse((angle(&(a - tip), &(b - tip)).to_bits(), corners))
            };
            let mut pending: BinaryHeap<_> = (0..count).map(|k| entry([k, previous[k], next[k]])).collect();
            while let Some(Reverse((_, [tip, a, b]))) = pending.pop().filter(|entry| f64::from_bits(entry.0.0) < NOTCH)
            {
                let corners = vertices([tip, a, b]);
                let is_current = next[a] == tip && next[tip] == b && previous[b] == tip && next[b] != a;
                if is_current
                    && self.bridge_length(corners, [normals[a], normals[tip]]).is_some()
                    && chords.insert([corners[1].min(corners[2]), corners[1].max(corners[2])])
                {
                    added.push(corners.map(|corner| corner.0));
                    normals[a] = normal(corners.map(|corner| mesh.point(corner)));
                    next[a] = b;
                    previous[b] = a;
                    pending.extend([entry([a, previous[a], b]), entry([b, a, next[b]])]);
                }
            }
        }
        self.add_triangles(&added, |corner| corner)
    }

    /// Removes border triangles that are folded back, and the sharpest of those that dangle.
    fn trim(&mut self) -> Result<(), Error> {
        let mesh = &self.mesh;
        let is_ear = |side: HalfEdgeId| mesh.twin(side.previous()).is_none() && mesh.twin(side.next()).is_some();
        let mut ears: Vec<_> = ragged_borders(mesh).into_iter().flatten().collect();
        ears.retain(|&side| is_ear(side) && mesh.corner_angle(side) < DANGLING);
        ears.sort_by(|&a, &b| mesh.corner_angle(a).total_cmp(&mesh.corner_angle(b)));
        ears.truncate((LOST_SHARE * mesh.points.len() as f64) as usize);
        let lies_on_neighbour = |side: HalfEdgeId| {
            mesh.dihedral_angle(side).is_some_and(|angle| angle > FOLDED)
                && mesh.twin(side).is_some_and(|twin| mesh.area(side.face()) < mesh.area(twin.face()))
        };
        let on_border = mesh.half_edges().filter(|&side| mesh.twin(side).is_none());
        let flaps = on_border.filter(|&side| is_ear(side) && lies_on_neighbour(side.next()));
        let faces = distinct(ears.into_iter().chain(flaps).map(HalfEdgeId::face));
        if self.remove(&faces)? {
            self.report.border_triangles += faces.len();
        }
        Ok(())
    }
}

fn ragged_borders(mesh: &Mesh) -> Vec<Vec<HalfEdgeId>> {
    let mut borders = mesh.border_loops();
    borders.retain(|border| is_ragged(mesh, border));
    borders
}

pub(super) fn is_ragged(mesh: &Mesh, border: &[HalfEdgeId]) -> bool {
    needless_turn(mesh, border).is_some_and(|turn| turn > RAGGED_TURN)
}

pub(super) fn is_drawn(mesh: &Mesh, border: &[HalfEdgeId]) -> bool {
    needless_turn(mesh, border).is_some_and(|turn| turn < DRAWN_TURN)
}

fn needless_turn(mesh: &Mesh, border: &[HalfEdgeId]) -> Option<f64> {
    let turns =
        border.iter().zip(border.iter().cycle().skip(1)).map(|(&a, &b)| angle(&mesh.vector(a), &mesh.vector(b)));
    (border.len() > TELLING_EDGES).then(|| (turns.sum::<f64>() - TAU) / border.len() as f64)
}
