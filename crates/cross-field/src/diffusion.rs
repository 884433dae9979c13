//! Smooths directions that repeat several times in a turn, each held as a power of a complex number (Knöppel, Crane,
//! Pinkall and Schröder, 2013).

use nalgebra::Complex;
use sparse_solve::{Cholesky, Error, SymmetricMatrix};

use crate::connection::Connection;

pub(crate) type Power = Complex<f64>;

pub(crate) fn unit_at(angle: f64) -> Power {
    Power::new(angle.cos(), angle.sin())
}

pub(crate) fn length_of(power: Power) -> f64 {
    power.norm_sqr().sqrt()
}

/// The connection Laplacian, plus a mass for each triangle.
pub(crate) struct Diffusion(Cholesky);

impl Diffusion {
    pub fn new(connection: &Connection, symmetry: f64, masses: &[f64]) -> Result<Self, Error> {
        let mut diagonal = masses.to_vec();
        let mut entries = Vec::new();
        for link in &connection.links {
            let [from, to] = link.faces;
            diagonal[from] += link.weight;
            diagonal[to] += link.weight;
            let turn = unit_at(symmetry * link.transport) * -link.weight;
            for (row, column, value) in [(0, 0, turn.re), (0, 1, -turn.im), (1, 0, turn.im), (1, 1, turn.re)] {
                let [row, column] = [2 * to + row, 2 * from + column];
                entries.push((row.max(column), row.min(column), value));
            }
        }
        entries.extend((0..2 * masses.len()).map(|row| (row, row, diagonal[row / 2])));
        Ok(Self(Cholesky::new(&SymmetricMatrix::from_triplets(2 * masses.len(), &entries)?)?))
    }

    pub fn solve(&self, pulls: impl Iterator<Item = Power>) -> Result<Vec<Power>, Error> {
        let mut values: Vec<_> = pulls.flat_map(|pull| [pull.re, pull.im]).collect();
        self.0.solve(&mut values)?;
        Ok(values.as_chunks().0.iter().map(|&[re, im]| Power::new(re, im)).collect())
    }
}
