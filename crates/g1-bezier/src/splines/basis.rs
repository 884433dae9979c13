//! The control points of all faces in terms of the free ones, so that any values of those give a G1 network.
//!
//! Each edge has a curve and, unless it is a crease, a slope across it. Both are splines over the knots that its two
//! faces share, and give the first two rows of each.

use std::array::from_fn;

use bspline_core::support::{Elimination, Term};
use quad_layout::{Layout, Side};

use super::plan::{Plan, WHOLE, parameter, steps};
use crate::bernstein::binomial;
use crate::forest::Forest;
use crate::net::Square;
use crate::spans::Spans;

pub(crate) struct Basis {
    /// The number of free points.
    pub count: usize,
    /// Each control point of each face, as free points and their weights.
    values: Vec<Vec<(usize, f64)>>,
    pieces: Vec<Piece>,
}

/// A patch's first control point, the length of a row, and the weights of its 6 × 6 in its own.
struct Piece {
    first: usize,
    stride: usize,
    extraction: [Square; 2],
}

/// The unknowns are the control points of the faces, and then those of the edges.
struct Equations<'a> {
    layout: &'a Layout,
    forest: &'a Forest<'a>,
    plan: &'a Plan,
    firsts: Vec<usize>,
    elimination: Elimination,
}

/// An edge, seen along the first of its sides.
struct Edge {
    sides: [Side; 2],
    spans: Spans,
    /// The first unknown of its curve. Those of its slope follow.
    first: u32,
}

impl Basis {
    pub(super) fn new(forest: &Forest, plan: &Plan) -> Self {
        let mut equations = Equations::new(forest, plan);
        let points = equations.firsts[forest.grids.len()];
        let mut numbers = rustc_hash::FxHashMap::default();
        let mut value = |point: usize| {
            let own = [(point as u32, 1.0)];
            let terms = equations.elimination.value(point as u32).unwrap_or(&own);
            let mut number = |free: u32| {
                let next = numbers.len();
                *numbers.entry(free).or_insert(next)
            };
            terms.iter().map(|&(free, weight)| (number(free), weight)).collect()
        };
        let values = (0..points).map(&mut value).collect();
        let mut pieces = Vec::new();
        for ((_, [u, v]), first) in forest.grids.iter().zip(&equations.firsts) {
            let along_v: Vec<_> = (0..v.len()).map(|j| v.extraction(j)).collect();
            for (i, along_u) in (0..u.len()).map(|i| (i, u.extraction(i))) {
                let first = |j: usize| first + u.first(i) * v.points() + v.first(j);
                pieces.extend((0..v.len()).map(|j| Piece {
                    first: first(j),
                    stride: v.points(),
                    extraction: [along_u, along_v[j]],
                }));
            }
        }
        Self { count: numbers.len(), values, pieces }
    }

    pub fn leaves(&self) -> usize {
        self.pieces.len()
    }

    /// One of a patch's 6 × 6 control points, a free point, and the weight of the second in the first.
    pub fn terms(&self, leaf: usize) -> impl Iterator<Item = (usize, usize, f64)> {
        let Piece { first, stride, .. } = self.pieces[leaf];
        (0..36)
            .flat_map(move |k| self.values[first + k / 6 * stride + k % 6].iter().map(move |term| (k, term.0, term.1)))
    }

    pub fn extraction(&self, leaf: usize) -> [Square; 2] {
        self.pieces[leaf].extraction
    }
}

impl<'a> Equations<'a> {
    fn new(forest: &'a Forest, plan: &'a Plan) -> Self {
        let layout = forest.layout;
        let mut firsts = vec![0];
        forest.grids.iter().for_each(|(_, [u, v])| firsts.push(firsts[firsts.len() - 1] + u.points() * v.points()));
        let mut ranks = vec![1; firsts[forest.grids.len()]];
        let mut equations = Self { layout, forest, plan, firsts, elimination: Elimination::new(Vec::new()) };
        let mut edges = Vec::new();
        for side in (0..4 * forest.grids.len()).map(|k| Side { quad: k / 4, k: k % 4 }) {
            let Some(other) = layout.across(side).filter(|&other| side < other) else { continue };
            let spans = equations.shared_spans(side);
            let first = ranks.len() as u32;
            ranks.resize(ranks.len() + 2 * spans.points(), 0);
            edges.push(Edge { sides: [side, other], spans, first });
        }
        equations.elimination = Elimination::new(ranks);
        let limits: Vec<_> = edges.iter().flat_map(|edge| equations.glue(edge)).collect();
        limits.into_iter().for_each(|terms| equations.require(terms));
        for edge in edges.iter().filter(|edge| layout.smoothly_across(edge.sides[0]).is_some()) {
            equations.tie(edge.sides);
        }
        equations
    }

