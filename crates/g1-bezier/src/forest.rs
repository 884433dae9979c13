//! The patches of each layout quad: the leaves of a quadtree, or the cells between the knots of a spline.

use std::sync::{Arc, OnceLock};

use bspline_core::{Point2, Vector2};
use quad_layout::{Layout, Side, Site};

use crate::Seam;
use crate::spans::Spans;

/// The patch across a side is looked for this far beyond it.
const JUST_ACROSS: f64 = 1e-9;

/// A rectangle of a quad's parameters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Cell {
    pub quad: usize,
    /// How many times a quadtree was halved.
    pub level: u8,
    pub low: Point2<f64>,
    pub size: Vector2<f64>,
    /// How many cells like it, along u and along v, can bend as freely as one leaf of a quadtree.
    pub scale: Vector2<f64>,
}

impl Cell {
    /// Its weight, beside 1 for the leaf of a quadtree.
    pub fn mass(&self) -> f64 {
        self.scale.product().recip()
    }

    /// From the cell's own unit square to its quad's.
    pub fn site(&self, local: Point2<f64>) -> Site {
        Site { quad: self.quad, uv: self.low + local.coords.component_mul(&self.size) }
    }

    pub fn local(&self, uv: Point2<f64>) -> Point2<f64> {
        Point2::from((uv - self.low).component_div(&self.size))
    }

    /// How far along its quad's side `k` the cell's own side `k` starts, and how far inward it lies.
    pub fn side_start(&self, k: usize) -> [f64; 2] {
        side_coordinates(k, self.site(Side { quad: self.quad, k }.site(0.0, 0.0).uv).uv)
    }
}

/// How far a point of the unit square lies along side `k`, and inward from it.
pub(crate) fn side_coordinates(k: usize, uv: Point2<f64>) -> [f64; 2] {
    Side { quad: 0, k: (4 - k) % 4 }.site(uv.x, uv.y).uv.into()
}

#[derive(Debug, Clone, Copy)]
enum Node {
    Leaf(usize),
    /// The first of four nodes in a row, with v running fastest.
    Branch(usize),
}

/// Of two sides that meet, one holds the other. In quadtrees they differ by one level at most, across layout edges too.
#[derive(Debug, Clone)]
pub(crate) struct Forest<'a> {
    pub layout: &'a Layout,
    pub leaves: Vec<Cell>,
    /// The roots come first.
    nodes: Vec<Node>,
    /// In their place, each quad's first leaf and its knots. Its leaves follow with v running fastest.
    pub grids: Vec<(usize, [Spans; 2])>,
    seams: OnceLock<Arc<[Seam]>>,
}

