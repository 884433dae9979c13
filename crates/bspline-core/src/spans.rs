use crate::KnotVector;

/// Look-up buckets for each span: enough that few buckets hold a knot.
const BUCKETS_PER_SPAN: usize = 16;

/// The non-empty spans of a knot vector, with constant-time look-up and the basis in polynomial form.
///
/// Within a span, the local coordinate `s` runs from -1/2 to 1/2.
#[derive(Debug, Clone)]
pub struct Spans {
    order: usize,
    spans: Vec<Span>,
    polynomials: Vec<f64>,
    buckets: Vec<u32>,
    buckets_per_unit: f64,
}

#[derive(Debug, Clone, Copy)]
struct Span {
    range: [f64; 2],
    inverse_length: f64,
    first_active: usize,
}

impl Spans {
    /// Builds the tables in time linear in the number of knots.
    pub fn new(knots: &KnotVector) -> Self {
        let order = knots.degree() + 1;
        let mut spans = Vec::new();
        let mut polynomials = Vec::new();
        for (first_active, pair) in knots.knots()[order - 1..=knots.count()].windows(2).enumerate() {
            let length = pair[1] - pair[0];
            if length > 0.0 {
                spans.push(Span { range: [pair[0], pair[1]], inverse_length: length.recip(), first_active });
                let mut taylor_factor = 1.0;
                for power in 0..order {
                    let derivatives = knots.basis_from(first_active, pair[0] + length / 2.0, power);
                    polynomials.extend(derivatives[..order].iter().map(|d| d * taylor_factor));
                    taylor_factor *= length / (power + 1) as f64;
                }
            }
        }
        let [low, high] = knots.domain();
        let count = BUCKETS_PER_SPAN * spans.len();
        let buckets_per_unit = count as f64 / (high - low);
        let span_at = |t: f64| spans.partition_point(|span| span.range[1] <= t).min(spans.len() - 1) as u32;
        // From half a bucket early, so that rounding never starts a look-up beyond its span.
        let buckets = (0..=count).map(|bucket| span_at(low + (bucket as f64 - 0.5) / buckets_per_unit)).collect();
        Self { order, spans, polynomials, buckets, buckets_per_unit }
    }

    /// The number of spans, at least one.
    #[inline]
    pub fn count(&self) -> usize {
        self.spans.len()
    }

    /// The span that holds `t`, and `t`'s local coordinate. Outside the domain, the end spans continue.
    #[inline(always)]
    pub fn locate(&self, t: f64) -> (usize, f64) {
        let bucket = ((t - self.spans[0].range[0]) * self.buckets_per_unit) as u32 as usize;
        let mut index = self.buckets[bucket.min(self.buckets.len() - 1)] as usize;
        // The first step is taken at random, and so without a branch.
        index = self.clamp(index + usize::from(t >= self.spans[index].range[1]));
        while t >= self.spans[index].range[1] && index + 1 < self.spans.len() {
            index += 1;
        }
        let span = &self.spans[index];
        (index, (t - span.range[0]) * span.inverse_length - 0.5)
    }

    /// The first and last parameter of a span. Here and below, a number beyond the last span means the last.
    #[inline(always)]
    pub fn range(&self, span: usize) -> [f64; 2] {
        self.spans[self.clamp(span)].range
    }

    /// The index of the first basis function that is non-zero on a span.
    #[inline]
    pub fn first_active(&self, span: usize) -> usize {
        self.spans[self.clamp(span)].first_active
    }

    /// The span's basis functions in powers of `s`: entry `k * (degree + 1) + i` multiplies `s^k` in function `i`.
    #[inline]
    pub fn polynomials(&self, span: usize) -> &[f64] {
        &self.polynomials[self.clamp(span) * self.order * self.order..][..self.order * self.order]
    }

    #[inline(always)]
    fn clamp(&self, span: usize) -> usize {
        span.min(self.spans.len() - 1)
    }
}
