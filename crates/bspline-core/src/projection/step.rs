//! One Newton step on a bicubic cell.
//!
//! It has no branch and no loop, so that the compiler vectorizes a loop over points that calls it.

use super::newton::LEAST_CONVEXITY;

type Vector = [f64; 3];

/// A step in the cell's local coordinates, and the foot that it leads to if it is the last.
pub(super) struct Step {
    pub by: [f64; 2],
    /// Before the step.
    pub squared_distance: f64,
    /// Whether the Hessian is safely positive definite.
    pub is_convex: bool,
    pub gap: Vector,
    pub distance: f64,
    pub normal: Vector,
}

impl Step {
    /// `coefficient(c, 4 * i + j)` multiplies `s^i t^j` in coordinate `c`.
    #[inline(always)]
    pub fn new(coefficient: impl Fn(usize, usize) -> f64, [s, t]: [f64; 2], target: Vector) -> Self {
        let x = bicubic(|k| coefficient(0, k), s, t);
        let y = bicubic(|k| coefficient(1, k), s, t);
        let z = bicubic(|k| coefficient(2, k), s, t);
        let gap = [target[0] - x[0], target[1] - y[0], target[2] - z[0]];
        let ds = [x[1], y[1], z[1]];
        let dt = [x[2], y[2], z[2]];
        let dss = [x[3], y[3], z[3]];
        let dst = [x[4], y[4], z[4]];
        let dtt = [x[5], y[5], z[5]];
        let e = dot(ds, ds);
        let g = dot(dt, dt);
        let pull = [dot(gap, ds), dot(gap, dt)];
        let a = e - dot(gap, dss);
        let b = dot(ds, dt) - dot(gap, dst);
        let c = g - dot(gap, dtt);
        let determinant = a * c - b * b;
        let inverse = determinant.recip();
        let by = [(c * pull[0] - b * pull[1]) * inverse, (a * pull[1] - b * pull[0]) * inverse];

        let next_ds = plus(plus(ds, dss, by[0]), dst, by[1]);
        let next_dt = plus(plus(dt, dst, by[0]), dtt, by[1]);
        let next_gap = plus(plus(gap, ds, -0.5 * by[0]), next_ds, -0.5 * by[0]);
        let next_gap = plus(plus(next_gap, dt, -0.5 * by[1]), next_dt, -0.5 * by[1]);
        let normal = cross(next_ds, next_dt);
        let scale = (dot(normal, normal) + f64::MIN_POSITIVE).sqrt().recip();
        Self {
            by,
            squared_distance: dot(gap, gap),
            is_convex: (a > 0.0) & (determinant > LEAST_CONVEXITY * e * g),
            gap: next_gap,
            distance: dot(next_gap, next_gap).sqrt(),
            normal: [normal[0] * scale, normal[1] * scale, normal[2] * scale],
        }
    }

    /// Whether it moves each parameter by at most this share of the cell.
    #[inline(always)]
    pub fn is_within(&self, share: f64) -> bool {
        (self.by[0].abs() <= share) & (self.by[1].abs() <= share)
    }
}

/// One coordinate with its derivatives by s, t, ss, st and tt.
#[inline(always)]
fn bicubic(c: impl Fn(usize) -> f64, s: f64, t: f64) -> [f64; 6] {
    let rows = [
        cubic([c(0), c(1), c(2), c(3)], t),
        cubic([c(4), c(5), c(6), c(7)], t),
        cubic([c(8), c(9), c(10), c(11)], t),
        cubic([c(12), c(13), c(14), c(15)], t),
    ];
    let [value, ds, dss] = cubic([rows[0][0], rows[1][0], rows[2][0], rows[3][0]], s);
    let [dt, dst, _] = cubic([rows[0][1], rows[1][1], rows[2][1], rows[3][1]], s);
    let [dtt, _, _] = cubic([rows[0][2], rows[1][2], rows[2][2], rows[3][2]], s);
    [value, ds, dt, dss, dst, dtt]
}

/// A cubic's value, and its first and second derivative.
#[inline(always)]
fn cubic([c0, c1, c2, c3]: [f64; 4], x: f64) -> [f64; 3] {
    let top = c3 * x;
    let second = top + c2;
    let first = second * x + c1;
    let slope = top + second;
    let half_bend = top + slope;
    [first * x + c0, slope * x + first, half_bend + half_bend]
}

/// `a + b * factor`.
#[inline(always)]
fn plus(a: Vector, b: Vector, factor: f64) -> Vector {
    [a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor]
}

#[inline(always)]
fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
