use nalgebra::Point3;
use rayon::prelude::*;

use crate::error::check_finite;
use crate::vicinity::Vicinity;
use crate::{Error, KdTree, Neighbour};

/// Consecutive slots handled by one task. It is fixed, so results do not depend on the thread count.
pub(crate) const CHUNK: usize = 512;
/// The last point's squared radius is tried at these multiples, before an exact search.
const GROWTHS: [f64; 2] = [1.45, 3.0];
/// A ball of more than this many times the points needed is not worth sorting.
const MOST_PER_NEEDED: usize = 4;
/// The points within this many times the last radius of a leaf are kept at hand for its queries,
const VICINITY_RADII: f64 = 1.35;
/// unless they are over this many for each that is needed.
const VICINITY_PER_NEEDED: usize = 16;
/// More than the points of any leaf, which is always gathered whole.
const LEAF_ROOM: usize = 32;

/// The `k` nearest other points of every point, in one flat array.
///
/// ```
/// use bspline_core::Point3;
///
/// let points = [0.0, 1.0, 5.0].map(|x| Point3::new(x, 0.0, 0.0));
/// assert_eq!(pointcloud::NeighbourGraph::new(&points, 2)?.neighbours(2), [1, 0]);
/// # Ok::<(), pointcloud::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NeighbourGraph {
    k: usize,
    indices: Vec<u32>,
}

impl NeighbourGraph {
    /// Finds the neighbours in parallel. `k` is lowered to the number of other points if there are fewer.
    ///
    /// Distances that agree to single precision count as ties.
    ///
    /// # Errors
    ///
    /// [`Error::NonFinite`] if a point is not finite.
    pub fn new(points: &[Point3<f64>], k: usize) -> Result<Self, Error> {
        check_finite(points)?;
        let tree = KdTree::new(points);
        let k = k.min(tree.len().saturating_sub(1));
        let mut indices = vec![0; k * tree.len()];
        if k > 0 {
            let mut rows: Vec<_> = indices.chunks_mut(k).collect();
            let mut rows_by_slot: Vec<_> = tree.order().map(|index| std::mem::take(&mut rows[index])).collect();
            rows_by_slot.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, rows)| {
                let mut sweep = Sweep::new(&tree);
                for (slot, row) in (chunk * CHUNK..).zip(rows) {
                    for (index, &other) in row.iter_mut().zip(sweep.neighbours(slot, k)) {
                        *index = tree.items[other as usize].index;
                    }
                }
            });
        }
        Ok(Self { k, indices })
    }

    /// The number of neighbours of each point.
    #[inline]
    pub fn k(&self) -> usize {
        self.k
    }

    /// The neighbours of a point, nearest first. Empty if there is no such point.
    #[inline]
    pub fn neighbours(&self, point: usize) -> &[u32] {
        self.indices.chunks_exact(self.k.max(1)).nth(point).unwrap_or_default()
    }
}

/// Neighbour queries for consecutive slots of a tree.
///
/// One point's radius predicts the next one's. Gathering that ball without branches and sorting it once is
/// several times faster than keeping a sorted list during the search.
pub(crate) struct Sweep<'a> {
    tree: &'a KdTree,
    radius_squared: f64,
    vicinity: Vicinity,
    keys: Vec<u64>,
    exact: Vec<Neighbour>,
    slots: Vec<u32>,
}

impl<'a> Sweep<'a> {
    pub fn new(tree: &'a KdTree) -> Self {
        Self {
            tree,
            radius_squared: 0.0,
            vicinity: Vicinity::new(),
            keys: Vec::new(),
            exact: Vec::new(),
            slots: Vec::new(),
        }
    }

    /// The slots of the `k` nearest other points, nearest first. The tree must hold more than `k` points.
    pub fn neighbours(&mut self, slot: usize, k: usize) -> &[u32] {
        let query = self.tree.items[slot].point;
        self.slots.clear();
        if !self.vicinity.leaf.contains(&slot) && self.radius_squared.is_normal() {
            let margin = VICINITY_RADII * self.radius_squared.sqrt();
            self.vicinity.move_to(self.tree, slot, margin, VICINITY_PER_NEEDED * (k + 1));
        }
        if GROWTHS.into_iter().any(|growth| self.gather(&query, growth * self.radius_squared, k + 1)) {
            self.slots.extend(self.keys[..=k].iter().map(|&key| key as u32));
        } else {
            self.tree.k_nearest_slots(&query, k + 1, &mut self.exact);
            self.slots.extend(self.exact.iter().map(|neighbour| neighbour.index as u32));
        }
        // Squared distances overflow beyond 1e154, and then fewer points are found.
        self.slots.resize(k + 1, slot as u32);
        self.radius_squared = (self.tree.items[self.slots[k] as usize].point - query).norm_squared();
        // Among coincident points the query need not come first.
        if let Some(own) = self.slots.iter().position(|&other| other as usize == slot) {
            self.slots.swap(0, own);
        }
        &self.slots[1..]
    }

    /// Sorts the points of a ball into `keys`, unless there are fewer than `needed` or far more.
    fn gather(&mut self, query: &Point3<f64>, radius_squared: f64, needed: usize) -> bool {
        let most = MOST_PER_NEEDED * needed + LEAF_ROOM;
        let scale = radius_squared.recip();
        let mut count = 0;
        if !scale.is_normal() {
            return false;
        }
        let key =
            |distance_squared: f64, slot: u64| u64::from(((distance_squared * scale) as f32).to_bits()) << 32 | slot;
        self.keys.resize((most + LEAF_ROOM).max(self.vicinity.len()), 0);
        let keys = &mut self.keys[..];
        if let Some((slots, squares)) = self.vicinity.around(query, radius_squared.sqrt()) {
            for (place, &distance_squared) in (0..).zip(squares) {
                keys[count] = place;
                count += usize::from(distance_squared < radius_squared);
            }
            keys[..count]
                .iter_mut()
                .for_each(|place| *place = key(squares[*place as usize], slots[*place as usize].into()));
        } else {
            self.tree.search(query, radius_squared, |first, leaf, limit| {
                let mut end = count;
                for (slot, item) in (first as u64..).zip(leaf) {
                    let distance_squared = (item.point - query).norm_squared();
                    keys[end] = key(distance_squared, slot);
                    end += usize::from(distance_squared < limit);
                }
                count = end;
                if count > most { 0.0 } else { limit }
            });
        }
        let usable = (needed..=most).contains(&count);
        if usable {
            keys[..count].sort_unstable();
        }
        usable
    }
}
