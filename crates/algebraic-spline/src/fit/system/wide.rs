//! Sixteen single-precision numbers at once, and the B-splines at as many places.

use std::ops::{Add, AddAssign, Mul, Sub};

use crate::basis::polynomials;

/// One 512-bit register. It is the same on every processor, as it sets the order of the sums.
pub(super) const LANES: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Wide(pub [f32; LANES]);

/// The coefficients of one cell in each lane, indexed by z, y and x.
pub(super) type WideBlock<const N: usize> = [[[Wide; N]; N]; N];

impl Wide {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; LANES])
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..LANES {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul);

impl AddAssign for Wide {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// As [`crate::basis::Stencil`], for a place in each lane.
pub(super) struct WideStencil<const N: usize> {
    values: [[Wide; N]; 3],
    slopes: [[Wide; N]; 3],
}

impl<const N: usize> WideStencil<N> {
    #[inline(always)]
    pub fn at(&[x, y, z]: &[Wide; 3]) -> Self {
        Self {
            values: [weights::<N, 0>(x), weights::<N, 0>(y), weights::<N, 0>(z)],
            slopes: [weights::<N, 1>(x), weights::<N, 1>(y), weights::<N, 1>(z)],
        }
    }

    /// With every weight squared, so that [`Self::spread`] gives the diagonal of a matrix.
    #[inline(always)]
    pub fn squared(mut self) -> Self {
        for weight in self.values.as_flattened_mut().iter_mut().chain(self.slopes.as_flattened_mut()) {
            *weight = *weight * *weight;
        }
        self
    }

    /// The value and the gradient.
    #[inline(always)]
    pub fn apply(&self, block: &WideBlock<N>) -> (Wide, [Wide; 3]) {
        let [x, y, z] = &self.values;
        let [dx, dy, dz] = &self.slopes;
        let [mut flat, mut along_x, mut along_y] = [[Wide::ZERO; N]; 3];
        for k in 0..N {
            let [mut rows, mut rises] = [[Wide::ZERO; N]; 2];
            for j in 0..N {
                rows[j] = dot(&block[k][j], x);
                rises[j] = dot(&block[k][j], dx);
            }
            flat[k] = dot(&rows, y);
            along_x[k] = dot(&rises, y);
            along_y[k] = dot(&rows, dy);
        }
        (dot(&flat, z), [dot(&along_x, z), dot(&along_y, z), dot(&flat, dz)])
    }

    /// Adds the transpose of [`Self::apply`] to a block.
    #[inline(always)]
    pub fn spread(&self, value: Wide, gradient: [Wide; 3], block: &mut WideBlock<N>) {
        let [x, y, z] = &self.values;
        let [dx, dy, dz] = &self.slopes;
        for k in 0..N {
            let flat = value * z[k] + gradient[2] * dz[k];
            let along_x = gradient[0] * z[k];
            let along_y = gradient[1] * z[k];
            for j in 0..N {
                let row = flat * y[j] + along_y * dy[j];
                let rise = along_x * y[j];
                for i in 0..N {
                    block[k][j][i] += row * x[i] + rise * dx[i];
                }
            }
        }
    }
}

#[inline(always)]
fn weights<const N: usize, const R: usize>(t: Wide) -> [Wide; N] {
    let table = &const { polynomials::<N>() }[R];
    let mut values = [Wide::ZERO; N];
    for i in 0..N {
        values[i] = Wide::splat(table[i][N - 1 - R] as f32);
        for k in (0..N - 1 - R).rev() {
            values[i] = values[i] * t + Wide::splat(table[i][k] as f32);
        }
    }
    values
}

#[inline(always)]
fn dot<const N: usize>(a: &[Wide; N], b: &[Wide; N]) -> Wide {
    let mut sum = a[0] * b[0];
    for i in 1..N {
        sum += a[i] * b[i];
    }
    sum
}
