//! The points around one leaf of a tree, found once for all the queries from within it.

use std::ops::Range;

use bspline_core::{Bounds, vectorized};
use nalgebra::Point3;

use crate::KdTree;

/// A radius is widened by this factor, so that rounding loses no point at its edge.
const ROUNDING: f64 = 1.001;

pub(crate) struct Vicinity {
    /// The slots of the leaf.
    pub leaf: Range<usize>,
    /// It has every point of the tree that lies in this box.
    bounds: Bounds,
    slots: Vec<u32>,
    /// All x, all y and all z, so that distances are found a vector at a time.
    coordinates: [Vec<f64>; 3],
    squared_distances: Vec<f64>,
}

impl Vicinity {
    pub fn new() -> Self {
        Self {
            leaf: 0..0,
            bounds: Bounds::empty(),
            slots: Vec::new(),
            coordinates: Default::default(),
            squared_distances: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Takes the points within `margin` of the box of a slot's leaf, or none if they are over `most`.
    pub fn move_to(&mut self, tree: &KdTree, slot: usize, margin: f64, most: usize) {
        self.leaf = tree.leaf_of(slot);
        let bounds = Bounds::of(tree.items[self.leaf.clone()].iter().map(|item| &item.point)).grown(margin);
        let slots = &mut self.slots;
        slots.clear();
        tree.search(&bounds.centre(), bounds.extent().norm_squared() / 4.0 * ROUNDING, |first, leaf, limit| {
            let mut end = slots.len();
            slots.resize(end + leaf.len(), 0);
            for (slot, item) in (first as u32..).zip(leaf) {
                let is_within =
                    |axis: usize| (bounds.low[axis] <= item.point[axis]) & (item.point[axis] <= bounds.high[axis]);
                slots[end] = slot;
                end += usize::from(is_within(0) & is_within(1) & is_within(2));
            }
            slots.truncate(end);
            if end > most { 0.0 } else { limit }
        });
        self.bounds = bounds;
        if slots.len() > most {
            self.bounds = Bounds::empty();
            slots.clear();
        }
        for (axis, coordinates) in self.coordinates.iter_mut().enumerate() {
            coordinates.clear();
            coordinates.extend(slots.iter().map(|&slot| tree.items[slot as usize].point[axis]));
        }
        self.squared_distances.resize(slots.len(), 0.0);
    }

    /// The slots of its points with their squared distances from `query`, if they include all within `radius`.
    pub fn around(&mut self, query: &Point3<f64>, radius: f64) -> Option<(&[u32], &[f64])> {
        let room = (query - self.bounds.low).min().min((self.bounds.high - query).min());
        if room < radius * ROUNDING {
            return None;
        }
        let [xs, ys, zs] = &self.coordinates;
        let (query, squares) = (*query, &mut self.squared_distances[..]);
        vectorized(
            #[inline(always)]
            move || {
                for (((square, x), y), z) in squares.iter_mut().zip(xs).zip(ys).zip(zs) {
                    *square = (x - query.x).powi(2) + (y - query.y).powi(2) + (z - query.z).powi(2);
                }
            },
        );
        Some((&self.slots, &self.squared_distances))
    }
}
