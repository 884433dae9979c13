//! Matrices over the control net.

use bspline_core::Vector3;
use rayon::prelude::*;

/// Fewer are not worth handing to a thread.
const NODES_PER_TASK: usize = 400;

/// The pairs `(i, k)` with `i <= k` among a span's four basis functions.
pub(super) const PAIRS: [(usize, usize); 10] =
    [(0, 0), (0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (3, 3)];

/// A matrix that couples control points up to three apart, with `C` numbers in each entry.
///
/// Entry `((i, j), (k, l))` of a tensor-product Gram matrix is unchanged by exchanging `i` with `k`, or `j` with
/// `l`, so 16 entries for each control point stand for all 49.
#[derive(Clone)]
pub(crate) struct Gram<const C: usize> {
    pub(super) net: [usize; 2],
    pub(super) entries: Vec<[f64; C]>,
}

impl<const C: usize> Gram<C> {
    pub fn zeros(net: [usize; 2]) -> Self {
        Self { net, entries: vec![[0.0; C]; 16 * net[0] * net[1]] }
    }

    /// Where the entry for rows `i` and `k` and columns `j` and `l` of the net is kept.
    #[inline(always)]
    pub(super) fn position(&self, (i, k): (usize, usize), (j, l): (usize, usize)) -> usize {
        ((4 * i.min(k) + i.abs_diff(k)) * self.net[1] + j.min(l)) * 4 + j.abs_diff(l)
    }

    /// Sets `product` to the matrix times `x`, where `times` applies one entry.
    pub(super) fn multiply_with(
        &self,
        x: &[Vector3<f64>],
        product: &mut [Vector3<f64>],
        times: impl Fn(&[f64; C], &Vector3<f64>) -> Vector3<f64> + Sync,
    ) {
        let [rows, columns] = self.net;
        product.par_chunks_mut(columns).with_min_len(NODES_PER_TASK / columns + 1).enumerate().for_each(|(i, sums)| {
            sums.fill(Vector3::zeros());
            for k in i.saturating_sub(3)..rows.min(i + 4) {
                let entries = self.entries[self.position((i, k), (0, 0))..][..4 * columns].as_chunks::<4>().0;
                let x = &x[k * columns..][..columns];
                for (j, entry) in entries.iter().enumerate() {
                    let mut sum = times(&entry[0], &x[j]);
                    for step in 1..4.min(columns - j) {
                        sum += times(&entry[step], &x[j + step]);
                        sums[j + step] += times(&entry[step], &x[j]);
                    }
                    sums[j] += sum;
                }
            }
        });
    }
}

impl Gram<1> {
    pub fn times(&self, x: &[Vector3<f64>]) -> Vec<Vector3<f64>> {
        let mut product = vec![Vector3::zeros(); x.len()];
        self.multiply_with(x, &mut product, |[entry], x| x * *entry);
        product
    }

    /// The quadratic form.
    pub fn form(&self, x: &[Vector3<f64>]) -> f64 {
        self.times(x).iter().zip(x).map(|(a, b)| a.dot(b)).sum::<f64>().max(0.0)
    }
}
