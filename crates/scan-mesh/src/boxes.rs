//! Boxes that overlap.

use bspline_core::Bounds;
use nalgebra::Point3;
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::tasks::LIGHT;

/// Boxes, and an R-tree of them.
pub(crate) struct Boxes {
    boxes: Vec<Bounds>,
    tree: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
}

impl Boxes {
    pub fn new(boxes: Vec<Bounds>) -> Self {
        let entries = boxes.iter().zip(0..).map(|(bounds, index)| GeomWithData::new(envelope(bounds).into(), index));
        Self { tree: RTree::bulk_load(entries.collect()), boxes }
    }

    pub fn get(&self, index: usize) -> Bounds {
        self.boxes[index]
    }

    /// The boxes that overlap this one, rising.
    pub fn overlapping(&self, bounds: Bounds) -> Vec<usize> {
        let mut found: Vec<_> =
            self.tree.locate_in_envelope_intersecting(envelope(&bounds)).map(|it| it.data).collect();
        found.sort_unstable();
        found
    }

    /// The boxes nearer than `reach` to a point, rising.
    pub fn near(&self, point: &Point3<f64>, reach: f64) -> Vec<usize> {
        let mut found = self.overlapping(Bounds::of([point]).grown(reach));
        found.retain(|&index| self.boxes[index].gap(point).norm() < reach);
        found
    }

    /// Those of `count` other boxes that overlap any of these, rising. It is quick if few do.
    pub fn select(&self, count: usize, bounds: impl Fn(usize) -> Bounds + Sync) -> Vec<usize> {
        let overlaps =
            |&other: &usize| self.tree.locate_in_envelope_intersecting(envelope(&bounds(other))).next().is_some();
        (0..count).into_par_iter().with_min_len(LIGHT).filter(overlaps).collect()
    }
}

fn envelope(bounds: &Bounds) -> AABB<[f64; 3]> {
    AABB::from_corners(bounds.low.into(), bounds.high.into())
}