impl<'a> Forest<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let quads = 0..layout.quads().len();
        let whole = Vector2::repeat(1.0);
        let leaves = quads
            .clone()
            .map(|quad| Cell { quad, level: 0, low: Point2::origin(), size: whole, scale: whole })
            .collect();
        Self { layout, leaves, nodes: quads.map(Node::Leaf).collect(), grids: Vec::new(), seams: OnceLock::new() }
    }

    pub fn of_knots(layout: &'a Layout, knots: impl Iterator<Item = [Spans; 2]>) -> Self {
        let mut forest =
            Self { layout, leaves: Vec::new(), nodes: Vec::new(), grids: Vec::new(), seams: OnceLock::new() };
        for (quad, [u, v]) in knots.enumerate() {
            let first = forest.leaves.len();
            for (i, j) in (0..u.len()).flat_map(|i| (0..v.len()).map(move |j| (i, j))) {
                let [low, high] = [0, 1].map(|end| Point2::new(u.range(i)[end], v.range(j)[end]));
                forest.leaves.push(Cell {
                    quad,
                    level: 0,
                    low,
                    size: high - low,
                    scale: Vector2::new(u.scale(i), v.scale(j)),
                });
            }
            forest.grids.push((first, [u, v]));
        }
        forest
    }

    /// Whether the leaves are the pieces of splines, and not those of quadtrees.
    pub fn has_splines(&self) -> bool {
        !self.grids.is_empty()
    }

    #[inline]
    pub fn leaf_at(&self, Site { quad: mut node, mut uv }: Site) -> usize {
        if let Some((first, [u, v])) = self.grids.get(node) {
            return first + u.at(uv.x) * v.len() + v.at(uv.y);
        }
        loop {
            match self.nodes[node] {
                Node::Leaf(leaf) => return leaf,
                Node::Branch(first) => {
                    let upper = [uv.x >= 0.5, uv.y >= 0.5];
                    node = first + 2 * usize::from(upper[0]) + usize::from(upper[1]);
                    uv = Point2::new(2.0 * uv.x - f64::from(upper[0]), 2.0 * uv.y - f64::from(upper[1]));
                }
            }
        }
    }

    /// For each leaf, whether it is one of these.
    pub fn flags(&self, leaves: &[usize]) -> Vec<bool> {
        let mut flags = vec![false; self.leaves.len()];
        leaves.iter().for_each(|&leaf| flags[leaf] = true);
        flags
    }

    /// These leaves and enough neighbours to let them move freely: those within two seams. Rising.
    pub fn surroundings(&self, leaves: &[usize]) -> Vec<usize> {
        let seams = if leaves.is_empty() { &[] } else { self.seams() };
        let mut flags = self.flags(leaves);
        for _ in 0..2 {
            let near = seams.iter().filter(|seam| seam.patches.iter().any(|&leaf| flags[leaf]));
            near.flat_map(|seam| seam.patches).collect::<Vec<_>>().into_iter().for_each(|leaf| flags[leaf] = true);
        }
        (0..flags.len()).filter(|&leaf| flags[leaf]).collect()
    }

    /// The seam on a leaf's side, unless that is a border or the leaves across it are smaller.
    pub fn seam(&self, leaf: usize, k: usize) -> Option<Seam> {
        let cell = self.leaves[leaf];
        let side = Side { quad: cell.quad, k };
        let size = cell.size[k % 2];
        let [along, inward] = cell.side_start(k);
        let (facing, depth) =
            if inward > 0.0 { (side.turned(2), 1.0 - inward) } else { (self.layout.across(side)?, 0.0) };
        let other = self.leaf_at(facing.site(1.0 - along - size / 2.0, depth + JUST_ACROSS));
        let across = self.leaves[other];
        let on_other = |along: f64| (1.0 - along - across.side_start(facing.k)[0]) / across.size[facing.k % 2];
        (across.size[facing.k % 2] >= size).then(|| Seam {
            patches: [leaf, other],
            sides: [k, facing.k],
            range: [on_other(along), on_other(along + size)],
            is_crease: inward == 0.0 && self.layout.quads()[cell.quad].creases[k],
        })
    }

    /// Every seam once.
    pub fn seams(&self) -> &[Seam] {
        self.seams.get_or_init(|| {
            let all = (0..4 * self.leaves.len()).filter_map(|k| self.seam(k / 4, k % 4));
            all.filter(|seam| seam.range != [1.0, 0.0] || seam.patches[0] > seam.patches[1]).collect()
        })
    }

    /// Marks a leaf for splitting, with the larger neighbours that have to follow. Returns how many are new.
    pub fn mark(&self, leaf: usize, marked: &mut [bool]) -> usize {
        if std::mem::replace(&mut marked[leaf], true) {
            return 0;
        }
        let neighbours = (0..4).filter_map(|k| self.seam(leaf, k)).map(|seam| seam.patches[1]);
        let larger = neighbours.filter(|&other| self.leaves[other].level < self.leaves[leaf].level);
        1 + larger.map(|other| self.mark(other, marked)).sum::<usize>()
    }

    /// Splits the [marked](Self::mark) leaves. Returns the old number of each leaf, and which quarter of that it is.
    pub fn split(&mut self, marked: &[bool]) -> Vec<(usize, Option<usize>)> {
        let mut leaves = Vec::new();
        let mut origins = Vec::new();
        let mut renamed = Vec::new();
        let old_nodes = self.nodes.len();
        for (leaf, &cell) in self.leaves.iter().enumerate() {
            if !marked[leaf] {
                renamed.push(Node::Leaf(leaves.len()));
                leaves.push(cell);
                origins.push((leaf, None));
                continue;
            }
            renamed.push(Node::Branch(self.nodes.len()));
            for quarter in 0..4 {
                let low = cell.site(Point2::new((quarter / 2) as f64, (quarter % 2) as f64) / 2.0).uv;
                self.nodes.push(Node::Leaf(leaves.len()));
                leaves.push(Cell { level: cell.level + 1, low, size: cell.size / 2.0, ..cell });
                origins.push((leaf, Some(quarter)));
            }
        }
        for node in &mut self.nodes[..old_nodes] {
            if let Node::Leaf(leaf) = *node {
                *node = renamed[leaf];
            }
        }
        self.leaves = leaves;
        self.seams.take();
        origins
    }
}
