//! Starting points for projection: a grid of samples under a tree of bounding boxes.

use std::ops::Range;

use nalgebra::{Point2, Point3};

use super::Foot;
use super::cells::Cells;
use crate::Bounds;

/// The most samples along a leaf's side.
const LEAF_SIDE: usize = 3;
/// The surface may bulge beyond the box of its samples by this share of the box's diagonal.
const BULGE: f64 = 0.02;

#[derive(Debug)]
pub(super) struct Seeds {
    parameters: [Vec<f64>; 2],
    samples: Vec<Point3<f64>>,
    /// Children come before their parent, and the root is last.
    nodes: Vec<Node>,
}

#[derive(Debug)]
struct Node {
    bounds: Bounds,
    content: Content,
}

#[derive(Debug)]
enum Content {
    Children([usize; 2]),
    Samples([Range<usize>; 2]),
}

struct Search<'a, F> {
    target: &'a Point3<f64>,
    descend: F,
    best: Option<Foot>,
    bound_squared: f64,
}

impl Seeds {
    pub fn new(cells: &Cells) -> Self {
        let parameters = [0, 1].map(|k| {
            let spans = &cells.spans[k];
            let each = (3 * cells.orders[k]).div_ceil(spans.count()).max(cells.orders[k].div_ceil(2)).max(2);
            let inside = |[low, high]: [f64; 2]| (0..each).map(move |i| low + (high - low) * i as f64 / each as f64);
            (0..spans.count()).flat_map(|span| inside(spans.range(span))).chain([cells.high[k]]).collect::<Vec<_>>()
        });
        let row = |u: f64| parameters[1].iter().map(move |&v| cells.sample(Point2::new(u, v)).0.point);
        let samples = parameters[0].iter().flat_map(|&u| row(u)).collect();
        let mut seeds = Self { parameters, samples, nodes: Vec::new() };
        seeds.build([0..seeds.parameters[0].len(), 0..seeds.parameters[1].len()]);
        seeds
    }

    #[inline]
    fn sample(&self, i: usize, j: usize) -> &Point3<f64> {
        &self.samples[i * self.parameters[1].len() + j]
    }

    /// The range grown by one sample each way, within the grid.
    #[inline]
    fn around(&self, range: &Range<usize>, axis: usize) -> Range<usize> {
        range.start.saturating_sub(1)..(range.end + 1).min(self.parameters[axis].len())
    }

    fn build(&mut self, block: [Range<usize>; 2]) -> usize {
        let axis = usize::from(block[1].len() > block[0].len());
        let node = if block[axis].len() <= LEAF_SIDE {
            // The box takes in the next ring of samples, so that it covers the surface between leaves.
            let row = |i: usize| self.around(&block[1], 1).map(move |j| (i, j));
            let ring: Vec<_> = self.around(&block[0], 0).flat_map(row).map(|(i, j)| *self.sample(i, j)).collect();
            let bounds = Bounds::of(&ring);
            Node { bounds: bounds.grown(BULGE * bounds.diagonal()), content: Content::Samples(block) }
        } else {
            let middle = block[axis].start + block[axis].len() / 2;
            let mut first = block.clone();
            let mut second = block;
            (first[axis].end, second[axis].start) = (middle, middle);
            let children = [self.build(first), self.build(second)];
            let [a, b] = children.map(|child| &self.nodes[child]);
            Node { bounds: a.bounds.joined(b.bounds), content: Content::Children(children) }
        };
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The best of the descents from samples that are nearer to `target` than their neighbours.
    pub fn closest(&self, target: &Point3<f64>, descend: impl Fn(Point2<f64>) -> Foot) -> Foot {
        let mut search = Search { target, descend, best: None, bound_squared: f64::INFINITY };
        self.visit(self.nodes.len() - 1, &mut search);
        search.best.unwrap_or_else(|| (search.descend)(Point2::new(self.parameters[0][0], self.parameters[1][0])))
    }

    fn visit<F: Fn(Point2<f64>) -> Foot>(&self, node: usize, search: &mut Search<F>) {
        let target = search.target;
        match &self.nodes[node].content {
            Content::Children(children) => {
                let gap = |node: &Node| node.bounds.gap(target).norm_squared();
                let [a, b] = children.map(|child| (gap(&self.nodes[child]), child));
                for (squared, child) in if a.0 <= b.0 { [a, b] } else { [b, a] } {
                    if squared <= search.bound_squared {
                        self.visit(child, search);
                    }
                }
            }
            Content::Samples([rows, columns]) => {
                let squared = |i: usize, j: usize| (self.sample(i, j) - target).norm_squared();
                for i in rows.clone() {
                    for j in columns.clone() {
                        let own = squared(i, j);
                        search.bound_squared = search.bound_squared.min(own);
                        let beaten = |a: usize| self.around(&(j..j + 1), 1).any(|b| squared(a, b) < own);
                        if self.around(&(i..i + 1), 0).any(beaten) {
                            continue;
                        }
                        let foot = (search.descend)(Point2::new(self.parameters[0][i], self.parameters[1][j]));
                        if search.best.is_none_or(|best| foot.distance < best.distance) {
                            search.bound_squared = search.bound_squared.min(foot.distance * foot.distance);
                            search.best = Some(foot);
                        }
                    }
                }
            }
        }
    }
}
