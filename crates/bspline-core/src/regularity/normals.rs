//! The normal Su × Sv of a Bézier patch, which is itself a Bézier patch.

use nalgebra::{Point2, Point3, Vector2, Vector3};

/// The Bernstein coefficients of the normal over a rectangle of a patch's unit square.
pub(super) struct Normals {
    /// With the v index running fastest.
    pub coefficients: Vec<Vector3<f64>>,
    size: [usize; 2],
    pub low: Point2<f64>,
    pub extent: Vector2<f64>,
}

impl Normals {
    /// Also returns bounds on the patch's speed along u and along v.
    pub fn of(net: &[Point3<f64>], [rows, columns]: [usize; 2]) -> (Self, [f64; 2]) {
        let (along_u, u_speed) = derivative(net, [rows, columns], [1, 0]);
        let (along_v, v_speed) = derivative(net, [rows, columns], [0, 1]);
        let size = [2 * rows - 2, 2 * columns - 2];
        let mut coefficients = vec![Vector3::zeros(); size[0] * size[1]];
        for (i, u_row) in along_u.chunks_exact(columns).enumerate() {
            for (k, v_row) in along_v.chunks_exact(columns - 1).enumerate() {
                let sums = &mut coefficients[(i + k) * size[1]..][..size[1]];
                for (j, du) in u_row.iter().enumerate() {
                    sums[j..].iter_mut().zip(v_row).for_each(|(sum, dv)| *sum += du.cross(dv));
                }
            }
        }
        let v_weights: Vec<_> = binomials(size[1]).collect();
        for (row, u_weight) in coefficients.chunks_exact_mut(size[1]).zip(binomials(size[0])) {
            row.iter_mut().zip(&v_weights).for_each(|(sum, v_weight)| *sum *= (u_weight * v_weight).recip());
        }
        (Self { coefficients, size, low: Point2::origin(), extent: Vector2::new(1.0, 1.0) }, [u_speed, v_speed])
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
        let mut lower = self.coefficients.clone();
        let mut upper = self.coefficients;
        if axis == 0 {
            halve(&mut lower, &mut upper, self.size[1]);
        } else {
            let rows = lower.chunks_exact_mut(self.size[1]).zip(upper.chunks_exact_mut(self.size[1]));
            rows.for_each(|(lower, upper)| halve(lower, upper, 1));
        }
        let mut half = Vector2::zeros();
        half[axis] = self.extent[axis] / 2.0;
        let part = |coefficients, low| Self { coefficients, size: self.size, low, extent: self.extent - half };
        [part(lower, self.low), part(upper, self.low + half)]
    }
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

/// The coefficients of a first derivative, each times its binomial weights, and the length of the longest.
fn derivative(net: &[Point3<f64>], [rows, columns]: [usize; 2], [di, dj]: [usize; 2]) -> (Vec<Vector3<f64>>, f64) {
    let degree = (di * (rows - 1) + dj * (columns - 1)) as f64;
    let v_weights: Vec<_> = binomials(columns - dj).collect();
    let mut weighted = Vec::with_capacity(net.len());
    let mut longest = 0.0_f64;
    for (i, u_weight) in binomials(rows - di).enumerate() {
        for (j, v_weight) in v_weights.iter().enumerate() {
            let difference = (net[(i + di) * columns + j + dj] - net[i * columns + j]) * degree;
            longest = longest.max(difference.norm_squared());
            weighted.push(difference * (u_weight * v_weight));
        }
    }
    (weighted, longest.sqrt())
}

/// The row of Pascal's triangle that has `count` entries.
fn binomials(count: usize) -> impl Iterator<Item = f64> {
    (1..=count).scan(1.0, move |next, k| Some(std::mem::replace(next, *next * (count - k) as f64 / k as f64)))
}
