//! The equations of Eq. 11, and their solution.

mod batch;
mod direct;
mod iterative;
mod wide;

use super::samples::Sample;
use crate::Error;
use crate::basis::with_order;
use crate::domain::Domain;

/// Cholesky is used while the cells' matrices have at most this many entries, about 3,500 unknowns at degree 2.
const MOST_DIRECT_ENTRIES: usize = 1_200_000;

/// L + w₁M + w₂G of Eq. 10, plus springs that hold coefficients near their starting values.
pub(super) struct Objective<'a> {
    pub domain: &'a Domain,
    /// Sorted by cell.
    pub samples: &'a [Sample],
    pub normal_weight: f64,
    /// For each cell.
    pub tensions: &'a [f64],
    /// For each coefficient.
    pub springs: &'a [f64],
}

impl<'a> Objective<'a> {
    /// Moves the coefficients to the minimum, and returns the iterations that it took: 0 for a direct solve.
    pub fn minimize(&self, coefficients: &mut [f64]) -> Result<usize, Error> {
        let order = self.domain.order;
        let (step, iterations) = if self.domain.cells.len() * order.pow(6) <= MOST_DIRECT_ENTRIES {
            (with_order!(order, N => direct::step::<N>(self, coefficients))?, 0)
        } else {
            with_order!(order, N => iterative::step::<N>(self, coefficients))
        };
        coefficients.iter_mut().zip(step).for_each(|(coefficient, step)| *coefficient += step);
        Ok(iterations)
    }

    fn samples_by_cell(&self) -> Vec<&'a [Sample]> {
        let mut rest = self.samples;
        let take = |&cell| {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|sample| sample.cell == cell).count());
            own
        };
        self.domain.cells.iter().map(take).collect()
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Vector3;

    use super::*;
    use crate::lattice::{Key, digits, sorted_set};

    /// The signed distance from a plane has no tension and fits the plane's points exactly, so it is the minimum.
    fn error_of_plane<const N: usize>(step: impl Fn(&Objective, &[f64]) -> Vec<f64>, rounds: usize) -> f64 {
        let normal = Vector3::new(0.2, -0.1, 1.0).normalize();
        let through = Vector3::new(2.0, 2.0, 1.5);
        let domain = Domain::new(N, sorted_set((0..48).map(|k| Key::new(digits(k, 4))).collect()));
        let sample = |k: usize| {
            let [x, y] = [k % 13, k / 13].map(|step| 0.3 * step as f64 - 1.8);
            let (cell, place) = Key::locate(&(through + Vector3::new(x, y, 0.1 * y - 0.2 * x))).unwrap();
            Sample { cell, place, normal, weight: 1.0, count: 1 }
        };
        let mut samples: Vec<_> = (0..169).map(sample).collect();
        samples.sort_by_key(|sample| sample.cell);
        let springs = vec![0.0; domain.nodes.len()];
        let objective = Objective {
            domain: &domain,
            samples: &samples,
            normal_weight: 0.1,
            tensions: &[0.01; 48],
            springs: &springs,
        };
        let mut found = springs.clone();
        for _ in 0..rounds {
            found = step(&objective, &found).iter().zip(&found).map(|(step, start)| start + step).collect();
        }
        let error = |cell: usize| {
            let centre = Vector3::repeat(0.5);
            let value = crate::basis::Stencil::<N>::at(&centre).apply(&domain.gather(cell, &found)).0;
            (value - normal.dot(&(domain.cells[cell].corner() + centre - through))).abs()
        };
        (0..48).map(error).fold(0.0, f64::max)
    }

    #[test]
    fn both_solvers_find_the_distance_from_a_plane() {
        assert!(error_of_plane::<3>(|objective, start| direct::step::<3>(objective, start).unwrap(), 1) < 1e-9);
        assert!(error_of_plane::<3>(|objective, start| iterative::step::<3>(objective, start).0, 6) < 1e-3);
        assert!(error_of_plane::<4>(|objective, start| iterative::step::<4>(objective, start).0, 6) < 1e-3);
    }
}
