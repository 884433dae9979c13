//! The point-distance problem by QR, without normal equations (Azariadis, 2004, section 4.1).

use bspline_core::Vector3;

use super::problem::load;
use super::{Energy, Problem};
use crate::Error;

impl<const C: usize> Problem<'_, C> {
    pub(super) fn solve_by_qr(&self, fairness: &Energy, damping: &Energy) -> Result<Vec<Vector3<f64>>, Error> {
        let mut triplets = Vec::new();
        let mut targets = Vec::new();
        let mut add_row = |nodes: &[usize], factors: &[f64], target: Vector3<f64>| {
            let free = nodes.iter().zip(factors).filter(|(node, _)| !self.is_fixed(**node));
            triplets.extend(free.map(|(&node, &factor)| (targets.len(), node, factor)));
            targets.push(target);
        };
        let (count, observe) = self.observations;
        for seen in (0..count).map(observe) {
            let [u, v] = [0, 1].map(|axis| {
                let (span, s) = self.grid.spans[axis].locate(seen.uv[axis]);
                let powers = self.grid.spans[axis].polynomials(span);
                [0, 1, 2, 3].map(|i| (0..4).rev().fold(0.0, |sum, k| sum * s + powers[4 * k + i]))
            });
            let factors: [f64; 16] = std::array::from_fn(|k| seen.weight.sqrt() * u[k / 4] * v[k % 4]);
            add_row(&self.grid.nodes_of(self.grid.cell_at(seen.uv)), &factors, seen.gap * seen.weight.sqrt());
        }
        fairness.for_each_row(self.grid, |nodes, factors| {
            add_row(
                nodes,
                factors,
                nodes.iter().zip(factors).map(|(&node, factor)| self.net[node].coords * -*factor).sum(),
            );
        });
        damping.for_each_row(self.grid, |nodes, factors| add_row(nodes, factors, Vector3::zeros()));
        for node in (0..self.net.len()).filter(|&node| self.is_fixed(node)) {
            triplets.push((targets.len(), node, 1.0));
            targets.push(Vector3::zeros());
        }

        let columns: Vec<f64> = (0..3).flat_map(|c| targets.iter().map(move |target| target[c])).collect();
        let solution = sparse_solve::least_squares([targets.len(), self.net.len()], &triplets, &columns);
        Ok(load(&solution.map_err(|_| Error::Degenerate)?))
    }
}