    /// Gives two faces the same second derivative across their edge, if they have the same knots along it.
    fn tie(&mut self, sides: [Side; 2]) {
        let spans = self.along(sides[0]);
        if spans != self.along(sides[1]).reversed() || !sides.iter().all(|&side| self.plan.can_tie(self.layout, side)) {
            return;
        }
        let [own, other] = sides.map(|side| {
            let inward = self.along(side.turned(1));
            let [first, second] = [6, 7].map(|k| inward.knots[k] * self.layout.extent(side.quad)[(side.k + 1) % 2]);
            [1.0 / first, -1.0 / first - 1.0 / second, 1.0 / second].map(|weight| weight / first)
        });
        for k in 0..spans.points() {
            let back = spans.points() - 1 - k;
            let terms: [[Term; 2]; 3] = from_fn(|row| {
                [(self.point(sides[0], k, row), own[row]), (self.point(sides[1], back, row), -other[row])]
            });
            self.require(terms.into_iter().flatten());
        }
    }

    fn require(&mut self, terms: impl IntoIterator<Item = Term>) {
        self.elimination.require(terms.into_iter().map(|(unknown, weight)| (Some(unknown), weight)));
    }

    /// A face's knots in the direction of a side.
    fn along(&self, side: Side) -> Spans {
        let spans = &self.forest.grids[side.quad].1[side.k % 2];
        if side.k < 2 { spans.clone() } else { spans.reversed() }
    }

    fn shared_spans(&self, side: Side) -> Spans {
        let [start, end] = self.plan.caps[side.quad][side.k];
        let mut knots = self.along(side).inner().to_vec();
        knots.dedup();
        knots.retain(|&knot| self.plan.is_shared(self.layout, side, steps(knot)));
        let repeats = |knot: f64| if [start, WHOLE - end].contains(&steps(knot)) { 3 } else { 1 };
        Spans::new(&knots.into_iter().flat_map(|knot| vec![knot; repeats(knot)]).collect::<Vec<_>>())
    }

    /// The control point that lies `along` a side and `inward` from it.
    fn point(&self, side: Side, along: usize, inward: usize) -> u32 {
        let [rows, columns] = self.forest.grids[side.quad].1.each_ref().map(Spans::points);
        let [i, j] = match side.k {
            0 => [along, inward],
            1 => [rows - 1 - inward, along],
            2 => [rows - 1 - along, columns - 1 - inward],
            _ => [inward, columns - 1 - along],
        };
        (self.firsts[side.quad] + i * columns + j) as u32
    }

    /// Ties the first rows of both faces to an edge. Returns the equations that limit the degree of its curve.
    fn glue(&mut self, edge: &Edge) -> Vec<Vec<Term>> {
        let is_smooth = self.layout.smoothly_across(edge.sides[0]).is_some();
        let (sums, limits) = self.sums_of_slopes(edge);
        // How far the second row of each face lies from the edge, in the layout's unit.
        let depths = edge
            .sides
            .map(|side| self.along(side.turned(1)).width(0) * self.layout.extent(side.quad)[(side.k + 1) % 2] / 5.0);
        let slopes = edge.first + edge.spans.points() as u32;
        let slope_weights = [depths[0] / depths[1], depths[1] / depths[0]].map(f64::sqrt);
        for (which, side) in edge.sides.into_iter().enumerate() {
            let own = if which == 0 { self.along(side) } else { self.along(side).reversed() };
            for k in 0..own.points() {
                let [rim, second] = [0, 1].map(|inward| self.point(side, [k, own.points() - 1 - k][which], inward));
                let (first, weights) = edge.spans.inserted(&own, k);
                let parts = || (first..).zip(weights);
                self.require(parts().map(|(i, weight)| (edge.first + i as u32, weight)).chain([(rim, -1.0)]));
                if is_smooth {
                    let slope = parts()
                        .map(|(i, weight)| (slopes + i as u32, weight * [1.0, -1.0][which] * slope_weights[which]));
                    let sum = parts().flat_map(|(i, weight)| {
                        sums[i].iter().map(move |term| (term.0, term.1 * weight * depths[which] / 2.0))
                    });
                    self.require(slope.chain(sum).chain([(rim, 1.0), (second, -1.0)]).collect::<Vec<_>>());
                }
            }
        }
        limits
    }

