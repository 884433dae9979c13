//! Sparse Cholesky, for the few cells of a coarse level.

use nalgebra::Vector3;
use rayon::prelude::*;
use sparse_solve::{Cholesky, SymmetricMatrix};

use super::Objective;
use crate::Error;
use crate::basis::{Block, Stencil, block_from, entries, tension_matrix};
use crate::fit::samples::Sample;

/// The step from `start` to the minimum.
pub(super) fn step<const N: usize>(objective: &Objective, start: &[f64]) -> Result<Vec<f64>, Error> {
    let Objective { domain, springs, .. } = *objective;
    let tension = tension_matrix::<N>();
    let of_cell = |(samples, &weight)| equations(samples, objective.normal_weight, &tension, weight);
    let cells: Vec<_> = objective.samples_by_cell().into_par_iter().zip(objective.tensions).map(of_cell).collect();

    // Row by row, so that the cells' shares of an entry are added where they meet.
    let mut uses = vec![Vec::new(); springs.len()];
    for cell in 0..cells.len() {
        domain.nodes_of(cell).enumerate().for_each(|(m, node)| uses[node].push((cell, m)));
    }
    let mut residual = vec![0.0; springs.len()];
    let mut row = vec![None; springs.len()];
    let mut starts = vec![0];
    let mut columns = Vec::new();
    let mut values = Vec::new();
    for (node, uses) in uses.iter().enumerate() {
        let first = columns.len();
        for &(cell, m) in uses {
            let (matrix, target) = &cells[cell];
            residual[node] += entries(target)[m];
            domain.nodes_of(cell).zip(entries(&matrix[m])).for_each(|(other, entry)| {
                residual[node] -= entry * start[other];
                if other <= node {
                    *row[other].get_or_insert_with(|| {
                        columns.push(other);
                        if other == node { springs[node] } else { 0.0 }
                    }) += entry;
                }
            });
        }
        columns[first..].sort_unstable();
        values.extend(columns[first..].iter().filter_map(|&other| row[other].take()));
        starts.push(columns.len());
    }
    Cholesky::new(&SymmetricMatrix::from_lower_rows(starts, columns, values)?)?.solve(&mut residual)?;
    Ok(residual)
}

/// A cell's matrix, a block for each row, and its right-hand side.
fn equations<const N: usize>(
    samples: &[Sample],
    normal_weight: f64,
    tension: &[Block<N>],
    weight: f64,
) -> (Vec<Block<N>>, Block<N>) {
    let mut matrix: Vec<Block<N>> = tension.iter().map(|row| block_from(|m| weight * entries(row)[m])).collect();
    let mut target = [[[0.0; N]; N]; N];
    for sample in samples {
        let stencil = Stencil::<N>::at(&sample.place);
        stencil.spread(0.0, &(sample.normal * normal_weight), &mut target);
        let mut forms = [[[[0.0; N]; N]; N]; 4];
        (0..3).for_each(|axis| stencil.spread(0.0, &Vector3::ith(axis, normal_weight.sqrt()), &mut forms[axis]));
        stencil.spread(sample.weight.sqrt(), &Vector3::zeros(), &mut forms[3]);
        let [x, y, z, value] = forms.each_ref().map(entries);
        for (m, row) in matrix.iter_mut().enumerate() {
            for (k, entry) in row.as_flattened_mut().as_flattened_mut().iter_mut().enumerate() {
                *entry += x[m] * x[k] + y[m] * y[k] + z[m] * z[k] + value[m] * value[k];
            }
        }
    }
    (matrix, target)
}
