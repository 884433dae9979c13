//! Cuts a mesh between vertices of different labels.

use nalgebra::Point3;
use rustc_hash::FxHashMap;
use scan_mesh::Mesh;

use crate::{Error, Region};

/// A cut stays this share of an edge clear of its ends, which keeps every triangle's area.
const CLEARANCE: f64 = 0.01;

impl Region {
    /// The connected regions of vertices with equal labels. Triangles with an unlabelled corner are dropped.
    ///
    /// `between` places the new point that two or three vertices of different labels share.
    pub(crate) fn cut(
        mesh: &Mesh,
        inputs: &[Option<u32>],
        label_of: impl Fn(usize) -> Option<u32>,
        between: impl Fn(&[usize]) -> Point3<f64>,
    ) -> Result<Vec<Self>, Error> {
        let mut points = mesh.points().to_vec();
        let mut on_edges = FxHashMap::default();
        let mut labelled = Vec::with_capacity(mesh.triangles().len());
        for &corners in mesh.triangles() {
            let [Some(a), Some(b), Some(c)] = corners.map(|corner| label_of(corner as usize)) else { continue };
            if a == b && b == c {
                labelled.push((a, corners));
                continue;
            }
            let labels = [a, b, c];
            let mut add = |vertices: &[usize]| {
                points.push(between(vertices));
                points.len() as u32 - 1
            };
            let centre = (a != b && b != c && c != a).then(|| add(&corners.map(|corner| corner as usize)));
            let crossings = [0, 1, 2].map(|side| {
                let (from, to) = (corners[side] as usize, corners[(side + 1) % 3] as usize);
                let ends = [from.min(to), from.max(to)];
                (labels[side] != labels[(side + 1) % 3]).then(|| *on_edges.entry(ends).or_insert_with(|| add(&ends)))
            });
            // Each label's polygon starts where the triangle's outline enters it.
            for (side, entry) in (0..3).filter_map(|side| Some((side, crossings[side]?))) {
                let (first, second) = ((side + 1) % 3, (side + 2) % 3);
                let (from, to) = match crossings[first] {
                    Some(exit) => (exit, centre),
                    None => (corners[second], crossings[second]),
                };
                labelled.push((labels[first], [entry, corners[first], from]));
                labelled.extend(to.map(|to| (labels[first], [entry, from, to])));
            }
        }
        Self::gather(&points, inputs, labelled)
    }

    /// The parts on either side of the level 0 of a function that is linear on each triangle.
    pub(crate) fn cut_at_zero(&self, values: &[f64]) -> Result<Vec<Self>, Error> {
        let points = self.mesh().points();
        Self::cut(
            self.mesh(),
            self.input_points(),
            |vertex| Some(u32::from(values[vertex] > 0.0)),
            |ends| {
                let share = (values[ends[0]] / (values[ends[0]] - values[ends[1]])).clamp(CLEARANCE, 1.0 - CLEARANCE);
                points[ends[0]] + (points[ends[1]] - points[ends[0]]) * share
            },
        )
    }
}
