//! The normal Su × Sv of a Bézier patch, which is itself a Bézier patch.

use nalgebra::{Point2, Point3, Vector2, Vector3};

use super::lanes::{Lanes, QUINTIC, lanes, plus, vector};
use crate::{MAX_DEGREE, vectorized};

/// The coefficients along one side of a bi-quintic patch's normal.
const OF_QUINTIC: usize = 2 * QUINTIC - 2;

/// The Bernstein coefficients of the normal over a rectangle of a patch's unit square.
pub(super) struct Normals {
    /// With the v index running fastest.
    pub coefficients: Vec<Vector3<f64>>,
    size: [usize; 2],
    pub low: Point2<f64>,
    pub extent: Vector2<f64>,
}

/// Pascal's triangle, as far as the normal of a patch of the highest degree needs it. Row `n` has `n + 1` entries.
static PASCAL: [[f64; 2 * MAX_DEGREE]; 2 * MAX_DEGREE] = {
    let mut rows = [[1.0; 2 * MAX_DEGREE]; 2 * MAX_DEGREE];
    let mut n = 2;
    while n < rows.len() {
        let mut k = 1;
        while k < n {
            rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    rows
};

impl Normals {
    /// Also returns bounds on the patch's speed along u and along v.
    pub fn of(net: &[Point3<f64>], size: [usize; 2]) -> (Self, [f64; 2]) {
        // A fit tests every cell after every move, and a constant size unrolls the loops.
        match size {
            [4, 4] => Self::multiply(net, [4, 4]),
            [QUINTIC, QUINTIC] => vectorized(
                #[inline(always)]
                || Self::multiply(net, [QUINTIC; 2]),
            ),
            _ => Self::multiply(net, size),
        }
    }

    #[inline(always)]
    fn multiply(net: &[Point3<f64>], [rows, columns]: [usize; 2]) -> (Self, [f64; 2]) {
        let (along_u, u_speed) = derivative(net, [rows, columns], [1, 0]);
        let (along_v, v_speed) = derivative(net, [rows, columns], [0, 1]);
        let size = [2 * rows - 2, 2 * columns - 2];
        let mut products = vec![[0.0; 4]; size[0] * size[1]];
        for i in 0..rows - 1 {
            for k in 0..rows {
                let sums = &mut products[(i + k) * size[1]..][..size[1]];
                let u_row = &along_u[i * columns..][..columns];
                let v_row = &along_v[k * (columns - 1)..][..columns - 1];
                for j in 0..columns {
                    for l in 0..columns - 1 {
                        let ([a, b], [c, d]) = (u_row[j], v_row[l]);
                        (0..4).for_each(|lane| sums[j + l][lane] += a[lane] * d[lane] - b[lane] * c[lane]);
                    }
                }
            }
        }
        let mut coefficients = Vec::with_capacity(products.len());
        for (row, u_weight) in products.chunks_exact(size[1]).zip(binomials(size[0])) {
            for (&sum, v_weight) in row.iter().zip(binomials(size[1])) {
                coefficients.push(vector(sum) * (u_weight * v_weight).recip());
            }
        }
        (Self { coefficients, size, low: Point2::origin(), extent: Vector2::new(1.0, 1.0) }, [u_speed, v_speed])
    }

    /// Whether the normal swings round on less than this radius, on a patch with at most these speeds. It is an estimate.
    pub fn turn_within(&self, radius: f64, speeds: [f64; 2]) -> bool {
        let [rows, columns] = self.size;
        let is_tight = |from: usize, to: usize, axis: usize| {
            let [a, b] = [from, to].map(|k| self.coefficients[k]);
            // The area over the speed across is the speed along, and the coefficients are evenly spaced.
            let apart = a.norm().min(b.norm()) / speeds[1 - axis] / (self.size[axis] - 1) as f64;
            apart < radius * a.angle(&b)
        };
        (0..rows * columns).any(|k| {
            (k / columns + 1 < rows && is_tight(k, k + columns, 0))
                || (k % columns + 1 < columns && is_tight(k, k + 1, 1))
        })
    }

    /// 0 if the coefficients change more along u, and 1 if along v.
    pub fn livelier_axis(&self) -> usize {
        let (all, columns) = (&self.coefficients, self.size[1]);
        let change = |(a, b): (&Vector3<f64>, &Vector3<f64>)| (a - b).norm_squared();
        let along_u: f64 = all.iter().zip(&all[columns..]).map(change).sum();
        let along_v: f64 =
            all.chunks_exact(columns).map(|row| row.iter().zip(&row[1..]).map(change).sum::<f64>()).sum();
        usize::from(along_v * columns.pow(2) as f64 > along_u * self.size[0].pow(2) as f64)
    }

    /// The two halves along u, for an `axis` of 0, or along v.
    pub fn halves(self, axis: usize) -> [Self; 2] {
        let [lower, upper] = split(self.coefficients, self.size[1], axis);
        let mut half = Vector2::zeros();
        half[axis] = self.extent[axis] / 2.0;
        let part = |coefficients, low| Self { coefficients, size: self.size, low, extent: self.extent - half };
        [part(lower, self.low), part(upper, self.low + half)]
    }
}

/// The halves along u, for an `axis` of 0, or along v, of a Bézier patch stored in rows of `columns`.
pub(super) fn split(mut upper: Vec<Vector3<f64>>, columns: usize, axis: usize) -> [Vec<Vector3<f64>>; 2] {
    let mut lower = upper.clone();
    if columns == OF_QUINTIC && upper.len() == OF_QUINTIC * OF_QUINTIC {
        vectorized(
            #[inline(always)]
            || halve_of_quintic(&mut lower, &mut upper, axis),
        );
    } else if axis == 0 {
        halve(&mut lower, &mut upper, columns);
    } else {
        let rows = lower.chunks_exact_mut(columns).zip(upper.chunks_exact_mut(columns));
        rows.for_each(|(lower, upper)| halve(lower, upper, 1));
    }
    [lower, upper]
}

/// De Casteljau's algorithm on two copies of `width` interleaved curves.
#[inline(always)]
fn halve(lower: &mut [Vector3<f64>], upper: &mut [Vector3<f64>], width: usize) {
    for done in (width..upper.len()).step_by(width) {
        for k in 0..upper.len() - done {
            upper[k] = (upper[k] + upper[k + width]) * 0.5;
        }
        lower[done..done + width].copy_from_slice(&upper[..width]);
    }
}

/// The same for the normal of a bi-quintic patch, one curve at a time and in registers.
#[inline(always)]
fn halve_of_quintic(lower: &mut [Vector3<f64>], upper: &mut [Vector3<f64>], axis: usize) {
    let [along, across] = if axis == 0 { [OF_QUINTIC, 1] } else { [1, OF_QUINTIC] };
    for first in (0..OF_QUINTIC).map(|curve| curve * across) {
        let mut sums = [[0.0; 4]; OF_QUINTIC];
        for k in 0..OF_QUINTIC {
            sums[k] = lanes(&upper[first + k * along]);
        }
        let mut share = 1.0;
        for done in 1..OF_QUINTIC {
            // A fixed count lets the loop unroll. The sums beyond `last` go unused.
            for k in 0..OF_QUINTIC - 1 {
                sums[k] = plus(sums[k], sums[k + 1], 1.0);
            }
            let last = OF_QUINTIC - 1 - done;
            share *= 0.5;
            lower[first + done * along] = vector(sums[0]) * share;
            upper[first + last * along] = vector(sums[last]) * share;
        }
    }
}

/// The coefficients of a first derivative, each times its binomial weights, and the length of the longest. Each comes
/// as (y, z, x) and as (z, x, y), ready for cross products.
#[inline(always)]
fn derivative(net: &[Point3<f64>], [rows, columns]: [usize; 2], [di, dj]: [usize; 2]) -> (Vec<[Lanes; 2]>, f64) {
    let degree = (di * (rows - 1) + dj * (columns - 1)) as f64;

    let mut weighted = Vec::with_capacity(net.len());
    let mut longest = 0.0_f64;
    for (i, u_weight) in binomials(rows - di).iter().enumerate() {
        for (j, v_weight) in binomials(columns - dj).iter().enumerate() {
            let difference = (net[(i + di) * columns + j + dj] - net[i * columns + j]) * degree;
            longest = longest.max(difference.norm_squared());
            let own = difference * (u_weight * v_weight);
            weighted.push([[own.y, own.z, own.x, 0.0], [own.z, own.x, own.y, 0.0]]);
        }
    }
    (weighted, longest.sqrt())
}

/// The row of Pascal's triangle that has `count` entries.
#[inline(always)]
fn binomials(count: usize) -> &'static [f64] {
    &PASCAL[count - 1][..count]
}
