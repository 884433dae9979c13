//! A surface as one polynomial for each knot cell, so that evaluation is Horner's rule on SIMD vectors.

use nalgebra::{Point2, Point3, Vector2, Vector3};

use crate::{Spans, Surface, SurfaceDerivatives};

/// x, y, z and padding: one SIMD register.
type Lanes = [f64; 4];

#[derive(Debug)]
pub(super) struct Cells {
    /// Subtracted from all positions, to keep the digits of surfaces far from the origin.
    pub origin: Point3<f64>,
    pub spans: [Spans; 2],
    pub low: Point2<f64>,
    pub high: Point2<f64>,
    pub orders: [usize; 2],
    pub coefficients: Vec<Lanes>,
}

impl Cells {
    pub fn new(surface: &Surface) -> Self {
        let u = surface.u_knots();
        let v = surface.v_knots();
        let net = surface.control_points();
        let spans = [Spans::new(u), Spans::new(v)];
        let orders = [u.degree() + 1, v.degree() + 1];
        let origin = net[0];
        let mut coefficients = Vec::with_capacity(spans[0].count() * spans[1].count() * orders[0] * orders[1]);
        let mut strip = Vec::with_capacity(orders[0] * v.count());
        for i in 0..spans[0].count() {
            let rows = &net[spans[0].first_active(i) * v.count()..];
            strip.clear();
            for weights in spans[0].polynomials(i).chunks(orders[0]) {
                strip.extend((0..v.count()).map(|column| {
                    weights
                        .iter()
                        .enumerate()
                        .map(|(k, w)| (rows[k * v.count() + column] - origin) * *w)
                        .sum::<Vector3<f64>>()
                }));
            }
            for j in 0..spans[1].count() {
                for row in strip.chunks(v.count()).map(|row| &row[spans[1].first_active(j)..]) {
                    coefficients.extend(spans[1].polynomials(j).chunks(orders[1]).map(|weights| {
                        let sum: Vector3<f64> = weights.iter().zip(row).map(|(w, value)| value * *w).sum();
                        [sum.x, sum.y, sum.z, 0.0]
                    }));
                }
            }
        }
        let [low, high] = [0, 1].map(|end| Point2::new(u.domain()[end], v.domain()[end]));
        Self { origin, spans, low, high, orders, coefficients }
    }

    /// The nearest parameters in the domain; NaN goes to its start.
    #[inline(always)]
    pub fn clamp(&self, uv: Point2<f64>) -> Point2<f64> {
        let clamp = |t: f64, low: f64, high: f64| {
            if t > high {
                high
            } else if t >= low {
                t
            } else {
                low
            }
        };
        Point2::new(clamp(uv.x, self.low.x, self.high.x), clamp(uv.y, self.low.y, self.high.y))
    }

    #[inline(always)]
    pub fn cell_at(&self, uv: Point2<f64>) -> usize {
        self.spans[0].locate(uv.x).0 * self.spans[1].count() + self.spans[1].locate(uv.y).0
    }

    /// The derivatives at `uv`, with the position relative to `origin`, and the size of the cell in parameters.
    #[inline(always)]
    pub fn sample(&self, uv: Point2<f64>) -> (SurfaceDerivatives, Vector2<f64>) {
        let ((i, s), (j, t)) = (self.spans[0].locate(uv.x), self.spans[1].locate(uv.y));
        let cell = i * self.spans[1].count() + j;
        // Literal orders let the compiler unroll the two common cases.
        let [point, ds, dt, half_dss, dst, half_dtt] = match self.orders {
            [4, 4] => horner(&self.coefficients, cell, [4, 4], s, t),
            [6, 6] => horner(&self.coefficients, cell, [6, 6], s, t),
            orders => horner(&self.coefficients, cell, orders, s, t),
        };
        let (u_range, v_range) = (self.spans[0].range(i), self.spans[1].range(j));
        let size = Vector2::new(u_range[1] - u_range[0], v_range[1] - v_range[0]);
        let (a, b) = (size.x.recip(), size.y.recip());
        let scaled = |lanes: Lanes, by: f64| Vector3::new(lanes[0] * by, lanes[1] * by, lanes[2] * by);
        let derivatives = SurfaceDerivatives {
            point: scaled(point, 1.0).into(),
            du: scaled(ds, a),
            dv: scaled(dt, b),
            duu: scaled(half_dss, 2.0 * a * a),
            duv: scaled(dst, a * b),
            dvv: scaled(half_dtt, 2.0 * b * b),
        };
        (derivatives, size)
    }
}

#[inline(always)]
fn step(sum: Lanes, x: f64, next: Lanes) -> Lanes {
    [sum[0] * x + next[0], sum[1] * x + next[1], sum[2] * x + next[2], sum[3] * x + next[3]]
}

/// Taylor coefficients at (s, t) of 1, s, t, s², st and t².
#[inline(always)]
fn horner(coefficients: &[Lanes], cell: usize, orders: [usize; 2], s: f64, t: f64) -> [Lanes; 6] {
    let size = orders[0] * orders[1];
    let coefficients = &coefficients[cell * size..][..size];
    let [mut point, mut ds, mut dt, mut dss, mut dst, mut dtt] = [[0.0; 4]; 6];
    for i in (0..orders[0]).rev() {
        let row = &coefficients[i * orders[1]..][..orders[1]];
        let mut first = row[orders[1] - 1];
        let mut second = [0.0; 4];
        let mut value = step(first, t, row[orders[1] - 2]);
        for j in (0..orders[1] - 2).rev() {
            second = if j + 3 == orders[1] { first } else { step(second, t, first) };
            first = step(first, t, value);
            value = step(value, t, row[j]);
        }
        if i + 1 == orders[0] {
            point = value;
            dt = first;
            dtt = second;
        } else {
            dss = step(dss, s, ds);
            ds = step(ds, s, point);
            point = step(point, s, value);
            dst = step(dst, s, dt);
            dt = step(dt, s, first);
            dtt = step(dtt, s, second);
        }
    }
    [point, ds, dt, dss, dst, dtt]
}