    /// The control points of α C′, which the two inward slopes add up to, in terms of those of the curve C. Also the
    /// equations under which that product is a quintic.
    fn sums_of_slopes(&self, edge: &Edge) -> (Vec<Vec<Term>>, Vec<Vec<Term>>) {
        let side = edge.sides[0];
        let factors = self.plan.factors(self.layout, side);
        let is_stiff = self.plan.is_stiff(self.layout, side);
        let points = edge.spans.points();
        let mut sums = vec![Vec::new(); points];
        let mut limits = Vec::new();
        let is_glued = |&end: &usize| if is_stiff { end == 0 } else { factors[end] != 0.0 };
        for end in (0..2).filter(is_glued) {
            let alpha = if is_stiff { vec![factors[0], 0.0, -factors[1]] } else { vec![factors[end], 0.0, 0.0, 0.0] };
            let length = parameter(self.plan.caps[side.quad][side.k][end]) * self.layout.extent(side.quad)[side.k % 2];
            let extraction = if end == 0 { edge.spans.extraction(0) } else { edge.spans.reversed().extraction(0) };
            let index = |k: usize| [k, points - 1 - k][end];
            let of_curve = |bezier: [f64; 6]| -> Vec<Term> {
                (0..6)
                    .map(|k| (edge.first + index(k) as u32, (0..6).map(|j| bezier[j] * extraction[j][k]).sum()))
                    .collect()
            };
            let (product, differences) = times_derivative(&alpha);
            // The first three B-splines of a cap are its Bernstein polynomials, and the others' shares vanish.
            for (k, weights) in product.into_iter().enumerate() {
                sums[index(k)].extend(of_curve(weights.map(|weight| weight / length)));
            }
            limits.extend(differences.into_iter().map(of_curve));
        }
        (sums, limits)
    }
}

/// The quintic coefficients of α C′ in terms of those of C, for α of degree two or three. They hold if the returned
/// differences of C vanish, which lowers its degree.
fn times_derivative(alpha: &[f64]) -> (Square, Vec<[f64; 6]>) {
    let degree = alpha.len() - 1;
    let difference = |order: usize, first: usize| -> [f64; 6] {
        let term = |k: usize| binomial(order, k) * if (order - k).is_multiple_of(2) { 1.0 } else { -1.0 };
        from_fn(|j| if (first..=first + order).contains(&j) { term(j - first) } else { 0.0 })
    };
    let mut derivative: Vec<_> = (0..5).map(|first| difference(1, first).map(|weight| 5.0 * weight)).collect();
    for lower in (5 - degree..4).rev() {
        for i in 1..=lower {
            derivative[i] = from_fn(|j| {
                ((lower + 1) as f64 * derivative[i][j] - i as f64 * derivative[i - 1][j]) / (lower + 1 - i) as f64
            });
        }
        derivative.pop();
    }
    let mut product = [[0.0; 6]; 6];
    for (a, i) in (0..=degree).flat_map(|a| (0..derivative.len()).map(move |i| (a, i))) {
        let share = alpha[a] * binomial(degree, a) * binomial(5 - degree, i) / binomial(5, a + i);
        (0..6).for_each(|j| product[a + i][j] += share * derivative[i][j]);
    }
    (product, (0..degree - 1).map(|first| difference(7 - degree, first)).collect())
}
