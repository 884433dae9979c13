//! Points of the input that are followed through the edits, to tell how far the map has moved them.
//!
//! Planes alone do not notice a thin fin being nibbled away, since both its sides lie in nearly the same one.

use bspline_core::{Point2, Point3, Vector3};
use scan_mesh::FaceId;

use super::Base;
use crate::atlas::{blend, locate};

/// Where a point lies in its present triangle, and on the input.
pub(super) type Witness = ([f64; 3], Point3<f64>);

/// Corners, and where they lie in a chart.
pub(crate) type Flat = ([u32; 3], [Point2<f64>; 3]);

impl Base<'_> {
    pub fn has_witnesses(&self) -> bool {
        !self.witnesses.is_empty()
    }

    /// Makes witnesses of the present vertices, unless there are some already.
    pub fn call_witnesses(&mut self) {
        if !self.has_witnesses() {
            for side in self.vertices().filter_map(|vertex| self.outgoing(vertex).next()).collect::<Vec<_>>() {
                let witness =
                    (side.face().half_edges().map(|other| f64::from(other == side)), self.point(self.tail(side)));
                self.witnesses.entry(side.face().0).or_default().push(witness);
            }
        }
    }

    /// The witnesses of these triangles: where each lies in their chart, and on the input.
    pub fn witnesses_in(
        &self,
        faces: impl IntoIterator<Item = FaceId>,
        chart: impl Fn(u32) -> Point2<f64>,
    ) -> Vec<(Point2<f64>, Point3<f64>)> {
        let mut all = Vec::new();
        for (face, own) in faces.into_iter().filter_map(|face| Some((face, self.witnesses.get(&face.0)?))) {
            let flat = self.corners(face).map(&chart);
            all.extend(own.iter().map(|&(weights, point)| (blend(&flat, weights), point)));
        }
        all
    }

    /// The [worst_witness], with the vertices where they are.
    pub fn worst_witness(&self, witnesses: &[(Point2<f64>, Point3<f64>)], triangles: &[Flat]) -> f64 {
        worst_witness(witnesses, triangles, |vertex| self.point(vertex))
    }

    /// Moves the witnesses of removed triangles to the `new` ones, which are about to be added.
    pub(super) fn hand_over(&mut self, old: &[FaceId], new: &[[u32; 3]], charts: [&dyn Fn(u32) -> Point2<f64>; 2]) {
        let witnesses = self.witnesses_in(old.iter().copied(), charts[0]);
        if !witnesses.is_empty() {
            let placed: Vec<_> =
                (self.atlas.triangle_count()..).zip(new.iter().map(|corners| corners.map(charts[1]))).collect();
            old.iter().for_each(|face| _ = self.witnesses.remove(&face.0));
            for (place, point) in witnesses {
                let (triangle, weights) = locate(placed.iter().copied(), place);
                self.witnesses.entry(triangle).or_default().push((weights, point));
            }
        }
    }
}

/// The largest squared distance between a witness and the point of these triangles that has its place.
pub(crate) fn worst_witness(
    witnesses: &[(Point2<f64>, Point3<f64>)],
    triangles: &[Flat],
    point: impl Fn(u32) -> Point3<f64>,
) -> f64 {
    let error = |&(place, own): &(Point2<f64>, Point3<f64>)| {
        let (k, weights) = locate((0..).zip(triangles.iter().map(|triangle| triangle.1)), place);
        let corners = triangles.get(k as usize)?.0.into_iter().zip(weights);
        Some(corners.map(|(corner, weight)| (point(corner) - own) * weight).sum::<Vector3<f64>>().norm_squared())
    };
    witnesses.iter().filter_map(error).fold(0.0, f64::max)
}
