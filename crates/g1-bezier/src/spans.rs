//! The knots of a quintic spline over 0 to 1, and the weights that turn its coefficients into others.

use std::array::from_fn;

use crate::net::Square;

/// The leaf of a quadtree adds this many control points each way.
const POINTS_PER_LEAF: f64 = 4.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Spans {
    /// With each end six times.
    pub knots: Vec<f64>,
    /// The distinct inner knots, and the first control point of each span.
    breaks: Vec<f64>,
    firsts: Vec<usize>,
}

impl Spans {
    /// From the inner knots, rising, with their repeats.
    pub fn new(inner: &[f64]) -> Self {
        let mut breaks = inner.to_vec();
        breaks.dedup();
        let firsts = [0.0].iter().chain(&breaks).map(|&start| inner.partition_point(|&knot| knot <= start)).collect();
        Self { knots: [&[0.0; 6], inner, &[1.0; 6]].concat(), breaks, firsts }
    }

    pub fn inner(&self) -> &[f64] {
        &self.knots[6..self.points()]
    }

    pub fn reversed(&self) -> Self {
        Self::new(&self.inner().iter().rev().map(|knot| 1.0 - knot).collect::<Vec<_>>())
    }

    /// The number of spans.
    pub fn len(&self) -> usize {
        self.firsts.len()
    }

    /// The number of control points.
    pub fn points(&self) -> usize {
        self.knots.len() - 6
    }

    #[inline]
    pub fn at(&self, t: f64) -> usize {
        self.breaks.partition_point(|&knot| knot <= t)
    }

    pub fn first(&self, span: usize) -> usize {
        self.firsts[span]
    }

    pub fn range(&self, span: usize) -> [f64; 2] {
        [5, 6].map(|k| self.knots[self.firsts[span] + k])
    }

    pub fn width(&self, span: usize) -> f64 {
        self.range(span)[1] - self.range(span)[0]
    }

    /// As [`Cell::scale`](crate::forest::Cell::scale), from the mean step between a span's control points.
    pub fn scale(&self, span: usize) -> f64 {
        let knots = &self.knots[self.firsts[span] + 1..];
        let step = (0..5).map(|k| knots[k + 5] - knots[k]).sum::<f64>() / 25.0;
        POINTS_PER_LEAF * step / self.width(span)
    }

    /// The weights of a span's control points in its Bézier coefficients.
    pub fn extraction(&self, span: usize) -> Square {
        let [low, high] = self.range(span);
        from_fn(|k| blossom(&self.knots[self.firsts[span]..], &from_fn(|i| if i < k { high } else { low })))
    }

    /// The first of the six control points that give one of a `finer` spline, and their weights.
    pub fn inserted(&self, finer: &Self, point: usize) -> (usize, [f64; 6]) {
        let first = self.firsts[self.at(finer.knots[point])];
        (first, blossom(&self.knots[first..], &finer.arguments(point)))
    }

    /// The widest span of a control point, and the weights of that span's Bézier coefficients in it.
    pub fn recovered(&self, point: usize) -> (usize, [f64; 6]) {
        let spans = (0..self.len()).filter(|&span| (self.firsts[span]..self.firsts[span] + 6).contains(&point));
        let span = spans.max_by(|&a, &b| self.width(a).total_cmp(&self.width(b))).unwrap_or_default();
        let [low, high] = self.range(span);
        (span, blossom([[low; 6], [high; 6]].as_flattened(), &self.arguments(point)))
    }

    fn arguments(&self, point: usize) -> [f64; 5] {
        from_fn(|k| self.knots[point + 1 + k])
    }
}

/// The weights of six control points, whose knots start `knots`, in the blossom at these arguments (Ramshaw, 1989).
fn blossom(knots: &[f64], arguments: &[f64; 5]) -> [f64; 6] {
    let mut weights = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    for (level, t) in arguments.iter().enumerate() {
        for k in (0..=level).rev() {
            let [low, high] = [knots[5 - level + k], knots[6 + k]];
            weights[k + 1] += weights[k] * (t - low) / (high - low);
            weights[k] *= (high - t) / (high - low);
        }
    }
    weights
}
