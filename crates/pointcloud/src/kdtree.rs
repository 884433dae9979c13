use std::ops::Range;

use bspline_core::Bounds;
use nalgebra::Point3;

use crate::error::is_finite;

const LEAF_SIZE: usize = 20;
const PARALLEL_SIZE: usize = 4096;
/// This many points tell the longest side of a node well enough.
const AXIS_SAMPLES: usize = 64;

/// A point found by a query.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neighbour {
    /// Its position in the slice that the tree was built from.
    pub index: usize,
    /// Its squared distance from the query.
    pub distance_squared: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub point: Point3<f64>,
    pub index: u32,
}

/// The lower half of a node ends at `below` along `axis`, and the upper half starts at `above`.
#[derive(Clone, Copy, Debug, Default)]
struct Split {
    below: f64,
    above: f64,
    axis: usize,
}

/// A balanced k-d tree in two flat arrays.
///
/// Nodes split at the median by count, so equal coordinates cost nothing extra. Queries are exact. Points that are not
/// finite are left out, as are those beyond the first 2³² − 1.
///
/// ```
/// use bspline_core::Point3;
///
/// let points: Vec<_> = (0..400).map(|k| Point3::new(f64::from(k / 20), f64::from(k % 20), 0.0)).collect();
/// let nearest = pointcloud::KdTree::new(&points).nearest(&Point3::new(2.2, 2.9, 1.0)).unwrap();
/// assert_eq!(points[nearest.index], Point3::new(2.0, 3.0, 0.0));
/// ```
#[derive(Clone, Debug)]
pub struct KdTree {
    pub(crate) items: Vec<Item>,
    /// In order: a node's split is in the middle of its range, between those of its halves.
    splits: Vec<Split>,
    bounds: Bounds,
}

impl KdTree {
    /// Builds the tree in parallel, in O(n log n).
    pub fn new(points: &[Point3<f64>]) -> Self {
        let mut items = Vec::with_capacity(points.len());
        items.extend(
            points.iter().zip(0..u32::MAX).filter(|(p, _)| is_finite(p)).map(|(&point, index)| Item { point, index }),
        );
        let mut splits = vec![Split::default(); items.len().div_ceil(LEAF_SIZE).next_power_of_two() - 1];
        let bounds = Bounds::of(items.iter().map(|item| &item.point));
        build(&mut items, &mut splits);
        Self { items, splits, bounds }
    }

    /// The number of points in the tree.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether the tree holds no point.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The indices of the points, leaf by leaf. Queries made in this order stay in the cache.
    pub fn order(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.items.iter().map(|item| item.index as usize)
    }

    /// The nearest point; `None` if the tree is empty or the query is not finite.
    pub fn nearest(&self, query: &Point3<f64>) -> Option<Neighbour> {
        let mut best = None;
        self.search(query, f64::INFINITY, |_, leaf, mut limit| {
            for item in leaf {
                let distance_squared = (item.point - query).norm_squared();
                if distance_squared < limit {
                    limit = distance_squared;
                    best = Some(Neighbour { index: item.index as usize, distance_squared });
                }
            }
            limit
        });
        best
    }

    /// Replaces the contents of `found` with the `k` nearest points, nearest first.
    pub fn k_nearest(&self, query: &Point3<f64>, k: usize, found: &mut Vec<Neighbour>) {
        self.k_nearest_slots(query, k, found);
        for neighbour in found {
            neighbour.index = self.items[neighbour.index].index as usize;
        }
    }

    /// Replaces the contents of `found` with the points no farther than `radius`, in no particular order.
    pub fn within(&self, query: &Point3<f64>, radius: f64, found: &mut Vec<Neighbour>) {
        found.clear();
        if radius < 0.0 {
            return;
        }
        self.search(query, (radius * radius).next_up(), |_, leaf, limit| {
            for item in leaf {
                let distance_squared = (item.point - query).norm_squared();
                if distance_squared < limit {
                    found.push(Neighbour { index: item.index as usize, distance_squared });
                }
            }
            limit
        });
    }

    /// The slots of the leaf that holds a slot.
    pub(crate) fn leaf_of(&self, slot: usize) -> Range<usize> {
        let halve = |slots: Range<usize>, _| {
            let middle = slots.start + slots.len() / 2;
            if slot < middle { slots.start..middle } else { middle..slots.end }
        };
        (0..(self.splits.len() + 1).ilog2()).fold(0..self.items.len(), halve)
    }

