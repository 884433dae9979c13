//! Quadratic energies of the net: fairness of the surface, and damping of its moves.

use super::gram::{Gram, PAIRS};
use crate::Fairing;
use crate::grid::Grid;

/// The four-point Gauss rule over -1/2 to 1/2, which is exact for products of cubics.
const GAUSS: [(f64, f64); 4] = [
    (-0.430_568_155_797_026_3, 0.173_927_422_568_726_93),
    (-0.169_990_521_792_428_13, 0.326_072_577_431_273_07),
    (0.169_990_521_792_428_13, 0.326_072_577_431_273_07),
    (0.430_568_155_797_026_3, 0.173_927_422_568_726_93),
];

/// Orders of derivation along u and v, with the factor of that derivative's square.
const THIN_PLATE: &[([usize; 2], f64)] = &[([2, 0], 1.0), ([1, 1], 2.0), ([0, 2], 1.0)];
const MEMBRANE: &[([usize; 2], f64)] = &[([1, 0], 1.0), ([0, 1], 1.0)];

/// A sum of squares with a weight for each cell.
pub(crate) struct Energy {
    /// The derivatives to integrate, or `None` for the net's edges.
    terms: Option<&'static [([usize; 2], f64)]>,
    /// Lengths in space for each unit of u and v, so that both directions are equally stiff.
    speeds: [f64; 2],
    weights: Vec<f64>,
}

impl Energy {
    pub fn fairness(fairing: Fairing, speeds: [f64; 2], weights: Vec<f64>) -> Self {
        Self { terms: (fairing == Fairing::ThinPlate).then_some(THIN_PLATE), speeds, weights }
    }

    pub fn membrane(speeds: [f64; 2], weights: Vec<f64>) -> Self {
        Self { terms: Some(MEMBRANE), speeds, weights }
    }

    pub fn gram(&self, grid: &Grid) -> Gram<1> {
        let mut gram = Gram::zeros(grid.net);
        if self.weights.iter().all(|&weight| weight == 0.0) {
            return gram;
        }
        let Some(terms) = self.terms else {
            for (a, b, weight) in self.edges(grid) {
                for (from, to, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0)] {
                    let position = gram.position((from[0], to[0]), (from[1], to[1]));
                    gram.entries[position][0] += sign * weight;
                }
            }
            return gram;
        };
        let mut strip = vec![0.0; 4 * grid.net[1]];
        for &(orders, factor) in terms {
            let [along_u, along_v] = [0, 1].map(|axis| {
                let integrals =
                    |samples: &[[f64; 4]; 4]| PAIRS.map(|(i, k)| samples.iter().map(|at| at[i] * at[k]).sum::<f64>());
                self.samples(grid, axis, orders[axis]).iter().map(integrals).collect::<Vec<_>>()
            });
            for (span, (u_integrals, weights)) in along_u.iter().zip(self.weights.chunks(along_v.len())).enumerate() {
                strip.fill(0.0);
                for (j, (v_integrals, weight)) in along_v.iter().zip(weights).enumerate() {
                    let first = grid.spans[1].first_active(j);
                    PAIRS
                        .iter()
                        .zip(v_integrals)
                        .for_each(|((k, l), value)| strip[4 * (first + k) + l - k] += weight * value);
                }
                let first = grid.spans[0].first_active(span);
                for ((i, k), integral) in PAIRS.iter().zip(u_integrals) {
                    let start = gram.position((first + i, first + k), (0, 0));
                    gram.entries[start..]
                        .iter_mut()
                        .zip(&strip)
                        .for_each(|([sum], value)| *sum += factor * integral * value);
                }
            }
        }
        gram
    }

    /// Visits linear forms, as control points and their factors, whose squares add up to the energy.
    pub(super) fn for_each_row(&self, grid: &Grid, mut visit: impl FnMut(&[usize], &[f64])) {
        let Some(terms) = self.terms else {
            for (a, b, weight) in self.edges(grid) {
                visit(&[a, b].map(|[i, j]| i * grid.net[1] + j), &[weight.sqrt(), -weight.sqrt()]);
            }
            return;
        };
        for &(orders, factor) in terms {
            let [along_u, along_v] = [0, 1].map(|axis| self.samples(grid, axis, orders[axis]));
            for (cell, weight) in self.weights.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
                let [i, j] = grid.spans_of(cell);
                let root = (factor * weight).sqrt();
                for (u, v) in along_u[i].iter().flat_map(|u| along_v[j].iter().map(move |v| (u, v))) {
                    visit(&grid.nodes_of(cell), &std::array::from_fn::<_, 16, _>(|k| root * u[k / 4] * v[k % 4]));
                }
            }
        }
    }

    /// For each span and Gauss point, the basis functions' derivatives by length, times the root of its weight.
    fn samples(&self, grid: &Grid, axis: usize, order: usize) -> Vec<[[f64; 4]; 4]> {
        let of_span = |span: usize| {
            let powers = grid.spans[axis].polynomials(span);
            let length = self.speeds[axis] * grid.length(axis, span);
            GAUSS.map(|(s, weight)| {
                let monomials =
                    [[1.0, s, s * s, s * s * s], [0.0, 1.0, 2.0 * s, 3.0 * s * s], [0.0, 0.0, 2.0, 6.0 * s]];
                let scale = (weight * length).sqrt() / length.powi(order as i32);
                std::array::from_fn(|i| scale * (0..4).map(|k| monomials[order][k] * powers[4 * k + i]).sum::<f64>())
            })
        };
        (0..grid.spans[axis].count()).map(of_span).collect()
    }

    /// The net's edges, each with the weight of a cell that it shapes.
    fn edges(&self, grid: &Grid) -> impl Iterator<Item = ([usize; 2], [usize; 2], f64)> {
        let [rows, columns] = grid.net;
        let cells = grid.cells();
        (0..rows * columns).flat_map(move |node| {
            let (i, j) = (node / columns, node % columns);
            let weight =
                self.weights[i.saturating_sub(1).min(cells[0] - 1) * cells[1] + j.saturating_sub(1).min(cells[1] - 1)];
            let ends = [[i + 1, j], [i, j + 1]].into_iter().filter(move |end| end[0] < rows && end[1] < columns);
            ends.map(move |end| ([i, j], end, weight))
        })
    }
}
