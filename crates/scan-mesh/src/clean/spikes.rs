//! Brings back single vertices that stand far off the surface.

use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use super::{Cleaner, median};
use crate::VertexId;
use crate::geometry::centroid;
use crate::tasks::LIGHT;

/// A spike is taller than this many tolerances, and its edges are this many times as long as its neighbours'.
const TALL: f64 = 2.0;
const STRETCHED: f64 = 2.5;
/// The least cosine between a spike's axis and its edges.
const SLENDER: f64 = 0.88;
/// The surface at the foot of a spike lies across it: this is the least mean cosine between its normal and the axis.
const ACROSS: f64 = 0.3;
/// Or the spike lies down, and is folded against the surface by more than this.
const FOLDED: f64 = 125_f64.to_radians();
/// A vertex with more neighbours than this is the tip of a cone that somebody drew.
const MOST_NEIGHBOURS: usize = 12;
/// Spikes at more than this share of the vertices are the shape itself.
const MOST_SHARE: f64 = 0.03;

impl Cleaner {
    pub(super) fn remove_spikes(&mut self) {
        let vertices = (0..self.mesh.points.len() as u32).into_par_iter().with_min_len(LIGHT).map(VertexId);
        let spikes: Vec<_> = vertices.filter_map(|vertex| Some((vertex, self.base_of_spike(vertex)?))).collect();
        if spikes.len() as f64 <= MOST_SHARE * self.mesh.points.len() as f64 {
            self.report.spikes += spikes.len();
            spikes.into_iter().for_each(|(vertex, base)| self.mesh.points[vertex.index()] = base);
        }
    }

    fn base_of_spike(&self, vertex: VertexId) -> Option<Point3<f64>> {
        let mesh = &self.mesh;
        let tip = mesh.point(vertex);
        let way = |other: VertexId| (mesh.point(other) - tip).try_normalize(0.0).unwrap_or_default();
        let count = mesh.neighbours(vertex).count();
        if mesh.is_on_border(vertex) || count > MOST_NEIGHBOURS {
            return None;
        }
        let axis = mesh.neighbours(vertex).map(way).sum::<Vector3<f64>>().try_normalize(0.0)?;
        let ring = mesh.neighbours(vertex).filter(|&other| way(other).dot(&axis) > SLENDER);
        // One neighbour may be a spike too.
        if ring.clone().count() < (count - 1).max(4).min(count) {
            return None;
        }
        let beyond = mesh.outgoing(vertex).filter_map(|side| mesh.twin(side.next()));
        let across: f64 = beyond.map(|side| mesh.face_normal(side.face()).dot(&axis).abs()).sum();
        let is_folded =
            mesh.outgoing(vertex).any(|side| mesh.dihedral_angle(side.next()).is_some_and(|angle| angle > FOLDED));
        if across < ACROSS * count as f64 && !is_folded {
            return None;
        }
        let reach = |at: VertexId| {
            median(mesh.neighbours(at).map(|other| (mesh.point(other) - mesh.point(at)).norm()).collect())
        };
        let base = centroid(ring.clone().map(|other| mesh.point(other)));
        let is_stretched = reach(vertex) > STRETCHED * median(ring.map(reach).collect());
        (is_stretched && (base - tip).norm() > TALL * self.tolerance).then_some(base)
    }
}
