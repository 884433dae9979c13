use nalgebra::Point3;

/// Subtrees of fewer items are built on one thread.
const PARALLEL_ITEMS: usize = 4096;

/// The lowest and highest corner of a box.
type Corners = [Point3<f64>; 2];

/// A balanced tree of bounding boxes, for finding the nearest of many items of any shape.
#[derive(Debug, Clone)]
pub struct BoxTree {
    /// The boxes of each node's two children. A subtree of n items is n - 1 nodes in a row, its root first.
    nodes: Vec<[Corners; 2]>,
    items: Vec<u32>,
}

impl BoxTree {
    /// Indexes items `0..count`, given the lowest and highest corner of each, in O(n log n).
    pub fn new(count: u32, corners: impl Fn(usize) -> [Point3<f64>; 2] + Sync) -> Self {
        let centre = |[low, high]: Corners| low + (high - low) / 2.0;
        let mut centres: Vec<_> = (0..count).map(|item| (centre(corners(item as usize)), item)).collect();
        let mut nodes = vec![[[Point3::origin(); 2]; 2]; centres.len().saturating_sub(1)];
        if count > 0 {
            build(&mut centres, &mut nodes, &corners);
        }
        Self { nodes, items: centres.iter().map(|&(_, item)| item).collect() }
    }

    /// Calls `visit` for the items whose boxes are nearer to `point` than a bound, nearer boxes first.
    ///
    /// The bound is a squared distance. It starts at `bound`, and `visit` returns its new value.
    #[inline]
    pub fn search(&self, point: &Point3<f64>, mut bound: f64, mut visit: impl FnMut(usize) -> f64) {
        let gap = |[low, high]: &Corners| {
            let along = |k: usize| {
                let (below, above) = (low[k] - point[k], point[k] - high[k]);
                let outside = if below > above { below } else { above };
                if outside > 0.0 { outside * outside } else { 0.0 }
            };
            along(0) + along(1) + along(2)
        };
        // Each entry is a gap, a node, and the node's first item and number of items.
        let mut stack = [(0.0, 0, 0, self.items.len() as u32); 34];
        let mut depth = usize::from(!self.items.is_empty());
        while depth > 0 {
            depth -= 1;
            let (mut squared, mut node, mut first, mut count) = stack[depth];
            while squared < bound && count > 1 {
                let ([left, right], half) = (&self.nodes[node as usize], count / 2);
                let (left, right) =
                    ((gap(left), node + 1, first, half), (gap(right), node + half, first + half, count - half));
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
        a: (Subtree, &Corners),
        b: (Subtree, &Corners),
        is_wanted: &impl Fn(usize, usize) -> bool,
        pairs: &mut Vec<[u32; 2]>,
    ) {
        if !(0..3).all(|axis| a.1[0][axis] <= b.1[1][axis] && b.1[0][axis] <= a.1[1][axis]) {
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

    fn children(&self, Subtree { node, first, count }: Subtree) -> [(Subtree, &Corners); 2] {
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
    nodes: &mut [[Corners; 2]],
    corners: &(impl Fn(usize) -> Corners + Sync),
) -> Corners {
    let Some((root, nodes)) = nodes.split_first_mut() else { return corners(centres[0].1 as usize) };
    let (start, half) = (centres[0].0, centres.len() / 2);
    let sample = centres.iter().step_by(1 + centres.len() / 64);
    let (low, high) = sample.fold((start, start), |(low, high), (centre, _)| (low.inf(centre), high.sup(centre)));
    let axis = (high - low).imax();
    centres.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let ((left, right), (left_nodes, right_nodes)) = (centres.split_at_mut(half), nodes.split_at_mut(half - 1));
    let (mut left, mut right) = (|| build(left, left_nodes, corners), || build(right, right_nodes, corners));
    let (a, b) = if half < PARALLEL_ITEMS { (left(), right()) } else { rayon::join(left, right) };
    *root = [a, b];
    [a[0].inf(&b[0]), a[1].sup(&b[1])]
}
