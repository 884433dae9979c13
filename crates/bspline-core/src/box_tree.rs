use nalgebra::Point3;

use crate::Bounds;

/// Subtrees of fewer items are built on one thread.
const PARALLEL_ITEMS: usize = 4096;
/// This many centres tell the longest side of a subtree well enough.
const AXIS_SAMPLES: usize = 64;
/// A balanced tree of 2³² items needs no deeper stack.
const DEEPEST: usize = 34;

/// A balanced tree of bounding boxes, for finding the nearest of many items of any shape.
///
/// ```
/// use bspline_core::{BoxTree, Point3};
///
/// let places: Vec<_> = (0..10).map(|k| Point3::new(f64::from(k), 0.0, 0.0)).collect();
/// let query = Point3::new(6.2, 1.0, 0.0);
/// let mut nearest = 0;
/// BoxTree::new(10, |item| [places[item]; 2]).search(&query, f64::INFINITY, |item| {
///     nearest = item;
///     (places[item] - query).norm_squared()
/// });
/// assert_eq!(nearest, 6);
/// ```
#[derive(Debug, Clone)]
pub struct BoxTree {
    /// The boxes of each node's two children. A subtree of n items is n - 1 nodes in a row, its root first.
    nodes: Vec<[Bounds; 2]>,
    items: Vec<u32>,
}

impl BoxTree {
    /// Indexes items `0..count`, given the lowest and highest corner of each, in O(n log n).
    pub fn new(count: u32, corners: impl Fn(usize) -> [Point3<f64>; 2] + Sync) -> Self {
        let bounds = |item: usize| {
            let [low, high] = corners(item);
            Bounds { low, high }
        };
        let mut centres: Vec<_> = (0..count).map(|item| (bounds(item as usize).centre(), item)).collect();
        let mut nodes = vec![[Bounds::empty(); 2]; centres.len().saturating_sub(1)];
        if count > 0 {
            build(&mut centres, &mut nodes, &bounds);
        }
        Self { nodes, items: centres.iter().map(|&(_, item)| item).collect() }
    }

    /// Calls `visit` for the items whose boxes are nearer to `point` than a bound, nearer boxes first.
    ///
    /// The bound is a squared distance. It starts at `bound`, and `visit` returns its new value.
    #[inline]
    pub fn search(&self, point: &Point3<f64>, mut bound: f64, mut visit: impl FnMut(usize) -> f64) {
        let gap = |bounds: &Bounds| bounds.gap(point).norm_squared();
        // Each entry is a gap, a node, and the node's first item and number of items.
        let mut stack = [(0.0, 0, 0, self.items.len() as u32); DEEPEST];
        let mut depth = usize::from(!self.items.is_empty());
        while depth > 0 {
            depth -= 1;
            let (mut squared, mut node, mut first, mut count) = stack[depth];
            while squared < bound && count > 1 {
                let [left, right] = &self.nodes[node as usize];
                let half = count / 2;
                let left = (gap(left), node + 1, first, half);
                let right = (gap(right), node + half, first + half, count - half);
                ((squared, node, first, count), stack[depth]) =
                    if left.0 <= right.0 { (left, right) } else { (right, left) };
                depth += usize::from(stack[depth].0 < bound);
            }
            if squared < bound {
                bound = visit(self.items[first as usize] as usize);
            }
        }
    }

    /// The pairs of items whose boxes meet and for which `is_wanted` holds, rising, the lower number first.
    pub(crate) fn pairs(&self, is_wanted: impl Fn(usize, usize) -> bool + Sync) -> Vec<[u32; 2]> {
        let mut pairs = self.pairs_within(Subtree { node: 0, first: 0, count: self.items.len() }, &is_wanted);
        pairs.sort_unstable();
        pairs
    }

    fn pairs_within(&self, tree: Subtree, is_wanted: &(impl Fn(usize, usize) -> bool + Sync)) -> Vec<[u32; 2]> {
        if tree.count < 2 {
            return Vec::new();
        }
        let [left, right] = self.children(tree);
        let within = |child: Subtree| self.pairs_within(child, is_wanted);
        let (mut pairs, more) = if tree.count < PARALLEL_ITEMS {
            (within(left.0), within(right.0))
        } else {
            rayon::join(|| within(left.0), || within(right.0))
        };
        pairs.extend(more);
        self.pairs_between(left, right, is_wanted, &mut pairs);
        pairs
    }

    fn pairs_between(
        &self,
        a: (Subtree, &Bounds),
        b: (Subtree, &Bounds),
        is_wanted: &impl Fn(usize, usize) -> bool,
        pairs: &mut Vec<[u32; 2]>,
    ) {
        if !a.1.meets(b.1) {
            return;
        }
        let (larger, smaller) = if a.0.count < b.0.count { (b, a) } else { (a, b) };
        if larger.0.count > 1 {
            for child in self.children(larger.0) {
                self.pairs_between(child, smaller, is_wanted, pairs);
            }
            return;
        }
        let [first, second] = [a, b].map(|(tree, _)| self.items[tree.first]);
        if is_wanted(first as usize, second as usize) {
            pairs.push([first.min(second), first.max(second)]);
        }
    }

    fn children(&self, Subtree { node, first, count }: Subtree) -> [(Subtree, &Bounds); 2] {
        let [left, right] = &self.nodes[node];
        let half = count / 2;
        [
            (Subtree { node: node + 1, first, count: half }, left),
            (Subtree { node: node + half, first: first + half, count: count - half }, right),
        ]
    }
}

/// A node, with the place of its first item and its number of items.
#[derive(Clone, Copy)]
struct Subtree {
    node: usize,
    first: usize,
    count: usize,
}

fn build(
    centres: &mut [(Point3<f64>, u32)],
    nodes: &mut [[Bounds; 2]],
    corners: &(impl Fn(usize) -> Bounds + Sync),
) -> Bounds {
    let Some((root, nodes)) = nodes.split_first_mut() else { return corners(centres[0].1 as usize) };
    let half = centres.len() / 2;
    let sample = centres.iter().step_by(1 + centres.len() / AXIS_SAMPLES);
    let axis = Bounds::of(sample.map(|(centre, _)| centre)).extent().imax();
    centres.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let ((left, right), (left_nodes, right_nodes)) = (centres.split_at_mut(half), nodes.split_at_mut(half - 1));
    let mut left = || build(left, left_nodes, corners);
    let mut right = || build(right, right_nodes, corners);
    let (a, b) = if half < PARALLEL_ITEMS { (left(), right()) } else { rayon::join(left, right) };
    *root = [a, b];
    a.joined(b)
}
