//! Boxes that overlap.

use bspline_core::BoxTree;
use nalgebra::Point3;
use rayon::prelude::*;

/// The lowest and the highest corner.
pub(crate) type Bounds = [Point3<f64>; 2];

/// Boxes, and a tree of them.
pub(crate) struct Boxes {
    boxes: Vec<Bounds>,
    tree: BoxTree,
}

impl Boxes {
    pub fn new(boxes: Vec<Bounds>) -> Self {
        Self { tree: BoxTree::new(boxes.len() as u32, |k| boxes[k]), boxes }
    }

    pub fn get(&self, index: usize) -> Bounds {
        self.boxes[index]
    }

    /// The boxes that overlap this one.
    pub fn overlapping(&self, bounds: Bounds) -> Vec<usize> {
        let mut found = Vec::new();
        self.visit(bounds, |index| {
            found.push(index);
            true
        });
        found
    }

    /// Those of `count` other boxes that overlap any of these, rising. It is quick if few do.
    pub fn select(&self, count: usize, bounds: impl Fn(usize) -> Bounds + Sync) -> Vec<usize> {
        let overlaps = |&other: &usize| {
            let mut is_found = false;
            self.visit(bounds(other), |_| {
                is_found = true;
                false
            });
            is_found
        };
        (0..count).into_par_iter().with_min_len(4096).filter(overlaps).collect()
    }

    /// Calls `goes_on` with each overlapping box, until it says no.
    fn visit(&self, [low, high]: Bounds, mut goes_on: impl FnMut(usize) -> bool) {
        let half = (high - low) / 2.0;
        let reach = half.norm_squared().next_up();
        self.tree.search(&(low + half), reach, |index| {
            let [other_low, other_high] = self.boxes[index];
            if other_low <= high && low <= other_high && !goes_on(index) { 0.0 } else { reach }
        });
    }
}
