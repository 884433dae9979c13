//! The equations of Newton's step. Their pattern and its ordering serve all steps.

use rayon::prelude::*;
use sparse_solve::{Cholesky, Error, SymmetricMatrix};

use super::distortion::Derivatives;
use super::element::Element;

/// Keeps the equations regular where the map may slide as a whole.
const INERTIA: f64 = 1e-7;
const ROUNDING_SHARE: f64 = 1e-4;

pub(super) struct Equations {
    matrix: SymmetricMatrix,
    /// Where the lower triangles of the elements' matrices go among its values, in order, and then its diagonal.
    slots: Vec<usize>,
    factor: Option<Cholesky>,
}

impl Equations {
    pub fn new(elements: &[Element], count: usize) -> Result<Self, Error> {
        let mut rows: Vec<_> = (0..count).map(|row| vec![row]).collect();
        elements.iter().flat_map(pairs).for_each(|(row, column)| rows[row].push(column));
        rows.par_iter_mut().for_each(|row| {
            row.sort_unstable();
            row.dedup();
        });
        let mut starts = vec![0];
        rows.iter().for_each(|row| starts.push(starts[starts.len() - 1] + row.len()));
        let slot = |(row, column): (usize, usize)| starts[row] + rows[row].partition_point(|&other| other < column);
        let mut slots: Vec<_> = elements.par_iter().flat_map_iter(pairs).map(slot).collect();
        slots.extend((0..count).map(|row| slot((row, row))));
        let zeros = vec![0.0; starts[count]];
        Ok(Self { matrix: SymmetricMatrix::from_lower_rows(starts, rows.concat(), zeros)?, slots, factor: None })
    }

    /// The change of the unknowns that minimizes the quadratic with these derivatives for each element.
    pub fn solve(&mut self, elements: &[Element], derivatives: &[Derivatives]) -> Result<Vec<f64>, Error> {
        let mut step = vec![0.0; self.matrix.size()];
        let entries = self.matrix.values_mut();
        entries.fill(0.0);
        let mut slots = self.slots.iter();
        for (own, (first, second)) in elements.iter().zip(derivatives) {
            for (k, (unknown, unit)) in own.terms.iter().enumerate() {
                step[*unknown] -= own.weight * unit.dot(first);
                let row = second * unit * own.weight;
                own.terms[..=k].iter().zip(&mut slots).for_each(|(other, &slot)| entries[slot] += row.dot(&other.1));
            }
        }
        slots.for_each(|&diagonal| entries[diagonal] += INERTIA * (1.0 + ROUNDING_SHARE * entries[diagonal]));
        let factor = match self.factor.take() {
            Some(mut factor) => factor.refactor(&self.matrix).map(|()| factor),
            None => Cholesky::new(&self.matrix),
        };
        self.factor.insert(factor?).solve(&mut step)?;
        Ok(step)
    }
}

/// The entries of the lower triangle of an element's matrix, by rows.
fn pairs(Element { terms, .. }: &Element) -> impl Iterator<Item = (usize, usize)> {
    (0..terms.len()).flat_map(move |i| (0..=i).map(move |j| (terms[i].0, terms[j].0)))
}