    /// As `k_nearest`, but with positions in `items` for indices.
    pub(crate) fn k_nearest_slots(&self, query: &Point3<f64>, k: usize, found: &mut Vec<Neighbour>) {
        found.clear();
        if k == 0 {
            return;
        }
        self.search(query, f64::INFINITY, |first, leaf, mut limit| {
            for (index, item) in (first..).zip(leaf) {
                let distance_squared = (item.point - query).norm_squared();
                if distance_squared < limit {
                    let neighbour = Neighbour { index, distance_squared };
                    if found.len() < k {
                        found.push(neighbour);
                    }
                    let mut place = found.len() - 1;
                    while place > 0 && found[place - 1].distance_squared > distance_squared {
                        found[place] = found[place - 1];
                        place -= 1;
                    }
                    found[place] = neighbour;
                    if found.len() == k {
                        limit = found[k - 1].distance_squared;
                    }
                }
            }
            limit
        });
    }

    /// Visits the leaves nearer than the squared distance `limit`, near side first.
    ///
    /// `visit` gets a leaf's first slot, its items and the current limit, and returns the new limit.
    #[inline]
    pub(crate) fn search(&self, query: &Point3<f64>, limit: f64, visit: impl FnMut(usize, &[Item], f64) -> f64) {
        if is_finite(query) {
            let gaps = self.bounds.gap(query).map(|gap| gap * gap).into();
            Search { query: (*query).into(), gaps, limit, visit }.descend(0, &self.items, &self.splits);
        }
    }
}

struct Search<F> {
    query: [f64; 3],
    /// The squared distance from the query to the current cell, along each axis.
    gaps: [f64; 3],
    limit: f64,
    visit: F,
}

impl<F: FnMut(usize, &[Item], f64) -> f64> Search<F> {
    fn descend(&mut self, first: usize, items: &[Item], splits: &[Split]) {
        let Some(&Split { below, above, axis }) = splits.get(splits.len() / 2) else {
            self.limit = (self.visit)(first, items, self.limit);
            return;
        };
        let (lower_items, upper_items) = items.split_at(items.len() / 2);
        let lower = (first, lower_items, &splits[..splits.len() / 2]);
        let upper = (first + lower_items.len(), upper_items, &splits[splits.len() / 2 + 1..]);
        let past_lower = self.query[axis] - below;
        let before_upper = above - self.query[axis];
        let (near, far, gap) =
            if past_lower < before_upper { (lower, upper, before_upper) } else { (upper, lower, past_lower) };
        self.descend(near.0, near.1, near.2);
        let outer_gap = std::mem::replace(&mut self.gaps[axis], gap * gap);
        if self.gaps[0] + self.gaps[1] + self.gaps[2] < self.limit {
            self.descend(far.0, far.1, far.2);
        }
        self.gaps[axis] = outer_gap;
    }
}

fn build(items: &mut [Item], splits: &mut [Split]) {
    if splits.is_empty() {
        return;
    }
    let count = items.len();
    let axis = Bounds::of(items.iter().step_by(count / AXIS_SAMPLES + 1).map(|item| &item.point)).extent().imax();
    match axis {
        0 => items.select_nth_unstable_by(count / 2, |a, b| a.point.x.total_cmp(&b.point.x)),
        1 => items.select_nth_unstable_by(count / 2, |a, b| a.point.y.total_cmp(&b.point.y)),
        _ => items.select_nth_unstable_by(count / 2, |a, b| a.point.z.total_cmp(&b.point.z)),
    };
    let (lower, upper) = items.split_at_mut(count / 2);
    let below = lower.iter().map(|item| item.point[axis]).fold(f64::NEG_INFINITY, |a, b| if b > a { b } else { a });
    let (lower_splits, rest) = splits.split_at_mut(splits.len() / 2);
    rest[0] = Split { below, above: upper[0].point[axis], axis };
    if count > PARALLEL_SIZE {
        rayon::join(|| build(lower, lower_splits), || build(upper, &mut rest[1..]));
    } else {
        build(lower, lower_splits);
        build(upper, &mut rest[1..]);
    }
}
